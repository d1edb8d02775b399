"""The virtual chips must object to what their datasheets forbid."""

import pytest

from qtp.models import load_model
from qtp_tools.chips.eeprom import Eeprom
from qtp_tools.chips.hd44780 import Hd44780
from qtp_tools.chips.key_matrix import KeyMatrix
from qtp_tools.chips.serial_wire import LineFormat, Receiver, Signal
from qtp_tools.units import MS, US


class Lcd:
    def __init__(self):
        self.faults = []
        self.chip = Hd44780(20, 4, self.faults.append)
        self.now = 0

    def nibble(self, value, after, rs=0, high=500):
        """E rises `after` its last fall."""
        self.now += after
        self.chip.pins(self.now - 100, rs, 0, 0, value)
        self.chip.pins(self.now, rs, 0, 1, value)
        self.now += high
        self.chip.pins(self.now, rs, 0, 0, value)

    def byte(self, value, after=41 * US, rs=0):
        self.nibble(value >> 4, after, rs)
        self.nibble(value & 15, US, rs)

    def initialise(self):
        for value, after in ((3, 40 * MS), (3, 4100 * US), (3, 100 * US), (2, 37 * US)):
            self.nibble(value, after)
        self.byte(0x28)
        self.byte(0x0C)
        return self


def test_the_lcd_runs_from_its_first_row_into_its_third_and_then_its_second():
    lcd = Lcd().initialise()
    for code in b"a" * 20 + b"b" * 20 + b"c":
        lcd.byte(code, rs=1)
    assert [lcd.chip.row(row).rstrip() for row in range(4)] == [b"a" * 20, b"c", b"b" * 20, b""]
    assert (lcd.chip.cursor(), lcd.faults) == ((1, 1), [])


@pytest.mark.parametrize(
    ("misuse", "complaint"),
    [
        (lambda lcd: lcd.nibble(3, 39 * MS), "too early"),
        (lambda lcd: (lcd.nibble(3, 40 * MS), lcd.nibble(3, 4 * MS)), "too early"),
        (lambda lcd: lcd.initialise().byte(0x80, 36 * US), "too early"),
        (lambda lcd: (lcd.initialise().byte(0x01), lcd.byte(0x80, 1500 * US)), "too early"),
        (lambda lcd: lcd.initialise().nibble(8, MS, high=400), "450 ns"),
        (lambda lcd: lcd.initialise().chip.pins(lcd.now + MS, 1, 0, 1, 0), "RS"),
    ],
)
def test_the_lcd_reports_broken_timing(misuse, complaint):
    lcd = Lcd()
    misuse(lcd)
    assert complaint in lcd.faults[0]


def test_the_eeprom_wraps_at_its_page_and_is_deaf_while_it_writes():
    cells = bytearray(4096)
    chip = Eeprom(memoryview(cells), 32)
    assert chip.select(0, reading=False)
    for byte in (0xF0, 62, 1, 2, 3):
        chip.write(0, byte)
    chip.stop(0)
    assert (cells[62:65], cells[32]) == (b"\x01\x02\x00", 3)
    assert [chip.select(time, reading=False) for time in (5 * MS - 1, 5 * MS)] == [False, True]


def test_a_cut_ruins_only_the_page_under_write():
    cells = bytearray(4096)
    chip = Eeprom(memoryview(cells), 32)
    chip.program(0, 32, b"\0")
    chip.cut_power(MS)
    assert [any(cells[start : start + 32]) for start in (0, 32, 64)] == [False, True, False]


def test_keys_bounce_and_three_corners_make_a_ghost():
    matrix = KeyMatrix(load_model("qtp4x6"))
    for key in (0, 1, 6):
        matrix.move(0, key, True)
    assert {matrix.scan(time * 100 * US) for time in range(50)} == {0, 0b11_000011}
    assert matrix.scan(5 * MS) == 0b11_000011


def test_a_byte_goes_on_the_wire_low_bit_first():
    wire, form = Signal(), LineFormat(1000)
    wire.send(MS, [0x41], form)
    assert [wire.level((n + 1.5) * MS) for n in range(10)] == [0, 1, 0, 0, 0, 0, 0, 1, 0, 1]
    assert Receiver(wire, form, 0).take(20 * MS) == [(MS, 0x41, True)]
