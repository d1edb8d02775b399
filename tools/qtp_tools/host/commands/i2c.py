"""The QTP 16BigH as the master of its I2C connector."""

from collections.abc import Iterator
from contextlib import contextmanager

from qtp_tools.host.errors import Ignored, byte, within
from qtp_tools.host.panel import Panel


class I2cMaster(Panel):
    def i2c_start(self) -> None:
        self._send(b"\x1b\xfa")

    def i2c_stop(self) -> None:
        self._send(b"\x1b\xfb")

    def i2c_transmit(self, value: int) -> bool:
        """True if it was acknowledged."""
        return self._ask(b"\x1b\xfc", byte("the byte", value), size=1, repeatable=False) == b"\0"

    def i2c_receive(self, last: bool) -> int:
        """The last byte of a read is not acknowledged."""
        return self._ask(b"\x1b\xfd", last, size=1, repeatable=False)[0]

    def i2c_write(self, address: int, data: bytes) -> None:
        """One whole transfer. The address has eight bits, as in the manual."""
        with self._transfer(address, reading=False):
            for place, value in enumerate(data):
                if not self.i2c_transmit(value):
                    raise Ignored(f"the I2C device at {address:02X} refused byte {place}")

    def i2c_read(self, address: int, count: int) -> bytes:
        within("the count", count, 1, 0xFFFF)
        with self._transfer(address, reading=True):
            return bytes(self.i2c_receive(place == count - 1) for place in range(count))

    @contextmanager
    def _transfer(self, address: int, reading: bool) -> Iterator[None]:
        byte("the address", address)
        self.i2c_start()
        try:
            if not self.i2c_transmit(address & 0xFE | reading):
                raise Ignored(
                    f"no I2C device answers at {address:02X}; check its address and wires"
                )
            yield
        finally:
            self.i2c_stop()
