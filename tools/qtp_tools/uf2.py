"""Reads a MicroPython image for the RP2040, and makes its file system."""

import struct
from dataclasses import dataclass
from pathlib import Path

import littlefs

from qtp_tools.errors import UserError

FLASH_BASE = 0x10000000

_BLOCK = 512
_MAGIC = (0x0A324655, 0x9E5D5157)
_RP2040_FAMILY = 0xE48BFF56
# The Pico SDK's "binary info": a marker, then the bounds of a table of pointers to entries.
_INFO_MARKER = struct.pack("<I", 0x7188EBF2)
_MICROPYTHON_BLOCK_DEVICE = struct.pack("<H", 7) + b"MP"
_SECTOR = 4096


@dataclass(frozen=True)
class Firmware:
    flash: bytes
    # Where in flash MicroPython keeps its files.
    files_start: int
    files_size: int


def read_uf2(path: Path) -> Firmware:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    if not data or len(data) % _BLOCK or struct.unpack_from("<2I", data) != _MAGIC:
        raise UserError(f"{path} is not a UF2 file, or is cut short")
    flash = bytearray()
    for start in range(0, len(data), _BLOCK):
        address, size, _, _, family = struct.unpack_from("<5I", data, start + 12)
        offset = address - FLASH_BASE
        if family != _RP2040_FAMILY or not 0 <= offset < 1 << 24:
            raise UserError(f"{path} is for another chip; use MicroPython's RPI_PICO image")
        flash += b"\xff" * (offset - len(flash))
        flash[offset : offset + size] = data[start + 32 : start + 32 + size]
    marker = flash.find(_INFO_MARKER, 0, 1024)
    first, end = struct.unpack_from("<2I", flash, marker + 4) if marker >= 0 else (0, 0)
    for (pointer,) in struct.iter_unpack("<I", flash[first - FLASH_BASE : end - FLASH_BASE]):
        entry = flash[pointer - FLASH_BASE :][:16]
        if entry.startswith(_MICROPYTHON_BLOCK_DEVICE):
            address, size = struct.unpack_from("<2I", entry, 8)
            return Firmware(bytes(flash), address - FLASH_BASE, size)
    raise UserError(f"{path} is not MicroPython; use its RPI_PICO image")


def _file_system(size: int, content: bytes | None = None) -> littlefs.LittleFS:
    """A new file system, or the one in `content`. MicroPython reformats any other geometry."""
    files = littlefs.LittleFS(
        mount=False, block_size=_SECTOR, block_count=size // _SECTOR, prog_size=256
    )
    if content is None:
        files.format()
    else:
        files.context.buffer[:] = content
    files.mount()
    return files


def pack_files(size: int, contents: dict[str, bytes]) -> bytes:
    files = _file_system(size)
    for name, content in contents.items():
        folder = name.rpartition("/")[0]
        if folder:
            files.makedirs(folder, exist_ok=True)
        with files.open(name, "wb") as file:
            file.write(content)
    return bytes(files.context.buffer)


def read_file(content: bytes, name: str) -> bytes | None:
    """One file from a packed file system."""
    files = _file_system(len(content), content)
    try:
        with files.open(name, "rb") as file:
            return bytes(file.read())
    except FileNotFoundError:
        return None
