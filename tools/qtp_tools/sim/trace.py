"""The traffic, decoded for people. The firmware's own parser does the decoding."""

from array import array
from collections import deque
from functools import partial
from typing import cast

from qtp.models import Model
from qtp.parser import Parser
from qtp.terminal import Terminal
from qtp_tools.reference import CommandEntry, command_entries
from qtp_tools.scenario.syntax import format_bytes

_LONGEST_TEXT = 60
KEPT_LINES = 200

# Direction ("host", "panel" or "note") and text.
Lines = deque[tuple[str, str]]


class Trace:
    """Stands in for the terminal and its screen, and writes down what the parser asks of them."""

    def __init__(self, model: Model, lines: Lines | None = None) -> None:
        """The panels of a bus write to the same `lines`."""
        self.screen = self
        self.lines: Lines = deque(maxlen=KEPT_LINES) if lines is None else lines
        self._run = ("", b"")
        commands = [
            (int.from_bytes(e.code), e.count, partial(self._command, e))
            for e in command_entries(model)
        ]
        self._parser = Parser(cast(Terminal, self), list(commands))

    def from_host(self, data: bytes) -> None:
        for byte in data:
            unknown = self._parser.unknown
            self._parser.feed(array("H", [byte]), 0, 1)
            if self._parser.unknown != unknown:
                self._add("host", f"unknown command, ending in {byte:02X}")

    def from_panel(self, data: bytes) -> None:
        if data:
            self._extend("panel", data)

    def pause(self) -> None:
        """What comes next gets a line of its own."""
        self._run = ("", b"")

    def note(self, text: str) -> None:
        self._add("note", text)

    def power_cycle(self) -> None:
        self._parser.reset()
        self.note("power cycle")

    def write(self, words: "array[int]", index: int, end: int, is_text: bytearray) -> int:
        self._extend("host", bytes([words[index]]))
        return index + 1

    def _command(self, entry: CommandEntry, _: Terminal, parameters: bytearray) -> None:
        given = bytes(parameters[: entry.count])
        shown = format_bytes(given) if entry.count > 9 else given.hex(" ").upper()
        self._add("host", f"{entry.mnemonic} {shown}".strip() + f"  ({entry.title})")
        if entry.title == "select mode" and given in (b"\x00", b"\xff"):
            self._parser.show_controls(given == b"\xff")

    def _extend(self, direction: str, data: bytes) -> None:
        open_line = self._run[0] == direction and len(self._run[1]) < _LONGEST_TEXT
        if open_line and self.lines[-1] == (direction, format_bytes(self._run[1])):
            self.lines.pop()
            data = self._run[1] + data
        self._add(direction, format_bytes(data))
        self._run = (direction, data)

    def _add(self, direction: str, text: str) -> None:
        self.pause()
        self.lines.append((direction, text))
