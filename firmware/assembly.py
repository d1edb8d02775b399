"""Builds the terminal and the drivers that the board file names, and keeps them running."""

import asyncio
import gc
import sys
import time

import machine

from firmware.drivers.buzzer import ActiveBuzzer, PassiveBuzzer
from firmware.drivers.hd44780 import Hd44780
from firmware.drivers.key_matrix import KeyMatrix
from firmware.startup import CHIP_MARK, exists
from firmware.tasks import Tasks
from qtp.compat import const
from qtp.store.store import Store
from qtp.terminal import Terminal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.drivers.hd44780 import Bus
    from firmware.startup import BoardLine, Section
    from qtp.interfaces import Memory
    from qtp.models import Model

# Several times the longest honest stall, a flash erase.
_WATCHDOG_MS = const(4000)
# Time to interrupt a panel that crashes at every start.
_RESTART_DELAY_MS = const(1000)

# For a look at the counters from the prompt, and for the benchmark.
terminal: Terminal | None = None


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


def _buzzer(wiring: "Section | None") -> ActiveBuzzer | PassiveBuzzer | None:
    if not wiring:
        return None
    return PassiveBuzzer(wiring) if wiring["kind"] == "passive" else ActiveBuzzer(wiring)


def _mark_chip() -> None:
    if not exists(CHIP_MARK):
        open(CHIP_MARK, "w").close()


def run_panel(
    configuration: "Section",
    model: "Model",
    line: "BoardLine",
    memory: "Memory",
    i2c: machine.I2C | None,
) -> None:
    global terminal
    board = configuration["board"]
    watchdog = machine.WDT(timeout=_WATCHDOG_MS)
    buzzer = _buzzer(board.get("buzzer"))
    try:
        store = Store(memory, model.owner)
        watchdog.feed()
        glass = configuration["glass"]
        terminal = Terminal(model, configuration["display"], glass, store, line)
        led = board.get("status_led")
        tasks = Tasks(
            terminal,
            line,
            Hd44780(_display_bus(board, i2c), terminal.screen, glass),
            KeyMatrix(board["keys"], model.key_columns) if "keys" in board else None,
            buzzer,
            machine.Pin(led["pin"], machine.Pin.OUT) if led else None,
            watchdog,
            _mark_chip if memory.removable else None,
        )
        gc.collect()
        asyncio.run(tasks.run())
    except KeyboardInterrupt:
        # A watchdog cannot be stopped. Keep it fed for whoever wants the prompt.
        timer = machine.Timer(-1 if board["chip"] == "rp2040" else 0)
        timer.init(period=_WATCHDOG_MS // 4, callback=lambda _: watchdog.feed())
        raise
    except Exception as error:
        line.stop()
        sys.print_exception(error)  # type: ignore[attr-defined]
        time.sleep_ms(_RESTART_DELAY_MS)
        machine.reset()
    finally:
        if buzzer:
            buzzer.set(False)
