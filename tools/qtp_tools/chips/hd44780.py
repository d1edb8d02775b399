"""An HD44780 with D4 to D7 wired, from Hitachi's HD44780U datasheet at 270 kHz."""

from collections.abc import Callable

from qtp_tools.units import MS, US

_POWER_ON = 40 * MS
_INSTRUCTION = 37 * US
_ADDRESS_UPDATE = 4 * US
_CLEAR_OR_HOME = 1520 * US
# "Initializing by instruction": the waits after the first two function sets.
_RESET_WAITS = (4100 * US, 100 * US)
# The figures for 2.7 to 4.5 V, which are the stricter.
_ENABLE_HIGH = 450
_ENABLE_CYCLE = 1000
_ADDRESS_SETUP = 60
_DATA_SETUP = 195

_LINE_LENGTH = 40
_SECOND_LINE = 0x40


class Hd44780:
    def __init__(
        self, columns: int, rows: int, report: Callable[[str], None], dimming: str | None = None
    ) -> None:
        """`dimming` makes it a VFD, whose brightness is set by the two low bits of a
        "function-set", or as Noritake's by those of the "data" that follows one."""
        self._dimmed_by = dimming
        self.columns = columns
        self.rows = rows
        self.writes = 0
        self.last_write = 0
        self.last_cell_change = 0
        self._report = report
        self.power_on(0)

    def power_on(self, time: int, enable: int = 0) -> None:
        """`enable` is the level that the wiring gives E until it is driven."""
        self.ddram = bytearray(b" " * 128)
        # Reset does not clear CGRAM.
        self.cgram = bytearray((index * 37 + 11) & 0x1F for index in range(64))
        self.on = self.underline = self.blink = False
        self._address = self.dimming = 0
        self._after_function_set = False
        self._in_cgram = self._four_bits = self._two_lines = False
        self._step = 1
        self._high_nibble: int | None = None
        self._reset_waits = list(_RESET_WAITS)
        self._busy_until = time + _POWER_ON
        self._rs = self._read = self._enable = enable
        self._data = 0
        self._rose_at = self._selected_at = self._data_at = time - MS

    def pins(self, time: int, rs: int, read: int, enable: int, data: int) -> None:
        if enable and not self._enable:
            if time - self._rose_at < _ENABLE_CYCLE:
                self._report("HD44780: E pulses came less than 1 us apart")
            if (rs, read) != (self._rs, self._read) or time - self._selected_at < _ADDRESS_SETUP:
                self._report("HD44780: RS or R/W had not settled when E rose")
            self._rose_at = time
        elif self._enable:
            if (rs, read) != (self._rs, self._read):
                self._report("HD44780: RS or R/W changed while E was high")
            if not enable:
                self._latch(time, data)
        if (rs, read) != (self._rs, self._read):
            self._selected_at = time
        if data != self._data:
            self._data_at = time
        self._rs, self._read, self._enable, self._data = rs, read, enable, data

    def row(self, number: int) -> bytes:
        if not self.on or (number % 2 and not self._two_lines):
            return b" " * self.columns
        start = self._row_start(number)
        return bytes(self.ddram[start : start + self.columns])

    def cursor(self) -> tuple[int, int] | None:
        """None while the address counter is not on a visible cell."""
        for number in range(self.rows):
            column = self._address - self._row_start(number)
            if 0 <= column < self.columns and not self._in_cgram:
                return number, column
        return None

    def _row_start(self, number: int) -> int:
        return (0, _SECOND_LINE, self.columns, _SECOND_LINE + self.columns)[number]

    def _latch(self, time: int, data: int) -> None:
        if self._read:
            if self._four_bits:
                self._report("HD44780: a read cycle put the nibbles out of step")
            return
        if time - self._rose_at < _ENABLE_HIGH:
            self._report("HD44780: E was high for less than 450 ns")
        if data != self._data or time - self._data_at < _DATA_SETUP:
            self._report("HD44780: the data lines had not settled when E fell")
        if self._rose_at < self._busy_until:
            early = (self._busy_until - self._rose_at) / US
            self._report(f"HD44780: a write came {early:.1f} us too early")
        self.last_write = time
        if not self._four_bits:
            self._execute(time, data << 4)
        elif self._high_nibble is None:
            self._high_nibble = data
        else:
            high, self._high_nibble = self._high_nibble, None
            self._execute(time, high << 4 | data)

    def _execute(self, time: int, value: int) -> None:
        self.writes += 1
        duration = _INSTRUCTION
        brightness = self._after_function_set and self._dimmed_by == "data"
        self._after_function_set = not self._rs and value >> 5 == 1
        if self._rs and brightness:
            self.dimming = value & 3
        elif self._rs:
            self._write_data(time, value)
            duration += _ADDRESS_UPDATE
        elif value & 0x80:
            self._address, self._in_cgram = value & 0x7F, False
        elif value & 0x40:
            self._address, self._in_cgram = value & 0x3F, True
        elif value & 0x20:
            self._four_bits, self._two_lines = not value & 0x10, bool(value & 0x08)
            if self._dimmed_by == "function-set":
                self.dimming = value & 3
            if self._reset_waits:
                duration = self._reset_waits.pop(0)
        elif value & 0x10 or value in (0x05, 0x07):
            self._report(f"HD44780: instruction {value:02X} shifts, which this model lacks")
        elif value & 0x08:
            self.on, self.underline, self.blink = (bool(value & bit) for bit in (4, 2, 1))
        elif value & 0x04:
            self._step = 1 if value & 0x02 else -1
        elif value:
            if value == 0x01:
                self.ddram[:] = b" " * len(self.ddram)
                self._step = 1
            self._address, self._in_cgram = 0, False
            duration = _CLEAR_OR_HOME
        self._busy_until = time + duration

    def _write_data(self, time: int, value: int) -> None:
        if self._in_cgram:
            self.cgram[self._address] = value & 0x1F
            self._address = (self._address + self._step) % len(self.cgram)
            return
        line, place = divmod(self._address, _SECOND_LINE)
        if place >= _LINE_LENGTH:
            self._report(f"HD44780: DDRAM has no address {self._address:02X}")
        if self.ddram[self._address] != value:
            self.ddram[self._address] = value
            self.last_cell_change = time
        line, place = divmod(line * _LINE_LENGTH + place + self._step, _LINE_LENGTH)
        self._address = line % 2 * _SECOND_LINE + place
