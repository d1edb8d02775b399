"""A receive ring that DMA fills, so that it goes on filling while interrupts are masked.

The ring is 16 blocks. One channel fills a block and then chains to a second, which restarts the
first at the next address in a table. The table has 0 for the block that the reader is in, and a
write of 0 restarts nothing: a full ring keeps what it has, and new words are dropped upstream.
"""

from array import array

from rp2 import DMA
from uctypes import addressof

from qtp.compat import const, micropython, ptr16
from qtp.framing import DAMAGED, RECEIVE_WORDS

_BLOCKS = const(16)
_TABLE_BYTES_LOG2 = const(6)
_AL2_WRITE_ADDR_TRIG = const(11)
_ENABLE = const(1)

# Totals wrap here, to stay small integers.
COUNT_MASK = const(0x1FFFFFFF)


@micropython.viper
def _strip_parity(words: ptr16, index: int, end: int, odd: int, damaged: int) -> int:
    wrong = 0
    while index < end:
        word = words[index]
        if word < 0x200:
            ones = word ^ word >> 8
            ones ^= ones >> 4
            ones ^= ones >> 2
            if (ones ^ ones >> 1) & 1 == odd:
                words[index] = word & 0xFF
            else:
                words[index] = damaged
                wrong += 1
        index += 1
    return wrong


def halt(*channels: DMA) -> None:
    """Stop channels that chain to each other: disabled first, none can restart another."""
    for channel in channels:
        channel.ctrl &= ~_ENABLE
    for channel in channels:
        channel.active(False)


class DmaRing:
    def __init__(self) -> None:
        self._block = RECEIVE_WORDS // (_BLOCKS - 1) + 1
        self._size = self._block * _BLOCKS
        self.words = array("H", bytearray(2 * self._size))
        self._base = addressof(self.words)
        # The table must be aligned to its own size.
        self._table = array("I", bytearray(8 * _BLOCKS))
        self._first = -addressof(self._table) % (4 * _BLOCKS) // 4
        self._filler, self._linker = DMA(), DMA()
        self.tail = 0
        self.parity_errors = 0
        self.released = self._checked = self._reader_block = 0
        self._odd = -1

    def start(self, source: int, request: int, odd: int) -> None:
        """Fill from a FIFO. `odd` is -1 unless the ninth bit is parity to be checked."""
        self.tail = self.parity_errors = self.released = self._checked = self._reader_block = 0
        self._odd = odd
        for block in range(_BLOCKS):
            self._table[self._first + block] = self._address(block) if block else 0
        filler, linker = self._filler, self._linker
        linker.config(
            read=addressof(self._table) + 4 * (self._first + 1),
            write=filler.registers[_AL2_WRITE_ADDR_TRIG:],
            count=1,
            ctrl=linker.pack_ctrl(inc_write=False, ring_size=_TABLE_BYTES_LOG2),
        )
        control = filler.pack_ctrl(
            size=1, inc_read=False, treq_sel=request, chain_to=linker.channel
        )
        filler.config(read=source, write=self._base, count=self._block, ctrl=control, trigger=True)

    def stop(self) -> None:
        halt(self._linker, self._filler)

    def run_end(self) -> int:
        address = self._filler.write
        head = (address - self._base) >> 1 if address else self._resume()
        end = head if head >= self.tail else self._size
        if self._odd >= 0:
            checked = max(self._checked, self.tail)
            self.parity_errors += _strip_parity(self.words, checked, end, self._odd, DAMAGED)
            self._checked = end
        return end

    def release(self, index: int) -> None:
        self.released = (self.released + index - self.tail) & COUNT_MASK
        if index == self._size:
            index = self._checked = 0
        self.tail = index
        block = index // self._block
        if block != self._reader_block:
            self._table[self._first + block] = 0
            self._table[self._first + self._reader_block] = self._address(self._reader_block)
            self._reader_block = block

    def stored(self) -> int:
        """How many words have entered the ring."""
        address = self._filler.write
        if address:
            waiting = (((address - self._base) >> 1) - self.tail) % self._size
        else:
            waiting = (self._stopped_at() * self._block - self.tail - 1) % self._size + 1
        return (self.released + waiting) & COUNT_MASK

    def _resume(self) -> int:
        """The ring has been full. Returns its head, or -1 while it still is."""
        block = self._stopped_at()
        if block == self._reader_block:
            return -1
        self._filler.config(write=self._address(block), trigger=True)
        return block * self._block

    def _stopped_at(self) -> int:
        return int((self._linker.read - addressof(self._table)) // 4 - self._first - 1) % _BLOCKS

    def _address(self, block: int) -> int:
        return self._base + 2 * self._block * block
