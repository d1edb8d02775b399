"""The cooperative tasks.

A switch between asyncio tasks costs the RP2040 about half a millisecond, and waking a task from an
interrupt allocates. So the host's task does not sleep in asyncio. It waits on the line itself, and
yields only when another task is due. The other tasks each do one short step and then serve the
host too, so that a command never waits for more than one switch and one step.
"""

import asyncio
from time import ticks_add, ticks_diff, ticks_ms

from qtp.compat import const
from qtp.keypad import SCAN_MS
from qtp.store import volume

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import WDT, Pin

    from firmware.drivers.buzzer import ActiveBuzzer, PassiveBuzzer
    from firmware.drivers.hd44780 import Hd44780
    from firmware.drivers.key_matrix import KeyMatrix
    from firmware.startup import BoardLine
    from qtp.terminal import Terminal

# A key scan may wait this long for a repaint that is under way.
_REPAINT_GRACE_MS = const(5)
_STORE_RETRY_MS = const(250)
_BLINK_BIT = const(0x100)


class Tasks:
    def __init__(
        self,
        terminal: "Terminal",
        line: "BoardLine",
        display: "Hd44780",
        matrix: "KeyMatrix | None",
        buzzer: "ActiveBuzzer | PassiveBuzzer | None",
        status_led: "Pin | None",
        watchdog: "WDT",
        on_memory_ours: "Callable[[], None] | None",
    ) -> None:
        self._terminal = terminal
        self._line = line
        self._display = display
        self._matrix = matrix
        self._buzzer = buzzer
        self._status_led = status_led
        self._watchdog = watchdog
        self._on_memory_ours = on_memory_ours
        self._sounding = False
        self._tick_due = ticks_ms()
        self._store_due = False
        self._store_wanted = asyncio.Event()

    async def run(self) -> None:
        """Ends only with an exception, from whichever task has one."""
        await asyncio.gather(self._tick(), self._host(), self._save(), self._display.start())

    async def _host(self) -> None:
        sleep_ms = asyncio.sleep_ms
        line = self._line
        while True:
            self._serve()
            while not self._store_due and ticks_diff(self._tick_due, ticks_ms()) > 0:
                if line.wait():
                    self._serve()
            await sleep_ms(0)

    async def _tick(self) -> None:
        """Keys, timers, the status LED and the watchdog."""
        sleep_ms = asyncio.sleep_ms
        terminal = self._terminal
        store = terminal.store
        matrix = self._matrix
        led = self._status_led
        before = ticks_ms()
        while True:
            now = ticks_ms()
            terminal.tick(ticks_diff(now, before), matrix.scan() if matrix else 0)
            before = now
            self._tick_due = ticks_add(now, SCAN_MS)
            self._serve()
            self._watchdog.feed()
            if led:
                faulty = store.failing or store.volume.state >= volume.FOREIGN
                led(now & _BLINK_BIT if faulty else 1)
            await sleep_ms(ticks_diff(self._tick_due, ticks_ms()))

    async def _save(self) -> None:
        store = self._terminal.store
        while True:
            while store.working():
                store.step()
                self._serve()
                self._store_due = not store.failing
                await asyncio.sleep_ms(0 if self._store_due else _STORE_RETRY_MS)
            if self._on_memory_ours and store.volume.state == volume.OURS:
                self._on_memory_ours()
                self._on_memory_ours = None
            self._store_due = False
            self._store_wanted.clear()
            await self._store_wanted.wait()

    def _serve(self) -> None:
        """Commands first, then the outputs, until all is done or the keys are overdue."""
        terminal = self._terminal
        display = self._display
        store = terminal.store
        received = self._line.received
        while True:
            busy = terminal.serve()
            if store.queue and not store.failing:
                self._store_due = True
                self._store_wanted.set()
            sounding = terminal.buzzer.on
            if sounding != self._sounding and self._buzzer:
                self._buzzer.set(sounding)
                self._sounding = sounding
            if display.paint(terminal.view, received):
                busy = True
            if not busy or ticks_diff(ticks_ms(), self._tick_due) >= _REPAINT_GRACE_MS:
                return
