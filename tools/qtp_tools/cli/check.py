"""Commands that check the firmware: scenarios and the benchmark."""

import json
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import track
from rich.table import Table

from qtp_tools.errors import UserError
from qtp_tools.scenario.file import read_scenario
from qtp_tools.scenario.play import Level, play

app = typer.Typer()


@app.command()
def replay(
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIO...")],
    on: Annotated[Level, typer.Option(help="What runs the panel.")] = Level.CORE,
    uf2: Annotated[Path | None, typer.Option(help="MicroPython, for --on rp2040.")] = None,
    png: Annotated[
        Path | None, typer.Option(help="Save the display here, as the scenario leaves it.")
    ] = None,
) -> None:
    """Play scenario files. Exits with 1 if an expectation failed, and 2 for a malformed file."""
    if png and len(scenarios) > 1:
        raise UserError("--png goes with one scenario")
    failed = False
    for scenario in [read_scenario(path) for path in scenarios]:
        report = play(scenario, on, uf2, png)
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
