"""Commands that put the firmware on a board, and look after it there."""

from pathlib import Path
from typing import Annotated

import typer

from qtp_tools import bundle
from qtp_tools.cli.options import Display, Glass, Model, Settings, panel_spec
from qtp_tools.errors import UserError

app = typer.Typer()


@app.command("bundle")
def write_bundle(
    folder: Annotated[Path, typer.Argument(help="Where to put the files.")],
    board: Annotated[str, typer.Option(help="A name from boards/, or your own board file.")],
    model: Model = "qtp4x6",
    display: Display = None,
    glass: Glass = "lcd",
    settings: Settings = None,
) -> None:
    """Check a board file and compile the firmware for it, ready to copy with mpremote."""
    spec = panel_spec(model, display, glass, [f"board={board}", *(settings or ())])
    files = bundle.board_files(spec, spec.fitted_board("pico"))
    files = bundle.settings_file(spec) | files
    try:
        (folder / bundle.NEW_SETTINGS).unlink(missing_ok=True)
        bundle.write_files(folder, files)
    except OSError as error:
        raise UserError(f"cannot write to {folder}: {error.strerror}") from None
    print(f"Wrote {', '.join(files)} to {folder}")
