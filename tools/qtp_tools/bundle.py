"""The files that go on a board."""

import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import mpy_cross

from qtp_tools import paths
from qtp_tools.boards import Board
from qtp_tools.errors import UserError
from qtp_tools.spec import PanelSpec

ARCHITECTURES = {"rp2040": "armv6m", "esp32": "xtensawin"}
CHIP_MARK = "eeprom.used"


def _device_sources() -> dict[str, Path]:
    """Every module for the device, by its path there."""
    found = {}
    for package in (paths.CORE, paths.FIRMWARE):
        for source in sorted(package.rglob("*.py")):
            found[source.relative_to(package.parent).as_posix()] = source
    del found["firmware/main.py"], found["qtp/interfaces.py"]
    found["packed.py"] = found.pop("firmware/packed.py")
    return found


def source_modules() -> dict[str, bytes]:
    return {name: source.read_bytes() for name, source in _device_sources().items()}


def _compile(name: str, source: Path, architecture: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out.mpy")
        arguments = (f"-march={architecture}", "-s", name, "-o", str(output), str(source))
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        _, complaint = process.communicate()
        if process.returncode:
            raise UserError(f"mpy-cross cannot compile {name}: {complaint.strip()}")
        return output.read_bytes()


@cache
def compiled_modules(architecture: str) -> dict[str, bytes]:
    sources = _device_sources()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda name: _compile(name, sources[name], architecture), sources)
        return {name[:-2] + "mpy": code for name, code in zip(sources, results, strict=True)}


def _pack(modules: dict[str, bytes]) -> bytes:
    """See firmware/packed.py."""
    index = "\n"
    offset = 0
    for name, code in modules.items():
        index += f"/{name} {offset} {len(code)}\n"
        offset += len(code)
    return f"{len(index):06}{index}".encode() + b"".join(modules.values())


def panel_files(spec: PanelSpec, board: Board, modules: dict[str, bytes]) -> dict[str, bytes]:
    """All that goes in the root of the board's file system. `main.py` is last, to be copied last."""
    configuration = {
        "model": spec.model_name,
        "display": spec.display,
        "glass": spec.glass,
        "board": board,
    }
    return {name: code for name, code in modules.items() if "/" not in name} | {
        "qtp.pack": _pack({name: code for name, code in modules.items() if "/" in name}),
        "panel.json": json.dumps(configuration, separators=(",", ":")).encode(),
        "main.py": (paths.FIRMWARE / "main.py").read_bytes(),
    }


def board_files(spec: PanelSpec, board: Board) -> dict[str, bytes]:
    if board["chip"] not in ARCHITECTURES:
        raise UserError("the unix board runs from source; choose a board with a real chip")
    return panel_files(spec, board, compiled_modules(ARCHITECTURES[board["chip"]]))


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
