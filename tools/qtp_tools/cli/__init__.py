"""The `qtp` command."""

import sys

import typer

from qtp_tools.cli import board, care, check, host, simulate, wiring
from qtp_tools.errors import PanelFault, UserError

app = typer.Typer(
    help="An open replacement for grifo's QTP operator panels.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)
for _group in (simulate, board, care, wiring, host, check):
    app.add_typer(_group.app)


def main() -> None:
    try:
        app(prog_name="qtp")
    except (UserError, PanelFault) as error:
        print(f"qtp: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UserError) else 1)
