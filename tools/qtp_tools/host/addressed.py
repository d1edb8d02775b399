"""Master-slave mode: one panel of a bus, which speaks only after a frame for it.

Every frame gets a reply: the answer to the frame before, else a key, else FF. A question therefore
takes a frame to ask and a poll to collect, and more polls if the first came too soon.
"""

from qtp_tools.host import ninth_bit
from qtp_tools.host.errors import NoAnswer
from qtp_tools.host.link import READ_VERSION, VERSION, Link, Pacing, Query
from qtp_tools.host.ninth_bit import NinthBit
from qtp_tools.host.port import Port

_NOTHING = b"\xff"
# For the panel to have its answer ready.
_THINKING = 0.004
_POLL_INTERVAL = 0.02
_LATE_POLLS = 2
_MOST = 512


class AddressedLink(Link):
    address: int

    def __init__(self, port: Port, pacing: Pacing, way: NinthBit, address: int) -> None:
        super().__init__(port, pacing)
        self.address = address
        # Whether the last greeting got any reply at all.
        self.replied = False
        self._way = way
        self._replied_at = float("-inf")

    def send(self, command: bytes) -> None:
        self.version()
        self.unasked += self._call(command).strip(_NOTHING)

    def listen(self, seconds: float) -> None:
        limit = self.port.clock.monotonic() + seconds
        self.send(b"")
        while not self.unasked and self.port.clock.monotonic() < limit:
            self.port.pause(_POLL_INTERVAL)
            self.send(b"")

    def exchange(self, data: bytes) -> bytes:
        self.version()
        block = self.pacing.block
        pieces = [data[start : start + block] for start in range(0, len(data), block)]
        replies = [self._call(piece) + self._rest_of_reply() for piece in (*pieces, b"")]
        return b"".join(reply for reply in replies if reply != _NOTHING)

    def close(self) -> None:
        """The port is the bus's."""

    def _rest_of_reply(self) -> bytes:
        return self.port.read(_MOST, self.port.quiet_time)

    def _call(self, data: bytes, thinking: float = 0) -> bytes:
        """One frame. Returns the first byte of its reply."""
        port = self.port
        port.pause(self._replied_at + max(thinking, self.pacing.pause) - port.clock.monotonic())
        # On a bus, whatever is here now is a late or broken reply.
        port.read_waiting()
        port.write_runs(ninth_bit.frame(self._way, self.address, data))
        first = port.read(1, port.timeout)
        self._replied_at = port.clock.monotonic()
        if not first:
            self._version = b""
            raise self._silence(b"")
        return first

    def _greet(self) -> bytes:
        port = self.port
        self.replied = False
        # This reply may be a long answer that an earlier program never collected.
        reply = self._call(READ_VERSION) + port.read(_MOST, port.quiet_time / 4)
        own = bytes([self.address]) + READ_VERSION
        if reply.startswith(own):
            port.echoes = True
            reply = reply.removeprefix(own) or port.read(1, port.timeout)
            if not reply:
                raise self._silence(b"")
        self.replied = True
        if len(reply) == 1:
            self.unasked += reply.strip(_NOTHING)
        answer = self._collect(Query(READ_VERSION, 3))
        if VERSION.fullmatch(answer):
            return answer
        if not answer and reply == _NOTHING:
            raise NoAnswer(
                f"address {self.address:02X} on {self.port} replies, but misses the data of a"
                " frame; the adapter changes parity too slowly, so lengthen the panel's `timeout`"
                " setting, lower the baud rate, or use a built-in serial port"
            )
        raise NoAnswer(
            f"the reply from address {self.address:02X} on {self.port} is garbled; check the baud"
            " rate, and that no two panels have that address"
        )

    def _gather(self, query: Query) -> bytes:
        self.send(query.command)
        heard = self._collect(query)
        # One byte may be the answer, or a key or FF from a poll that came too soon.
        if query.size == 1 and query.repeatable:
            while len(heard) < _MOST and (more := self._call(b"", _THINKING)) != _NOTHING:
                heard += more
        return heard

    def _collect(self, query: Query) -> bytes:
        port = self.port
        for _ in range(1 + _LATE_POLLS):
            reply = self._call(b"", _THINKING)
            while (missing := query.length(reply) - len(reply)) > 0:
                if not (more := port.read(missing, port.quiet_time)):
                    break
                reply += more
            self._replied_at = port.clock.monotonic()
            if missing <= 0:
                return reply
            if len(reply) > 1:
                raise NoAnswer(
                    f"the answer from address {self.address:02X} on {self.port} broke off;"
                    " check the model, and the line's wiring and termination"
                )
            self.unasked += reply.strip(_NOTHING)
        return b""
