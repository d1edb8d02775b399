"""Copies `qtp.outputs` to the pins. To the tasks it is the display, so a change shows at once."""

from array import array
from time import ticks_diff, ticks_ms

from firmware.drivers.hd44780 import DATA, FUNCTION_SET, TWO_LINES
from qtp.compat import const
from qtp.outputs import BACKLIGHT, STRONGEST_CONTRAST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from firmware.interfaces import Bank, Bus, Display
    from qtp.interfaces import Received
    from qtp.options import Options
    from qtp.screen import Screen

_RETRY_MS = const(500)
# V0 then runs from 0 to just under half of the supply, and lower is darker.
_CONTRAST_STEP = const(1024)
# An instruction that changes nothing: entry mode, increment.
_NO_CHANGE = const(0x06)


class Fittings:
    def __init__(self, options: "Options", dimming_follows: bool) -> None:
        """`dimming_follows`: a VFD takes its brightness after a function set, not within it."""
        self.options = options
        self.failures = 0
        # Each with the first bit and the mask of its part of the levels.
        self.banks: list[tuple[Bank, int, int]] = []
        self.set_contrast: Callable[[int], object] | None = None
        self._dimming_follows = dimming_follows
        self._levels = self._contrast = -1
        self._dimming = 0
        self._backlight = BACKLIGHT
        self._failed = False
        self._failed_at = ticks_ms()
        self._words = array("H", (0, 0))

    def around(self, display: "Display", buses: "list[Bus]") -> "Display":
        self._display = display
        self._buses = buses
        return self

    async def start(self) -> None:
        await self._display.start()

    def paint(self, screen: "Screen", received: "Received") -> bool:
        outputs = self.options.outputs
        if self._failed and ticks_diff(ticks_ms(), self._failed_at) >= _RETRY_MS:
            self._failed = False
            self._levels = -1
        if outputs.levels != self._levels:
            self.switch()
        if outputs.contrast != self._contrast and self.set_contrast:
            self._contrast = outputs.contrast
            self.set_contrast((STRONGEST_CONTRAST - outputs.contrast) * _CONTRAST_STEP)
        due = outputs.dimming != self._dimming or outputs.levels & BACKLIGHT != self._backlight
        if due:
            screen.changed = True
        painted = self._display.paint(screen, received)
        # Only a controller that has been initialised paints.
        if due and painted:
            self._light_display()
        return painted

    def switch(self) -> None:
        levels = self.options.outputs.levels
        changed = -1 if self._levels < 0 else levels ^ self._levels
        self._levels = levels
        for bank, first, mask in self.banks:
            if changed >> first & mask:
                try:
                    bank.write(levels >> first & mask)
                except OSError:
                    self._fail()

    def _light_display(self) -> None:
        outputs = self.options.outputs
        words = self._words
        words[0] = _NO_CHANGE
        count = 1
        if outputs.dimming != self._dimming:
            words[0] = FUNCTION_SET | TWO_LINES | (0 if self._dimming_follows else outputs.dimming)
            words[1] = DATA | outputs.dimming
            count += self._dimming_follows
        self._dimming = outputs.dimming
        self._backlight = outputs.levels & BACKLIGHT
        for bus in self._buses:
            # A backpack has the backlight on its port.
            if hasattr(bus, "light"):
                bus.light(self._backlight)
            try:
                bus.write(words, count)
            except OSError:
                self._fail()

    def _fail(self) -> None:
        self.failures += 1
        self._failed = True
        self._failed_at = ticks_ms()
