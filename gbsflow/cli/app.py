"""Assembles the commands into one application."""

import importlib
from typing import Annotated

import typer

# In the order of --help.
_COMMANDS = (
    "demo",
    "init",
    "ingest",
    "match",
    "query",
    "status",
    "history",
    "inspection",
    "review",
    "correct",
    "report",
    "export",
    "senses",
    "schema",
    "backfill",
    "serve",
    "notify",
    "db",
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"gbsflow {version('gbsflow')}")
        raise typer.Exit


def _global_options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Print gbsflow's version."),
    ] = False,
) -> None:
    pass


def build_app() -> typer.Typer:
    app = typer.Typer(
        name="gbsflow",
        help="Load the corpora of a field into Neo4j, validated against a GraphBRAIN Schema.",
        no_args_is_help=True,
        add_completion=False,
        context_settings={"max_content_width": 110},
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    app.callback()(_global_options)
    for module in _COMMANDS:
        importlib.import_module(f"gbsflow.cli.commands.{module}").register(app)
    return app
