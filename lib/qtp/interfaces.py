"""What the terminal needs from the outside. For the type checker; no device loads this module."""

from array import array
from typing import Protocol

from qtp.ring import Ring
from qtp.settings import Settings


class Received(Protocol):
    """The reading side of a receive ring. See `qtp.ring.Ring`."""

    words: "array[int]"
    tail: int

    def run_end(self) -> int: ...

    def release(self, index: int) -> None: ...


class Line(Protocol):
    """A serial line. See `qtp.framing` for the words in `received`."""

    @property
    def received(self) -> Received: ...

    def start(self, settings: Settings) -> None:
        """Listen with these settings. Changes nothing if it already does."""

    def stop(self) -> None:
        """Stop listening and release the line."""

    def transmit(self, answers: Ring, keys: Ring) -> None:
        """Take from the queues whatever can be sent, or made ready for the next reply."""


class Memory(Protocol):
    """An EEPROM or its stand-in. Any method may raise OSError."""

    size: int
    page_size: int
    # True for a chip, which can go missing.
    removable: bool

    def busy(self) -> bool:
        """True until the last write has been programmed."""

    def read(self, address: int, buffer: bytearray) -> None: ...

    def write(self, address: int, data: bytes | bytearray) -> None:
        """Start a write that stays within one page. A power cut may ruin that whole page."""


class Activity(Protocol):
    """Something that goes on by itself once a command has started it."""

    def tick(self, elapsed_ms: int) -> None: ...


class ClockChip(Protocol):
    """Any method may raise OSError. See `qtp.clock.fields` for a time."""

    # Whether it has RAM at addresses 32 to 255.
    has_ram: bool

    def read(self, time: bytearray) -> bool:
        """False if the clock is halted."""

    def write(self, time: bytearray) -> None:
        """Set it and start it."""

    def read_ram(self, address: int) -> int: ...

    def write_ram(self, address: int, value: int) -> None: ...


class I2cMaster(Protocol):
    """The primitives of `machine.SoftI2C`. Any may raise OSError."""

    def start(self) -> None: ...

    def stop(self) -> None: ...

    def write(self, data: bytearray) -> int:
        """Returns how many bytes were acknowledged."""

    def readinto(self, buffer: bytearray, nack: bool) -> None: ...
