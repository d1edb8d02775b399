"""What the firmware's parts need from each other. For the type checker; no device loads this."""

from array import array
from typing import Any, Protocol

from qtp.interfaces import Line, Received
from qtp.screen import Screen

# A section of the board file, as checked and completed on the host.
Section = dict[str, Any]


class BoardLine(Line, Protocol):
    def faults(self) -> tuple[int, int]:
        """Words dropped for want of room, and disturbances on the line."""

    def wait(self) -> bool:
        """Rest until a word arrives, a millisecond at most. True if there is work."""


class Display(Protocol):
    async def start(self) -> None:
        """The display's own task."""

    def paint(self, screen: Screen, received: Received) -> bool:
        """Bring the display nearer to the screen. False if there was nothing to do."""


class Bus(Protocol):
    """The way to an HD44780."""

    # About as many words as it sends in half a millisecond, and at least 2.
    slice_words: int
    # True if a whole repaint takes so long that the other tasks need turns during it.
    slow: bool

    def nibble(self, value: int) -> None:
        """Send half an instruction."""

    def write(self, words: "array[int]", count: int) -> None: ...


class Bank(Protocol):
    """A row of outputs."""

    def write(self, levels: int) -> None:
        """Bit 0 is the first, and 1 is on. May raise OSError."""
