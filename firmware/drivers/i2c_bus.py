"""The board's own I2C bus, and the way out when a chip holds SDA low.

A chip does that when it has miscounted the clock, or when the microcontroller was reset in the
middle of a read. The I2C block then cannot start a transfer, and so never sends the pulses that
the chip is waiting for.
"""

from time import sleep_us

from machine import I2C, Pin

from qtp.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.interfaces import Section

# A page write of 131 bytes, with a quarter to spare.
_LONGEST_TRANSFER_BITS = const(1500)
_HALF_PERIOD_US = const(10)
# Calls of `watch` between two tries, for a wire that is shorted.
_REST = const(60)


class I2cBus:
    def __init__(self, wiring: "Section", slack_us: int) -> None:
        """A transfer that hangs stalls the tasks for its longest honest time, and `slack_us`."""
        self._wiring = wiring
        self._timeout = slack_us + _LONGEST_TRANSFER_BITS * 1000 // (wiring["frequency"] // 1000)
        self._sda = Pin(wiring["sda"])
        self._rest = 0
        self.port = self._open()
        self.watch()

    def _open(self) -> I2C:
        """Both ports keep one object for each block, so this revives the one that drivers hold."""
        wiring = self._wiring
        scl, frequency = Pin(wiring["scl"]), wiring["frequency"]
        return I2C(wiring["id"], sda=self._sda, scl=scl, freq=frequency, timeout=self._timeout)

    def watch(self) -> None:
        """Call this between transfers, when SDA should be high."""
        sda = self._sda
        if self._rest:
            self._rest -= 1
        elif not sda():
            self._rest = _REST
            sda.init(Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
            scl = Pin(self._wiring["scl"], Pin.OPEN_DRAIN, Pin.PULL_UP, value=1)
            for _ in range(9):
                if not sda():
                    _pulse(scl)
            # A start, so that an EEPROM drops the write that it was in, and then a stop.
            _pulse(sda)
            self._open()


def _pulse(wire: Pin) -> None:
    for level in range(2):
        wire(level)
        sleep_us(_HALF_PERIOD_US)
