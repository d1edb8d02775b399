import pytest

from qtp_tools.scenario.file import read_scenario
from qtp_tools.scenario.play import Level, play
from support import SCENARIOS


@pytest.mark.parametrize("level", Level)
@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_scenario(path, level, request):
    uf2 = request.getfixturevalue("uf2") if level == Level.RP2040 else None
    report = play(read_scenario(path), level, uf2)
    assert report is None, report
