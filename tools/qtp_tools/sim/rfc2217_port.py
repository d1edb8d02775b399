"""A serial port over TCP on loopback (RFC 2217). As on a PC's port, parity is the ninth bit."""

import socket
from collections import deque
from types import SimpleNamespace

import serial
from serial.rfc2217 import PortManager

from qtp_tools.errors import UserError

_HOST = "127.0.0.1"


class _Settings(serial.SerialBase):
    """What the client has set. pyserial's server wants a port to keep it in."""

    cts = dsr = ri = cd = False

    def reset_input_buffer(self) -> None:
        pass

    reset_output_buffer = reset_input_buffer


def ninth_bit(byte: int, parity: str) -> int:
    """With no parity, the stop bit stands where the ninth would: a 1."""
    ones = byte.bit_count() % 2
    bits = {serial.PARITY_SPACE: 0, serial.PARITY_EVEN: ones, serial.PARITY_ODD: 1 - ones}
    return bits.get(parity, 1)


class Rfc2217Port:
    """Serves one host at a time. The next one waits until that has gone."""

    def __init__(self, number: int) -> None:
        try:
            self._server = socket.create_server((_HOST, number))
        except (OSError, OverflowError) as error:
            raise UserError(f"cannot listen on port {number}: {error}") from None
        self._server.setblocking(False)
        self.name = f"rfc2217://{_HOST}:{self._server.getsockname()[1]}"
        self._client: socket.socket | None = None
        self._words: deque[int] = deque()

    def read(self, limit: int) -> list[int]:
        if not self._client:
            self._accept()
        if self._client and len(self._words) < limit:
            self._receive(self._client)
        return [self._words.popleft() for _ in range(min(limit, len(self._words)))]

    def write(self, data: bytes) -> None:
        if data and self._client:
            self._send(b"".join(self._manager.escape(data)))

    def close(self) -> None:
        self._hang_up()
        self._server.close()

    def _accept(self) -> None:
        try:
            self._client, _ = self._server.accept()
        except OSError:
            return
        self._client.setblocking(False)
        self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._settings = _Settings()
        self._manager = PortManager(self._settings, SimpleNamespace(write=self._send))  # type: ignore[arg-type]

    def _receive(self, client: socket.socket) -> None:
        try:
            data = client.recv(4096)
            # The filter is lazy, so each byte meets the parity that was set before it.
            for (byte,) in self._manager.filter(data):
                self._words.append(ninth_bit(byte, self._settings.parity) << 8 | byte)
        except BlockingIOError:
            return
        except Exception:
            # pyserial's server raises all sorts on a malformed option.
            data = b""
        if not data:
            self._hang_up()

    def _send(self, data: bytes) -> None:
        try:
            if self._client:
                self._client.sendall(data)
        except OSError:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
            self._client = None
