"""The auxiliary serial line, for a printer."""

from qtp.commands import Family
from qtp.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qtp.terminal import Terminal

_ESC = const(0x1B)
_EOT = const(0x04)

family = Family(lambda terminal: terminal.options.flow.open(terminal.settings))


class _Transparent:
    """Passes on all but the ESC EOT that ends it. So an ESC waits for the byte after it."""

    def __init__(self, terminal: "Terminal") -> None:
        self._terminal = terminal
        self._escaped = False

    def take(self, byte: int) -> bool:
        outlet = self._terminal.options.flow.outlet
        if self._escaped and byte == _EOT:
            _route(self._terminal, False, None)
            return True
        if self._escaped:
            outlet.put(_ESC)
        self._escaped = byte == _ESC
        if not self._escaped:
            outlet.put(byte)
        return True


def _route(terminal: "Terminal", copying: bool, sink: _Transparent | None) -> None:
    intake = terminal.options.intake
    intake.outlet = terminal.options.flow.outlet if copying or sink else None
    intake.copying = copying
    intake.divert(sink)


@family.command(0x1B03)
def copy_on(terminal: "Terminal", _: bytearray) -> None:
    """Copies all that follows to the auxiliary line, and also runs it."""
    _route(terminal, True, None)


@family.command(0x1B02)
def transparent_copy_on(terminal: "Terminal", _: bytearray) -> None:
    """Copies all that follows to the auxiliary line, and runs none of it."""
    _route(terminal, False, _Transparent(terminal))


@family.command(0x1B04)
def copy_off(terminal: "Terminal", _: bytearray) -> None:
    """Ends either."""
    _route(terminal, False, None)


@family.command(0x1B05)
def read_handshake(terminal: "Terminal", _: bytearray) -> None:
    """Answers 00 if the auxiliary line's CTS is on, else 01."""
    terminal.answer_byte(not terminal.options.flow.printer_ready())
