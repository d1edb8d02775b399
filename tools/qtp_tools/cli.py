"""The `qtp` command."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import track
from rich.table import Table

from qtp_tools import bundle, terminfo
from qtp_tools.errors import PanelFault, UserError
from qtp_tools.scenario.file import read_scenario
from qtp_tools.scenario.play import Level, play
from qtp_tools.spec import PanelSpec, split_assignment

app = typer.Typer(
    help="An open replacement for grifo's QTP operator panels.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)

Model = Annotated[str, typer.Option(help="The panel to be.")]
Display = Annotated[str | None, typer.Option(help="Such as 20x4. By default the model's first.")]
Glass = Annotated[str, typer.Option(help="lcd or vfd.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="A setting, as in a scenario. May repeat."),
]


def _spec(model: str, display: str | None, glass: str, settings: list[str] | None) -> PanelSpec:
    spec = PanelSpec()
    spec.set("model", model)
    spec.set("glass", glass)
    if display:
        spec.set("display", display)
    for assignment in settings or ():
        spec.set(*split_assignment(assignment))
    return spec


@app.command()
def sim(
    model: Model = "qtp4x6",
    display: Display = None,
    glass: Glass = "lcd",
    settings: Settings = None,
    state: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep EEPROM and clock here between runs.")
    ] = None,
    pty: Annotated[
        Path | None, typer.Option(help="Make this a link to the serial port, once it is ready.")
    ] = None,
    bus: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESSES", help="Run a bus of panels, such as 00-0A. May repeat."),
    ] = None,
    rfc2217: Annotated[
        int | None,
        typer.Option(metavar="PORT", help="TCP port on loopback; 0 picks one. Buses: from 2217."),
    ] = None,
    headless: Annotated[bool, typer.Option("--headless", help="Draw nothing.")] = False,
    demo: Annotated[bool, typer.Option("--demo", help="Start with a demonstration.")] = False,
) -> None:
    """Run a panel, or a bus of them, with a serial port for a host program."""
    if os.name != "posix":
        raise UserError("the simulator needs Linux or macOS; on Windows, use WSL")
    from qtp_tools.sim import run
    from qtp_tools.sim.bus import parse_addresses

    spec = _spec(model, display, glass, settings)
    options = run.Options(state, pty, rfc2217, headless, demo)
    if bus:
        run.run_buses(spec, [parse_addresses(text) for text in bus], options)
    else:
        run.run_panel(spec, options)


@app.command()
def replay(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...")],
    on: Annotated[Level, typer.Option(help="What runs the panel.")] = Level.CORE,
    uf2: Annotated[Path | None, typer.Option(help="MicroPython, for --on rp2040.")] = None,
) -> None:
    """Play scenario files. Exits with 1 if an expectation failed, and 2 for a malformed file."""
    failed = False
    for scenario in [read_scenario(path) for path in scenarios]:
        report = play(scenario, on, uf2)
        failed |= report is not None
        print(f"FAIL {report}" if report else f"ok   {scenario.name}", flush=True)
    raise typer.Exit(int(failed))


@app.command()
def bench(
    uf2: Annotated[Path, typer.Option(help="MicroPython's RPI_PICO image.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure the firmware on an emulated RP2040."""
    from qtp_tools.bench import suite
    from qtp_tools.uf2 import read_uf2

    read_uf2(uf2)
    jobs = suite.plan(uf2)
    errors = Console(stderr=True)
    results = track(
        suite.run(jobs), "Measuring", len(jobs), console=errors, disable=not errors.is_terminal
    )
    figures = suite.worst(list(results))
    if as_json:
        print(json.dumps(figures))
        return
    table = Table("Key", "What", "Worst", "Target", title="Emulated RP2040, not silicon")
    for key, (what, target) in suite.FIGURES.items():
        verdict = "" if target is None else f"{target}{' MISSED' * (figures[key] > target)}"
        table.add_row(key, what, f"{figures[key]:g}", verdict)
    Console().print(table)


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
    spec = _spec(model, display, glass, [f"board={board}", *(settings or ())])
    files = bundle.board_files(spec, spec.fitted_board("pico"))
    files = bundle.settings_file(spec) | files
    try:
        (folder / bundle.NEW_SETTINGS).unlink(missing_ok=True)
        bundle.write_files(folder, files)
    except OSError as error:
        raise UserError(f"cannot write to {folder}: {error.strerror}") from None
    print(f"Wrote {', '.join(files)} to {folder}")


@app.command("terminfo")
def install_terminfo(
    folder: Annotated[Path | None, typer.Option("--dir", help="By default ~/.terminfo.")] = None,
) -> None:
    """Install terminfo entries, so that curses programs can drive a panel."""
    folder = folder or Path(os.environ.get("TERMINFO") or Path.home() / ".terminfo")
    print(f"Installed {', '.join(terminfo.install(folder))} in {folder}")


def main() -> None:
    try:
        app(prog_name="qtp")
    except (UserError, PanelFault) as error:
        print(f"qtp: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UserError) else 1)
