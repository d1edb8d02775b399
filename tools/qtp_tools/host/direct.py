"""Normal mode: one panel on the line, which speaks when it likes.

Each question is followed by one for the version. That known answer marks the end of the wanted
one, so no pause has to, and it shows that the panel has emptied its buffer.
"""

from qtp_tools.host.link import READ_VERSION, UNPACED, VERSION, Link, Pacing, Query
from qtp_tools.host.port import Port

# Bounds the reading of a line that never falls quiet.
_MOST = 1024


class DirectLink(Link):
    def __init__(self, port: Port, pacing: Pacing = UNPACED) -> None:
        super().__init__(port, pacing)
        # Bytes sent since the last pause.
        self._unpaused = 0

    def send(self, command: bytes) -> None:
        if self._unpaused and self._unpaused + len(command) > self.pacing.block:
            if self.pacing.pause:
                self.port.rest(self.pacing.pause)
            self._unpaused = 0
        self._unpaused += len(command)
        self.port.write(command)

    def listen(self, seconds: float) -> None:
        self.unasked += self.port.read(1, seconds) + self.port.read_waiting()

    def exchange(self, data: bytes) -> bytes:
        self.unasked += self.port.read_waiting()
        self.stream(data)
        return self.port.read(_MOST + 64 * len(data), self.port.quiet_time)

    def close(self) -> None:
        self.port.close()

    def _greet(self) -> bytes:
        port = self.port
        heard = b""
        # The first try may only complete a command that another program left unfinished.
        for _ in range(2):
            self.send(READ_VERSION)
            limit = port.clock.monotonic() + port.timeout
            while not VERSION.search(heard) and port.clock.monotonic() < limit:
                heard += port.read(1, port.timeout) + port.read_waiting()
            if match := VERSION.search(heard):
                # An earlier, interrupted question may have its answer still to come.
                heard += port.read(_MOST, port.quiet_time / 4)
                port.echoes |= heard.startswith(READ_VERSION)
                heard = heard.replace(READ_VERSION, b"")
                version: bytes = (VERSION.findall(heard) or [match[0]])[-1]
                if heard.count(version) == 1:
                    self.unasked += heard.replace(version, b"")
                return version
        raise self._silence(heard.replace(READ_VERSION, b""))

    def _gather(self, query: Query) -> bytes:
        port, mark = self.port, self._version
        self.unasked += port.read_waiting()
        self.send(query.command + READ_VERSION)
        heard = b""
        while len(heard) < _MOST:
            answer = heard.removesuffix(mark)
            if mark in heard and len(answer) < len(heard) == query.length(answer) + len(mark):
                break
            # After the mark, a short wait shows whether it was only a part of the answer.
            more = port.read(1, port.quiet_time if mark in heard else port.timeout)
            if not more:
                break
            heard += more
        if mark not in heard:
            raise self._silence(heard)
        self._unpaused = 0
        answer, _, later = heard.rpartition(mark)
        self.unasked += later
        return answer
