"""What the simulator keeps between runs: each panel's memory, byte for byte, in a file."""

import fcntl
from pathlib import Path

from qtp_tools.errors import UserError

_SIZES = [4096 << n for n in range(6)]


class StateFolder:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._saved: dict[str, bytes | bytearray] = {}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = (folder / "lock").open("w")
        except OSError as error:
            raise UserError(f"cannot keep state in {folder}: {error.strerror}") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            raise UserError(f"another simulator is using {folder}") from None

    def load(self, name: str) -> bytearray | None:
        file = self._folder / f"{name}.bin"
        if not file.exists():
            return None
        self._saved[name] = image = file.read_bytes()
        if len(image) not in _SIZES:
            raise UserError(f"{file} has {len(image)} bytes, so it is not an EEPROM's image")
        return bytearray(image)

    def save(self, name: str, image: bytearray) -> None:
        if image != self._saved.get(name):
            self._saved[name] = bytes(image)
            fresh = self._folder / f"{name}.new"
            fresh.write_bytes(image)
            fresh.replace(self._folder / f"{name}.bin")
