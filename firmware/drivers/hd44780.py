"""The HD44780, and the VFD modules that act like one, on any 4-bit bus.

The driver keeps a copy of what the controller holds. To paint, it lists the writes that turn that
copy into the screen, and the bus sends the list a slice at a time, so that the host is served in
between. R/W is tied low and the busy flag is never read: a 5 V module cannot harm a 3.3 V pin.
"""

import asyncio
from array import array

from qtp.compat import const, micropython, ptr8, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from qtp.interfaces import Received
    from qtp.screen import Screen

    class Bus(Protocol):
        # True if a whole repaint takes so long that the other tasks need turns during it.
        slow: bool

        def nibble(self, value: int) -> None:
            """Send half an instruction."""

        def write(self, words: "array[int]", index: int, end: int) -> int:
            """Send about half a millisecond's worth of words. Returns where it stopped."""


# In a word for the bus, this bit is the RS line.
DATA = const(0x100)

_CLEAR_DISPLAY = const(0x01)
_ENTRY_MODE_INCREMENT = const(0x06)
_DISPLAY_OFF = const(0x08)
_FUNCTION_SET_4_BITS_2_LINES = const(0x28)
_SET_CGRAM_ADDRESS = const(0x40)
_SET_DDRAM_ADDRESS = const(0x80)
_SECOND_LINE = const(0x40)
# Display on, by cursor style: none, underline, blinking block.
_DISPLAY_ON = b"\x0c\x0e\x0d"

_GLYPH_BYTES = const(64)
_POWER_ON_MS = {"lcd": 50, "vfd": 500}
_RETRY_MS = const(500)
# asyncio may end a sleep up to 1 ms early. Initialising needs 4.1 ms, and a clear 1.52 ms.
_SLOW_INSTRUCTION_MS = const(6)


@micropython.viper
def _list_changes(
    wanted: ptr8, held: ptr8, order: ptr8, addresses: ptr8, count: int, words: ptr16, state: int
) -> int:
    """Append writes for what differs. `state` is the list's length * 256 + the address counter."""
    length = state >> 8
    counter = state & 0xFF
    step = 0
    while step < count:
        place = order[step]
        step += 1
        value = wanted[place]
        if value != held[place]:
            held[place] = value
            if addresses[place] != counter:
                counter = addresses[place]
                words[length] = counter
                length += 1
            words[length] = DATA | value
            length += 1
            # Past the end of a line or of CGRAM this matches no address, so the next is set anew.
            counter += 1
            if counter == _SET_DDRAM_ADDRESS:
                counter = 0
    return length << 8 | counter


class Hd44780:
    def __init__(self, bus: "Bus", screen: "Screen", glass: str) -> None:
        self.failures = 0
        self._bus = bus
        self._power_on_ms = _POWER_ON_MS[glass]
        self._size = size = screen.size
        # The instruction that selects each cell. Rows 2 and 3 continue rows 0 and 1.
        self._addresses = bytearray(size)
        for cell in range(size):
            row, column = divmod(cell, screen.columns)
            start = row % 2 * _SECOND_LINE + row // 2 * screen.columns
            self._addresses[cell] = _SET_DDRAM_ADDRESS | start + column
        self._order = bytearray(sorted(range(size), key=lambda cell: self._addresses[cell]))
        self._glyph_order = bytearray(range(_GLYPH_BYTES))
        self._glyph_addresses = bytearray(range(_SET_CGRAM_ADDRESS, _SET_DDRAM_ADDRESS))
        self._cells = bytearray(size)
        self._glyphs = bytearray(_GLYPH_BYTES)
        self._words = array("H", bytearray(2 * (size + _GLYPH_BYTES + 8)))
        self._index = self._length = self._counter = self._control = 0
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
        for word in (_FUNCTION_SET_4_BITS_2_LINES, _DISPLAY_OFF, _ENTRY_MODE_INCREMENT):
            words[0] = word
            self._bus.write(words, 0, 1)
        words[0] = _CLEAR_DISPLAY
        self._bus.write(words, 0, 1)
        await asyncio.sleep_ms(_SLOW_INSTRUCTION_MS)
        self._cells[:] = b" " * self._size
        # No row of dots has this value, so all of CGRAM gets written.
        self._glyphs[:] = b"\xff" * _GLYPH_BYTES
        self._index = self._length = self._counter = self._control = 0
        self._ready = True

    def paint(self, screen: "Screen", received: "Received") -> bool:
        """Bring the display nearer to the screen, until `received` has something new for the
        terminal. False if there was nothing to do."""
        index = self._index
        if index == self._length:
            if not self._ready or (self._control and not screen.changed):
                return False
            self._plan(screen)
            index = 0
        bus = self._bus
        words = self._words
        length = self._length
        try:
            while index < length:
                index = bus.write(words, index, length)
                if bus.slow or received.run_end() != received.tail:
                    break
        except OSError:
            self.failures += 1
            self._ready = False
            self._lost.set()
            index = length
        self._index = index
        return True

    def _plan(self, screen: "Screen") -> None:
        screen.changed = False
        words = self._words
        state = self._counter
        if screen.glyphs != self._glyphs:
            order, addresses = self._glyph_order, self._glyph_addresses
            state = _list_changes(
                screen.glyphs, self._glyphs, order, addresses, _GLYPH_BYTES, words, state
            )
        state = _list_changes(
            screen.cells, self._cells, self._order, self._addresses, self._size, words, state
        )
        length = state >> 8
        self._counter = self._addresses[screen.cursor]
        if state & 0xFF != self._counter:
            words[length] = self._counter
            length += 1
        control = _DISPLAY_ON[screen.cursor_style]
        if control != self._control:
            self._control = words[length] = control
            length += 1
        self._length = length
