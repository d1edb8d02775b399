"""Finds MicroPython's unix port."""

import importlib.util
import shutil
import subprocess
import sys
from functools import cache

from qtp_tools.errors import UserError


@cache
def micropython_command() -> tuple[str, ...]:
    if importlib.util.find_spec("micropython_unix"):
        return (sys.executable, "-m", "micropython_unix")
    if found := shutil.which("micropython"):
        return (found,)
    raise UserError(
        "MicroPython's unix port is not installed, and PyPI has none for this computer:"
        " put a `micropython` of version 1.28 or later on PATH"
    )


@cache
def has_viper() -> bool:
    """MicroPython emits no machine code for arm64. There the same functions run as bytecode."""
    probe = "@micropython.viper\ndef f(): pass"
    command = [*micropython_command(), "-c", probe]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0
