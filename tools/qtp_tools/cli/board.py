"""Commands that put the firmware on a board, and look after it there."""

import json
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import rich
import typer
from rich.table import Table

from qtp_tools import bundle, presets, uf2
from qtp_tools.boards import Board
from qtp_tools.cli.options import Display, Glass, Model, Screens, Settings, panel_spec
from qtp_tools.errors import UserError
from qtp_tools.host.roms import find_rom
from qtp_tools.spec import PanelSpec, split_assignment
from qtp_tools.textfile import write_whole
from qtp_tools.usb import config, doctor
from qtp_tools.usb.flash import flash
from qtp_tools.usb.session import describe, open_session

app = typer.Typer()

BoardName = Annotated[str, typer.Option(help="A name from boards/, or your own board file.")]
Messages = Annotated[
    Path | None, typer.Option(help="Messages to store: a CSV file with the columns number,text.")
]
RomName = Annotated[str, typer.Option(help="The display's ROM, for --messages: A00 or A02.")]
Encoding = Annotated[str | None, typer.Option(help="Of --messages, if it is a legacy code page.")]
Port = Annotated[str | None, typer.Option(help="The board's USB port. By default it is found.")]
Patience = Annotated[
    float,
    typer.Option("--timeout", min=0.1, max=3600, help="Seconds to wait for the board to answer."),
]


def _files(
    spec: PanelSpec, messages: Path | None, rom: str, encoding: str | None
) -> tuple[Board, dict[str, bytes]]:
    board = spec.fitted_board("pico")
    files = bundle.settings_file(spec)
    if messages:
        files |= presets.messages_file(spec, board, messages, find_rom(rom), encoding)
    return board, files | bundle.board_files(spec, board)


@app.command("flash")
def flash_board(
    board: BoardName,
    model: Model = "qtp4x6",
    display: Display = None,
    glass: Glass = "lcd",
    settings: Settings = None,
    screens: Screens = None,
    messages: Messages = None,
    rom: RomName = "A00",
    encoding: Encoding = None,
    port: Port = None,
    patience: Patience = 10,
) -> None:
    """Put the firmware on a board that has MicroPython. What the panel has stored is kept."""
    spec = panel_spec(model, display, glass, [f"board={board}", *(settings or ())], screens)
    fitted, files = _files(spec, messages, rom, encoding)
    with open_session(port, patience, fitted["chip"]) as session:
        flash(session, spec, fitted["chip"], files)
    print(f"Restarted the board as a {describe(spec)}")


@app.command("image")
def write_image(
    output: Annotated[Path, typer.Argument(help="The UF2 file to write.")],
    micropython: Annotated[Path, typer.Option("--uf2", help="MicroPython's RPI_PICO image.")],
    board: BoardName,
    model: Model = "qtp4x6",
    display: Display = None,
    glass: Glass = "lcd",
    settings: Settings = None,
    screens: Screens = None,
    messages: Messages = None,
    rom: RomName = "A00",
    encoding: Encoding = None,
) -> None:
    """Make one file to drop on a Pico: MicroPython, the firmware, settings and messages."""
    spec = panel_spec(model, display, glass, [f"board={board}", *(settings or ())], screens)
    if spec.fitted_board("pico")["chip"] != "rp2040":
        raise UserError("an image is for the RP2040 only; for an ESP32, use `qtp flash`")
    firmware = uf2.read_uf2(micropython)
    if output.exists() and output.samefile(micropython):
        raise UserError(f"{output} is MicroPython's own image; choose another name for the result")
    _, files = _files(spec, messages, rom, encoding)
    write_whole(output, uf2.make_uf2(firmware, files))
    print(f"Wrote {output}: a {describe(spec)}")
    print("Hold BOOTSEL, plug the Pico in, and copy it to RPI-RP2. It replaces every file there.")


@app.command("bundle")
def write_bundle(
    folder: Annotated[Path, typer.Argument(help="Where to put the files.")],
    board: BoardName,
    model: Model = "qtp4x6",
    display: Display = None,
    glass: Glass = "lcd",
    settings: Settings = None,
    screens: Screens = None,
    messages: Messages = None,
    rom: RomName = "A00",
    encoding: Encoding = None,
    mip: Annotated[
        bool, typer.Option("--mip", help="Add a package.json, for `mpremote mip install`.")
    ] = False,
) -> None:
    """Check a board file and compile the firmware for it, ready to copy with mpremote."""
    spec = panel_spec(model, display, glass, [f"board={board}", *(settings or ())], screens)
    _, files = _files(spec, messages, rom, encoding)
    if mip:
        package = {"urls": [[name, name] for name in files], "version": version("open-qtp")}
        files["package.json"] = json.dumps(package, indent=2).encode() + b"\n"
    try:
        for stale in presets.optional_files():
            (folder / stale).unlink(missing_ok=True)
        bundle.write_files(folder, files)
    except OSError as error:
        raise UserError(f"cannot write to {folder}: {error.strerror}") from None
    print(f"Wrote {', '.join(files)} to {folder}")


@app.command("config")
def configure(
    assignments: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME=VALUE]...", help="Settings to change.")
    ] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", hidden=True)] = None,
    initialise: Annotated[
        bool, typer.Option("--init", help="Erase what INIT in local setup does.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before erasing.")] = False,
    port: Port = None,
    patience: Patience = 10,
) -> None:
    """Show or change a panel's settings over USB."""
    changes = [split_assignment(text) for text in (*(assignments or ()), *(settings or ()))]
    if initialise and not yes:
        typer.confirm("Erase the panel's messages, characters and key codes?", abort=True)
    with open_session(port, patience) as session:
        spec = session.installed()
        for name, text in changes:
            config.choose(spec, name, text)
        session.build()
        if changes or initialise:
            config.store(session, spec.settings(session.settings(spec)), initialise)
        table = Table("Setting", "Value", "Choices", box=None, pad_edge=False)
        for row in config.rows(session.settings(spec)):
            table.add_row(*row)
        print(describe(spec))
        rich.print(table)
        if notice := session.notice():
            print(f"qtp: warning: {notice}", file=sys.stderr)


@app.command("doctor")
def examine(
    seconds: Annotated[
        float, typer.Option(min=0, max=3600, help="How long to wait for each key.")
    ] = 30,
    forget_crash: Annotated[
        bool, typer.Option("--forget-crash", help="Delete the last crash once it is shown.")
    ] = False,
    port: Port = None,
    patience: Patience = 10,
) -> None:
    """Check a panel over USB: counters, last crash, I2C devices, display and keys."""
    with open_session(port, patience) as session:
        well = doctor.examine(session, seconds, forget_crash)
    raise typer.Exit(0 if well else 1)
