"""The memory as a whole: whose data it holds, and claiming or wiping it.

Nothing is written to a memory until it is known to be ours or blank from end to end, or the
operator has chosen INIT. INIT is all or nothing too: its first transaction marks the header, and
a marked header makes the next start carry on with the wipe.
"""

from qtp.compat import const
from qtp.store import layout, record
from qtp.store.journal import Journal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from qtp.interfaces import Memory

OURS = const(0)
BLANK = const(1)
# The header is blank; the rest has yet to be looked at.
UNCHECKED = const(2)
# In the states from here on, nothing is read or written.
FOREIGN = const(3)
NEWER = const(4)
OTHER_MODEL = const(5)
SMALLER = const(6)
MISSING = const(7)

_SMALLEST_CHIP = const(4096)
_MOST_RECORDS = const(4096)
# INIT's first transaction also blanks these records, the rest of the largest page.
_FIRST_PAGE_RECORDS = const(4)
_NO_WIPE = b"\xff\xff"

BLANK_PAYLOAD = record.BLANK[: layout.PAYLOAD]


class Volume:
    def __init__(self, memory: "Memory", owner: int) -> None:
        self.journal = Journal(memory)
        self.size = memory.size
        self.records = min(memory.size // record.SIZE, _MOST_RECORDS)
        # While INIT is under way: the first record that it spares, and how far it has come.
        self.wipe_end = 0
        self.wiped = 0
        self._header = layout.header(owner)
        try:
            self.state = self._identify()
        except OSError:
            self.state = MISSING
        if self.state != OURS:
            self.journal.forget()

    def _identify(self) -> int:
        self.journal.recover()
        image, state = self.journal.read(0)
        if image == record.BLANK:
            return FOREIGN if state == record.DAMAGED else UNCHECKED
        if image[: layout.VERSION_AT] != layout.MAGIC:
            return FOREIGN
        if image[layout.VERSION_AT] != layout.VERSION:
            return NEWER
        if self._mirrors(0):
            return SMALLER
        if image[: layout.WIPE_AT] != self._header:
            return OTHER_MODEL
        mark = bytes(image[layout.WIPE_AT : layout.SETTINGS])
        if mark != _NO_WIPE:
            self.wipe_end = min(int.from_bytes(mark, "little"), self.records)
        return OURS

    def _mirrors(self, number: int) -> bool:
        """A chip smaller than the board file says ignores the high address bits, and repeats."""
        image = self.journal.read_raw(number, record.SIZE)
        size = _SMALLEST_CHIP
        while size < self.size and record.intact(image) and image != record.BLANK:
            if self.journal.read_raw(size // record.SIZE + number, record.SIZE) == image:
                self.size = size
                return True
            size *= 2
        return False

    def check_blank(self) -> "Iterator[None]":
        """Settle an UNCHECKED memory as BLANK or FOREIGN."""
        page_size = self.journal.memory.page_size
        for first in range(0, self.records, self.journal.per_page):
            # A cut in the very first write leaves garbage in the journal's first page.
            if first != layout.JOURNAL_RECORD:
                page = self.journal.read_raw(first, page_size)
                if page != b"\xff" * page_size and not _nearly_blank(page):
                    self.state = FOREIGN
                    return
                yield
        self.state = BLANK

    def claim(self) -> "Iterator[None]":
        """Write the header to a BLANK memory."""
        yield from self._probe_size()
        if self.state != SMALLER:
            yield from self.journal.commit({0: self.header_payload(b"")})
            self.state = OURS

    def start_wipe(self, end: int, settings: bytes) -> "Iterator[None]":
        """Begin INIT. What is not ours is wiped whole."""
        if self.state != OURS:
            end = self.records
            for first in range(layout.JOURNAL_RECORD, layout.DATA_RECORD, self.journal.per_page):
                yield from self._wipe_page(first)
            yield from self._probe_size()
            if self.state == SMALLER:
                return
        changes = {number: BLANK_PAYLOAD for number in range(_FIRST_PAGE_RECORDS)}
        changes[0] = self.header_payload(settings, end.to_bytes(2, "little"))
        yield from self.journal.commit(changes)
        self.state = OURS
        self.wipe_end = end

    def wipe(self) -> "Iterator[None]":
        """Carry INIT to its end."""
        journal = self.journal
        end = self.wipe_end
        whole_pages = end - end % journal.per_page
        for first in range(_FIRST_PAGE_RECORDS, whole_pages, journal.per_page):
            if not layout.JOURNAL_RECORD <= first < layout.DATA_RECORD:
                yield from self._wipe_page(first)
            self.wiped = first
        changes = {number: BLANK_PAYLOAD for number in range(whole_pages, end)}
        changes[0] = self.header_payload(journal.read(0)[0][layout.SETTINGS : layout.PAYLOAD])
        yield from journal.commit(changes)
        self.wipe_end = self.wiped = 0

    def header_payload(self, settings: bytes | bytearray, mark: bytes = _NO_WIPE) -> bytes:
        return (self._header + mark + bytes(settings) + BLANK_PAYLOAD)[: layout.PAYLOAD]

    def _wipe_page(self, first: int) -> "Iterator[None]":
        blank = b"\xff" * self.journal.memory.page_size
        if self.journal.read_raw(first, len(blank)) != blank:
            yield from self.journal.write(first, blank)
        yield

    def _probe_size(self) -> "Iterator[None]":
        """Page writes would wrap on a smaller chip, so try one record before any page."""
        self.journal.forget()
        if self.size > _SMALLEST_CHIP:
            probe = record.pack(BLANK_PAYLOAD, 0, layout.JOURNAL_RECORDS, 0)
            yield from self.journal.write(layout.JOURNAL_RECORD, probe)
            if self._mirrors(layout.JOURNAL_RECORD):
                self.state = SMALLER


def _nearly_blank(page: bytearray) -> bool:
    """One cleared bit is decay, not somebody's data."""
    return sum(bin(byte ^ 0xFF).count("1") for byte in page) == 1
