"""The QTP G28's CAN controller, an SJA1000 in its basic mode."""

from dataclasses import dataclass

from qtp_tools.host.errors import byte, within
from qtp_tools.host.link import Query
from qtp_tools.host.panel import Panel

_BUFFER = 10
_REMOTE = 0x10
_MESSAGE_WAITING = 0x01


@dataclass(frozen=True)
class CanMessage:
    identifier: int
    # Of a remote request, only the length counts.
    data: bytes = b""
    remote: bool = False


class Can(Panel):
    def write_can_register(self, register: int, value: int) -> None:
        self._send(b"\x1b\x80", within("the register", register, 0, 31), byte("the value", value))

    def read_can_register(self, register: int) -> int:
        within("the register", register, 0, 31)
        # Reading clears the interrupt register.
        return self._ask(b"\x1b\x81", register, size=1, repeatable=register != 3)[0]

    def send_can(self, message: CanMessage) -> int:
        """Returns the status register."""
        head = within("the identifier", message.identifier, 0, 0x7FF) << 5
        head |= _REMOTE * message.remote | within("the length", len(message.data), 0, 8)
        buffer = (head.to_bytes(2) + message.data).ljust(_BUFFER, b"\0")
        return self._ask(b"\x1b\x82", *buffer, size=1, repeatable=False)[0]

    def receive_can(self) -> tuple[int, CanMessage | None]:
        """The status register, and a message if one was waiting."""
        answer = self.link.ask(Query(b"\x1b\x83", _answer_size, repeatable=False))
        if len(answer) == 1:
            return answer[0], None
        head = int.from_bytes(answer[1:3])
        length, remote = min(head & 0x0F, 8), bool(head & _REMOTE)
        data = bytes(length) if remote else answer[3 : 3 + length]
        return answer[0], CanMessage(head >> 5, data, remote)


def _answer_size(start: bytes) -> int:
    return 1 + _BUFFER * (sum(start[:1]) & _MESSAGE_WAITING)
