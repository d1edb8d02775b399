"""Commands for the host's end of the serial line."""

import os
from pathlib import Path
from typing import Annotated

import typer

from qtp_tools import terminfo

app = typer.Typer()


@app.command("terminfo")
def install_terminfo(
    folder: Annotated[Path | None, typer.Option("--dir", help="By default ~/.terminfo.")] = None,
) -> None:
    """Install terminfo entries, so that curses programs can drive a panel."""
    folder = folder or Path(os.environ.get("TERMINFO") or Path.home() / ".terminfo")
    print(f"Installed {', '.join(terminfo.install(folder))} in {folder}")
