"""The panel as the master of its I2C connector. A device that holds the bus costs one timeout."""

from qtp.commands import Family
from qtp.settings import I2C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from qtp.interfaces import I2cMaster
    from qtp.terminal import Terminal

_byte = bytearray(1)

family = Family()


def _run(terminal: "Terminal", code: int, parameter: int) -> None:
    master = terminal.options.i2c_master
    if not master or terminal.settings.link == I2C or (code == 0xFD and parameter > 1):
        terminal.ignore()
        return
    try:
        answer = _transfer(master, code, parameter)
    except OSError:
        terminal.ignore()
        # What a bus with nobody on it gives.
        answer = 1 if code == 0xFC else 0xFF
    if code >= 0xFC:
        terminal.answer_byte(answer)


def _transfer(master: "I2cMaster", code: int, parameter: int) -> int:
    if code == 0xFA:
        master.start()
    elif code == 0xFB:
        master.stop()
    elif code == 0xFC:
        _byte[0] = parameter
        return 1 - master.write(_byte)
    else:
        master.readinto(_byte, bool(parameter))
    return _byte[0]


@family.command(0x1BFA)
def i2c_start(terminal: "Terminal", _: bytearray) -> None:
    """Makes a start condition. All four are ignored while I2C is the host's link."""
    _run(terminal, 0xFA, 0)


@family.command(0x1BFB)
def i2c_stop(terminal: "Terminal", _: bytearray) -> None:
    """Makes a stop condition."""
    _run(terminal, 0xFB, 0)


@family.command(0x1BFC, 1)
def i2c_transmit(terminal: "Terminal", parameters: bytearray) -> None:
    """byte: Sends it. Answers 00 if it was acknowledged, else 01."""
    _run(terminal, 0xFC, parameters[0])


@family.command(0x1BFD, 1)
def i2c_receive(terminal: "Terminal", parameters: bytearray) -> None:
    """last: Answers with a byte from the bus, which it acknowledges for 00 and not for 01."""
    _run(terminal, 0xFD, parameters[0])
