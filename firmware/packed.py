"""Serves imports from one file, `qtp.pack`. Importing this module mounts it.

littlefs checksums a whole directory at every look-up, and an import makes a dozen of those: with a
file for each module, the RP2040 takes three times as long to start. One file is also replaced all
at once, so an interrupted update cannot leave a mix of two versions.

The file starts with the length of its index in six digits. The index has a line for each module:
its path, offset and length. The offsets count from the end of the index.
"""

import sys
from io import BytesIO

import vfs

_FOLDER = (0x4000, 0, 0, 0, 0, 0, 0, 0, 0, 0)
_FILE = (0x8000, 0, 0, 0, 0, 0, 0, 0, 0, 0)


class Pack:
    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self._index = self._file.read(int(self._file.read(6))).decode()

    def mount(self, readonly: bool, make: bool) -> None:
        pass

    def umount(self) -> None:
        self._file.close()

    def stat(self, path: str) -> tuple[int, ...]:
        line = "\n" + path
        if line + " " in self._index:
            return _FILE
        if line + "/" in self._index:
            return _FOLDER
        raise OSError(2)

    def open(self, path: str, mode: str) -> BytesIO:
        start = self._index.index("\n" + path + " ") + 1
        _, offset, length = self._index[start : self._index.index("\n", start)].split()
        self._file.seek(6 + len(self._index) + int(offset))
        return BytesIO(self._file.read(int(length)))


vfs.mount(Pack("qtp.pack"), "/qtp")
sys.path[:] = [".frozen", "/qtp"]
