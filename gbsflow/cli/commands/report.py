"""`gbsflow report`: a run as a web page."""

from pathlib import Path
from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, print_json


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    run: Annotated[str, typer.Argument(help='A run\'s name, the start or end of it, or "last".')] = "last",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file or folder. By default, report-RUN.html.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write what a run read, wrote and rejected as one HTML file that works offline."""
    path = gbsflow.write_report(run, output)
    if as_json:
        print_json({"path": str(path)})
    else:
        print(path)
