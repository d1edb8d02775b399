"""The QTP G28's second serial line, usually for a printer."""

from qtp_tools.host.errors import BadValue
from qtp_tools.host.panel import Panel

_STOP = b"\x1b\x04"


class AuxiliaryLine(Panel):
    def start_copying(self) -> None:
        """All that follows is carried out, and also sent on."""
        self._send(b"\x1b\x03")

    def stop_copying(self) -> None:
        self._send(_STOP)

    def send_auxiliary(self, data: bytes) -> None:
        """Sent on, and neither shown nor carried out. Copying is off afterwards."""
        if _STOP in data:
            raise BadValue("the bytes 1B 04 end the copying, so they cannot be sent on")
        self._send(b"\x1b\x02")
        self.link.stream(data)
        self.stop_copying()

    def auxiliary_ready(self) -> bool:
        """Whether the device there asserts its handshake line."""
        return self._ask(b"\x1b\x05", size=1) == b"\0"
