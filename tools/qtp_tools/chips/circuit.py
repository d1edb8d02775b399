"""The virtual chips, wired to a microcontroller's pins as a board file says."""

from qtp_tools.boards import Board
from qtp_tools.chips.eeprom import Eeprom
from qtp_tools.chips.hd44780 import Hd44780
from qtp_tools.chips.i2c import I2cBus, Pcf8574
from qtp_tools.chips.key_matrix import KeyMatrix
from qtp_tools.chips.serial_wire import Signal
from qtp_tools.units import MS

# A passive buzzer is heard while its pin has moved within this time: 100 Hz and up.
_TONE_GAP = 6 * MS


class Circuit:
    def __init__(
        self, board: Board, geometry: tuple[int, int], keys: KeyMatrix, eeproms: list[Eeprom]
    ) -> None:
        self.board = board
        self.faults: list[str] = []
        self.keys = keys
        self.display = Hd44780(*geometry, self.faults.append)
        self.to_panel = Signal()
        self.from_panel = Signal()
        self.driver_enable = Signal(0)
        self.i2c = I2cBus(board.get("i2c", {}).get("frequency", 100_000))
        for place, eeprom in enumerate(eeproms):
            self.i2c.devices[board["eeprom"]["address"] + place] = eeprom
        wiring = board["display"]
        self._display_pins: list[int] = []
        if wiring["bus"] == "gpio":
            self._display_pins = [wiring["rs"], wiring["enable"], *wiring["data"]]
        else:
            self.i2c.devices[wiring["address"]] = Pcf8574(self._on_backpack)
        self.rows: list[int] = board.get("keys", {}).get("rows", [])
        self.columns: list[int] = board.get("keys", {}).get("columns", [])
        # What the microcontroller drives. A pin that floats is not in here.
        self._driven: dict[int, int] = {}
        self._toning: set[int] = set()
        self._buzzer_edges = (0, 0)

    def power_off(self, time: int) -> None:
        self._driven.clear()
        self._toning.clear()
        self.i2c.abandon()
        self.from_panel.drive(time, 1)
        self.driver_enable.drive(time, 0)

    def power_on(self, time: int) -> None:
        self.display.power_on(time, enable=0 if self._display_pins else 1)

    def drive(self, time: int, pin: int, level: int | None) -> None:
        """The microcontroller drives a pin, or with None lets it float."""
        if level == self._driven.get(pin):
            return
        if level is None:
            del self._driven[pin]
        else:
            self._driven[pin] = level
        line = self.board["line"]
        if pin in self._display_pins:
            rs, enable, *data = (self._driven.get(wired, 0) for wired in self._display_pins)
            self.display.pins(time, rs, 0, enable, sum(bit << n for n, bit in enumerate(data)))
        elif pin == line["tx"]:
            self.from_panel.drive(time, int(level != 0))
        elif pin == line.get("driver_enable"):
            self.driver_enable.drive(time, level or 0)
        elif pin in self.rows and level:
            self.faults.append(f"key row on pin {pin} was driven high; two keys would short it")
        elif pin == self.board.get("buzzer", {}).get("pin"):
            self._buzzer_edges = (self._buzzer_edges[1], time)

    def tone(self, pin: int, on: bool) -> None:
        """A square wave, for a microcontroller that does not model its edges."""
        if on:
            self._toning.add(pin)
        else:
            self._toning.discard(pin)

    def low_column_pins(self, time: int) -> set[int]:
        low_rows = {row for row, pin in enumerate(self.rows) if self._driven.get(pin) == 0}
        low = self.keys.low_columns(time, low_rows)
        return {pin for column, pin in enumerate(self.columns) if column in low}

    def buzzer(self, time: int) -> bool:
        if not (wiring := self.board.get("buzzer")):
            return False
        if wiring["kind"] == "passive":
            return wiring["pin"] in self._toning or time - self._buzzer_edges[0] < _TONE_GAP
        return self._driven.get(wiring["pin"]) == int(not wiring["active_low"])

    def status_led(self) -> bool:
        return bool(self._driven.get(self.board.get("status_led", {}).get("pin")))

    def _on_backpack(self, time: int, port: int) -> None:
        self.display.pins(time, port & 1, port >> 1 & 1, port >> 2 & 1, port >> 4)
