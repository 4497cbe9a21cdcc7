"""The `gbsflow` command."""

import importlib
import pkgutil
import sys

import typer

from gbsflow.cli import commands
from gbsflow.cli.terminal import terminal
from gbsflow.errors import GbsflowError, UsageError, disk_errors


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="gbsflow",
        help="Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema.",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(lambda: None)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main() -> None:
    try:
        with terminal(), disk_errors():
            build_app()()
    except GbsflowError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
