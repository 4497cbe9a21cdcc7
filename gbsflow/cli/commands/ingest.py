"""`gbsflow ingest` and `gbsflow check`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gbsflow.cli.output import JsonFlag, parse_pairs
from gbsflow.cli.summaries import show_run

if TYPE_CHECKING:
    from gbsflow.claims.summary import Summary


class OnError(StrEnum):
    abort = "abort"
    quarantine = "quarantine"


class Mode(StrEnum):
    snapshot = "snapshot"
    pieces = "pieces"


DatasetArgument = Annotated[str, typer.Argument(help="A built-in dataset's name, or a mapping file.")]
Paths = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[PATH_OR_URL]...", help="Files, folders, archives or URLs, in place of the mapping's."
    ),
]
NameOption = Annotated[
    str | None,
    typer.Option("--as", metavar="NAME", help="The dataset's name, in place of the mapping's."),
]
OnErrorOption = Annotated[OnError, typer.Option(help="Stop at invalid rows, or set them aside and go on.")]
Options = Annotated[
    list[str] | None, typer.Option("--option", "-o", metavar="NAME=VALUE", help="An option of the connector.")
]
SchemaOption = Annotated[str | None, typer.Option(metavar="FILE", help="A schema in place of the mapping's.")]
ModeOption = Annotated[
    Mode | None, typer.Option(help="Whether the source is whole, or a piece that deletes nothing.")
]
AllowDeletions = Annotated[
    bool,
    typer.Option(
        "--allow-deletions",
        help="Allow deleting over a fifth of the dataset, or the data of a file that now seems damaged.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Read the source even if it seems unchanged.")]


def register(app: typer.Typer) -> None:
    app.command()(ingest)
    app.command()(check)


def ingest(
    dataset: DatasetArgument,
    paths: Paths = None,
    name: NameOption = None,
    on_error: OnErrorOption = OnError.abort,
    options: Options = None,
    schema: SchemaOption = None,
    mode: ModeOption = None,
    allow_deletions: AllowDeletions = False,
    force: Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Make the graph equal to a dataset's source."""
    common = request_fields(dataset, paths, name, on_error, options, schema, mode)
    show_run(lambda: _run(**common, allow_deletions=allow_deletions, force=force), as_json)


def check(
    dataset: DatasetArgument,
    paths: Paths = None,
    name: NameOption = None,
    on_error: OnErrorOption = OnError.abort,
    options: Options = None,
    schema: SchemaOption = None,
    mode: ModeOption = None,
    import_files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write files and a command for neo4j-admin's importer."),
    ] = None,
    force: Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Validate a dataset and count what a run would write, with no database."""
    common = request_fields(dataset, paths, name, on_error, options, schema, mode)
    show_run(lambda: _run(**common, check=True, import_files=import_files, force=force), as_json)
    if import_files and not as_json:
        print(f"To import into an empty, stopped server: sh {import_files / 'import.sh'}")


def request_fields(
    dataset: str,
    paths: list[str] | None,
    name: str | None,
    on_error: OnError,
    options: list[str] | None,
    schema: str | None,
    mode: Mode | None,
) -> dict[str, Any]:
    return {
        "dataset": dataset,
        "name": name,
        "paths": paths or [],
        "on_error": on_error.value,
        "options": parse_pairs(options, "--option"),
        "schema_file": schema,
        "mode": mode and mode.value,
    }


def _run(**fields: Any) -> "Summary":
    from gbsflow.pipeline import Request, execute
    from gbsflow.services.default_project import default_project
    from gbsflow.settings import prefect_api

    request = Request(**fields)
    if not request.check and prefect_api():
        from gbsflow.flows.commands import ingest_through_prefect

        return ingest_through_prefect(request)
    return execute(default_project().context, request)
