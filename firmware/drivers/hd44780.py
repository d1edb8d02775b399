"""The HD44780, and the VFD modules that act like one, on any 4-bit bus.

The driver keeps a copy of what the controller holds. To paint, it lists the next few writes that
bring that copy nearer to the screen, and the bus sends them. The host is served between two such
slices. Each slice goes on where the last ended, so no cell waits for ever behind busier ones.
R/W is tied low and the busy flag is never read: a 5 V module cannot harm a 3.3 V pin.
"""

import asyncio
from array import array

from qtp.compat import const, micropython, ptr8, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.interfaces import Bus
    from qtp.interfaces import Received
    from qtp.screen import Screen

# In a word for the bus, this bit is the RS line.
DATA = const(0x100)

_CLEAR_DISPLAY = const(0x01)
_ENTRY_MODE_INCREMENT = const(0x06)
_DISPLAY_OFF = const(0x08)
FUNCTION_SET = const(0x20)  # 4 bits
TWO_LINES = const(0x08)
_SET_CGRAM_ADDRESS = const(0x40)
_SET_DDRAM_ADDRESS = const(0x80)
_SECOND_LINE = const(0x40)
# Display on, by cursor style: none, underline, blinking block, both.
_DISPLAY_ON = b"\x0c\x0e\x0d\x0f"

_STEP = const(0)
_COUNTER = const(1)
_PLACES = const(2)
_STOPS = const(3)

_GLYPH_BYTES = const(64)
_POWER_ON_MS = {"lcd": 50, "vfd": 500}
_RETRY_MS = const(500)
# asyncio may end a sleep up to 1 ms early. Initialising needs 4.1 ms, and a clear 1.52 ms.
_SLOW_INSTRUCTION_MS = const(6)


@micropython.viper
def _list_changes(wanted: ptr8, held: ptr8, route: ptr8, words: ptr16, limit: int) -> int:
    """List writes for what differs, and return how many. See `_route` for the route."""
    step = route[_STEP]
    counter = route[_COUNTER]
    left = route[_PLACES]
    length = 0
    while left and length < limit:
        left -= 1
        place = route[_STOPS + 2 * step]
        value = wanted[place]
        if value != held[place]:
            held[place] = value
            address = route[_STOPS + 2 * step + 1]
            if address != counter:
                words[length] = address
                length += 1
            words[length] = DATA | value
            length += 1
            counter = address + 1
        step += 1
        if step == route[_PLACES]:
            step = 0
    route[_STEP] = step
    route[_COUNTER] = counter
    return length


def _route(addresses: list[int]) -> bytearray:
    """The way through one RAM: where painting has got to, the address counter (0 if it is in the
    other RAM), the number of places, and then each place with the instruction that selects it."""
    route = bytearray((0, 0, len(addresses)))
    for address, place in sorted((address, place) for place, address in enumerate(addresses)):
        route += bytes((place, address))
    return route


class Hd44780:
    def __init__(self, bus: "Bus", screen: "Screen", glass: str) -> None:
        self.failures = 0
        self._bus = bus
        self._function = FUNCTION_SET | (TWO_LINES if screen.rows > 1 else 0)
        self._power_on_ms = _POWER_ON_MS[glass]
        # The instruction that selects each cell. Rows 2 and 3 continue rows 0 and 1.
        addresses = [
            _SET_DDRAM_ADDRESS + row % 2 * _SECOND_LINE + row // 2 * screen.columns + column
            for row in range(screen.rows)
            for column in range(screen.columns)
        ]
        self._addresses = bytes(addresses)
        self._cell_route = _route(addresses)
        self._glyph_route = _route(list(range(_SET_CGRAM_ADDRESS, _SET_DDRAM_ADDRESS)))
        self._cells = bytearray(screen.size)
        self._glyphs = bytearray(_GLYPH_BYTES)
        self._words = array("H", bytearray(2 * (bus.slice_words + 2)))
        self._control = 0
        self._behind = False
        self._ready = False
        self._lost = asyncio.Event()

    async def start(self) -> None:
        """Initialise the controller: now, and again whenever its bus has failed."""
        await asyncio.sleep_ms(self._power_on_ms)
        while True:
            try:
                await self._initialise()
                self._lost.clear()
                await self._lost.wait()
            except OSError:
                self.failures += 1
            await asyncio.sleep_ms(_RETRY_MS)

    async def _initialise(self) -> None:
        # The datasheet's "initializing by instruction" reaches 4-bit mode from any state.
        for nibble in (3, 3, 3, 2):
            self._bus.nibble(nibble)
            await asyncio.sleep_ms(_SLOW_INSTRUCTION_MS)
        words = self._words
        for word in (self._function, _DISPLAY_OFF, _ENTRY_MODE_INCREMENT, _CLEAR_DISPLAY):
            words[0] = word
            self._bus.write(words, 1)
        await asyncio.sleep_ms(_SLOW_INSTRUCTION_MS)
        self._cells[:] = b" " * len(self._cells)
        # No row of dots has this value, so all of CGRAM gets written.
        self._glyphs[:] = b"\xff" * _GLYPH_BYTES
        self._glyph_route[_COUNTER] = self._control = 0
        self._ready = self._behind = True

    def paint(self, screen: "Screen", received: "Received") -> bool:
        """Bring the display nearer to the screen, until `received` has something new for the
        terminal. False if there was nothing to do."""
        if not ((self._behind or screen.changed) and self._ready):
            return False
        screen.changed = False
        self._behind = True
        try:
            if screen.glyphs != self._glyphs:
                self._paint_glyphs(screen)
            else:
                self._paint_cells(screen, received)
        except OSError:
            self.failures += 1
            self._ready = False
            self._lost.set()
        return True

    def _paint_glyphs(self, screen: "Screen") -> None:
        self._cell_route[_COUNTER] = 0
        words, limit = self._words, self._bus.slice_words
        count = _list_changes(screen.glyphs, self._glyphs, self._glyph_route, words, limit)
        self._bus.write(words, count)

    def _paint_cells(self, screen: "Screen", received: "Received") -> None:
        self._glyph_route[_COUNTER] = 0
        bus = self._bus
        words = self._words
        route = self._cell_route
        limit = bus.slice_words
        while (count := _list_changes(screen.cells, self._cells, route, words, limit)) >= limit:
            bus.write(words, count)
            if bus.slow or received.run_end() != received.tail:
                return
        cursor = self._addresses[screen.cursor]
        if route[_COUNTER] != cursor:
            route[_COUNTER] = words[count] = cursor
            count += 1
        control = _DISPLAY_ON[screen.cursor_style]
        if control != self._control:
            self._control = words[count] = control
            count += 1
        bus.write(words, count)
        self._behind = False
