"""Builds the terminal and the drivers that the board file names."""

import machine

from firmware.drivers.buzzer import Buzzer
from firmware.drivers.hd44780 import Hd44780
from firmware.drivers.key_matrix import KeyMatrix
from firmware.startup import CHIP_MARK, exists
from firmware.tasks import WATCHDOG_MS, Tasks
from qtp.store.store import Store
from qtp.terminal import Terminal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.drivers.hd44780 import Bus
    from firmware.startup import BoardLine, Section
    from qtp.interfaces import Memory
    from qtp.models import Model


def _display_bus(board: "Section", i2c: machine.I2C | None) -> "Bus":
    wiring = board["display"]
    if i2c and wiring["bus"] == "pcf8574":
        from firmware.drivers.backpack_bus import BackpackBus

        return BackpackBus(i2c, wiring)
    if board["chip"] == "rp2040":
        from firmware.drivers.rp2_gpio_bus import Rp2GpioBus

        return Rp2GpioBus(wiring)
    from firmware.drivers.gpio_bus import GpioBus

    return GpioBus(wiring)


def assemble(
    configuration: "Section",
    model: "Model",
    line: "BoardLine",
    memory: "Memory",
    i2c: machine.I2C | None,
) -> Tasks:
    board = configuration["board"]
    glass = configuration["glass"]
    watchdog = machine.WDT(timeout=WATCHDOG_MS)
    store = Store(memory, model.owner)
    terminal = Terminal(model, configuration["display"], glass, store, line)
    led = board.get("status_led")
    return Tasks(
        terminal,
        line,
        Hd44780(_display_bus(board, i2c), terminal.screen, glass),
        KeyMatrix(board["keys"], model.key_columns) if "keys" in board else None,
        Buzzer(board["buzzer"]) if "buzzer" in board else None,
        machine.Pin(led["pin"], machine.Pin.OUT) if led else None,
        watchdog,
        CHIP_MARK if memory.removable and not exists(CHIP_MARK) else None,
    )
