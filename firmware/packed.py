"""Serves imports from one file, `qtp.pack`. Importing this module mounts it.

littlefs checksums a whole directory at every look-up, and an import makes a dozen of those: with a
file for each module, the RP2040 takes three times as long to start. One file is also replaced all
at once, so an interrupted update cannot leave a mix of two versions.

The file starts with the length of its index in six digits. The index is JSON. For each module's
path it has the offset, from the end of the index, times 8192 plus the length. A folder has 0.
"""

import json
import sys
from io import BytesIO

import vfs

_LARGEST = 8192
_FOLDER = (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)
_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)


class Pack:
    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        length = int(self._file.read(6))
        self._index: dict[str, int] = json.loads(self._file.read(length))
        self._start = 6 + length

    def mount(self, readonly: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        self._file.close()

    def stat(self, path: str) -> tuple[int, ...]:
        if path not in self._index:
            raise OSError(2)
        return _FILE if self._index[path] else _FOLDER

    def open(self, path: str, mode: str) -> BytesIO:
        offset, length = divmod(self._index[path], _LARGEST)
        self._file.seek(self._start + offset)
        return BytesIO(self._file.read(length))


vfs.mount(Pack("qtp.pack"), "/qtp")
sys.path[:] = [".frozen", "/qtp"]
