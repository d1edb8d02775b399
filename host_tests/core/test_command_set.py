import pytest

from qtp.models import load_model
from qtp_tools.levels.core import CorePanel
from qtp_tools.reference import command_entries, with_command_table
from qtp_tools.scenario.syntax import parse_bytes, tokenize
from qtp_tools.sim.trace import Trace
from support import ROOT, SCENARIOS, exchange, spec

MODEL = load_model("qtp4x6")

# Appendix A of the manual: each command's decimal codes, and its number of parameters.
APPENDIX_A = {
    **dict.fromkeys(["1", "21", "6", "10", "26", "13", "29", "8", "12", "25", "7"], 0),
    **dict.fromkeys(["27 75", "27 107", "27 80", "27 79", "27 81", "27 86", "27 51"], 0),
    **dict.fromkeys(["27 33 110", "27 53", "27 54", "27 33 53", "27 33 54", "27 110"], 0),
    **{"27 89": 2, "27 65": 1, "27 33 78": 1, "27 55": 2, "27 66": 9, "27 33 66": 9},
    **{"27 33 67": 21, "27 33 69": 1, "27 33 68": 2, "27 33 83": 2},
}


def test_the_commands_are_those_of_the_manual():
    ours = {" ".join(map(str, entry.code)): entry.count for entry in command_entries(MODEL)}
    assert ours == APPENDIX_A


def test_every_command_is_in_a_scenario():
    seen = set()
    for path in SCENARIOS:
        trace = Trace(MODEL)
        for words in map(tokenize, path.read_text().splitlines()):
            if words[:1] == ["send"]:
                trace.from_host(parse_bytes(words[1:]))
                seen |= {text.partition("  (")[2] for _, text in trace.lines}
    assert {entry.title + ")" for entry in command_entries(MODEL)} <= seen


def test_the_protocol_page_has_the_current_table():
    page = (ROOT / "docs" / "protocol.md").read_text()
    assert page == with_command_table(page, MODEL), "run `make docs`"


@pytest.mark.parametrize(
    "command",
    [
        b"\x1bY\x22\x20",
        b"\x1bA\x01",
        b"\x1b7\x18A",
        b"\x1bB\x08" + bytes(8),
        b"\x1b!B\x08" + bytes(8),
        b"\x1b!C\x14" + bytes(20),
        b"\x1b!E\x14",
        b"\x1b!D\x00\x03",
        b"\x1b!S\x00\x13",
    ],
)
def test_an_ignored_command_is_counted_and_stores_nothing(command):
    with CorePanel(spec()) as panel:
        image = bytes(panel.image)
        assert exchange(panel, command) == b""
        assert (panel.terminal.ignored, panel.terminal.parser.unknown) == (1, 0)
        assert panel.image == image


def test_unknown_commands_are_counted():
    with CorePanel(spec()) as panel:
        exchange(panel, b"\x1bx\x1b!x")
        assert (panel.terminal.ignored, panel.terminal.parser.unknown) == (0, 2)
