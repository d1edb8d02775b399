"""Key codes and keyclick."""

from typing import ClassVar

from qtp_tools.host.errors import within
from qtp_tools.host.panel import Panel


class KeySettings(Panel):
    last_key: ClassVar[int]

    def store_key_code(self, key: int, code: int | None) -> None:
        """`key` has the manual's number. None disables it."""
        within("the key", key, 0, self.last_key)
        self._store(b"\x1b7", key, 0xFF if code is None else within("the code", code, 0, 0xFE))

    def keyclick(self, on: bool) -> None:
        """Until power-off."""
        self._send(b"\x1b5" if on else b"\x1b6")

    def store_keyclick(self, on: bool) -> None:
        self._store(b"\x1b!5" if on else b"\x1b!6")
