import pytest

from qtp_tools import bundle
from support import ROOT

DEVICE_CODE = sorted([*(ROOT / "lib").rglob("*.py"), *(ROOT / "firmware").rglob("*.py")])


@pytest.mark.parametrize(("architecture", "number"), [("armv6m", 4), ("xtensawin", 10)])
def test_all_device_code_compiles(architecture, number):
    for source in DEVICE_CODE:
        code = bundle.compile_module(source.name, source.read_text(), architecture)
        assert code[:2] == b"M\x06"
    # This one has machine code, so its header names the architecture.
    assert bundle.compiled_modules(architecture)["qtp/screen.mpy"][2] >> 2 == number
