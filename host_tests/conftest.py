from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--uf2", type=Path, help="MicroPython's RPI_PICO image, for the rp2040 level")


@pytest.fixture
def uf2(request):
    image = request.config.getoption("--uf2")
    if image is None:
        pytest.skip("no MicroPython image for the emulated RP2040: run `make test UF2=FILE`")
    return image
