"""The QTP G28's EEPROM, in blocks."""

from qtp_tools.host.errors import Ignored, within
from qtp_tools.host.panel import Panel

# What lies below is the panel's own.
FIRST_ADDRESS = 96
SIZES = (512, 1024, 2048)

_BLOCK = 128


def _blocks(address: int, count: int) -> list[tuple[bytes, int, int]]:
    """The parameters of each block, and its start and end within the data."""
    within("the address", address, FIRST_ADDRESS, SIZES[-1] - 1)
    within("the length", count, 0, SIZES[-1] - address)
    spans = [(start, min(start + _BLOCK, count)) for start in range(0, count, _BLOCK)]
    return [
        ((address + start).to_bytes(2, "little") + bytes([end - start]), start, end)
        for start, end in spans
    ]


class EepromBlocks(Panel):
    def read_block(self, address: int, count: int) -> bytes:
        return b"".join(
            self._ask_eeprom(b"\x1b\x07", *parameters, size=end - start)
            for parameters, start, end in _blocks(address, count)
        )

    def store_block(self, address: int, data: bytes) -> None:
        for parameters, start, end in _blocks(address, len(data)):
            self._store(b"\x1b\x06", *parameters, *data[start:end])

    def read_all_blocks(self) -> bytes:
        """From address 96 to the end, which the panel cannot be asked for."""
        data = self.read_block(FIRST_ADDRESS, SIZES[0] - FIRST_ADDRESS)
        for size in SIZES[:-1]:
            try:
                more = self.read_block(size, size)
            except Ignored:
                break
            # A chip that is too small for an address starts again from its beginning.
            if more[FIRST_ADDRESS:] == data and len(set(data)) > 1:
                break
            data += more
        return data
