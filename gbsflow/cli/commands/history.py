"""`gbsflow datasets`, `runs`, `undo` and `remove`."""

from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, print_json, print_table
from gbsflow.cli.summaries import show_run


def register(app: typer.Typer) -> None:
    for command in (datasets, runs, undo, remove):
        app.command()(command)


def datasets(as_json: JsonFlag = False) -> None:
    """List the built-in and the loaded datasets."""
    found = gbsflow.datasets()
    if as_json:
        print_json([each.model_dump(mode="json") for each in found])
        return
    rows = [
        (
            each.name,
            f"stale: {', '.join(each.stale_on)} changed" if each.stale_on else each.status,
            each.nodes,
            each.arcs,
            each.run,
            each.description,
        )
        for each in found
    ]
    print_table(("dataset", "status", "nodes", "arcs", "run", "description"), rows, grouped=True)


def runs(
    dataset: Annotated[str | None, typer.Argument(help="Only the runs of this dataset.")] = None,
    limit: Annotated[int | None, typer.Option(min=1, help="At most this many. The table shows 20.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List runs, newest first."""
    found = gbsflow.runs(dataset)
    if as_json:
        print_json([each.model_dump(mode="json") for each in found[:limit]])
        return
    rows = [
        (
            each.run,
            each.dataset,
            each.action,
            each.status,
            each.rows.read,
            each.rows.rejected,
            each.nodes,
            each.arcs,
        )
        for each in found[: limit or 20]
    ]
    print_table(
        ("run", "dataset", "action", "status", "rows", "rejected", "nodes", "arcs"), rows, grouped=True
    )


def undo(
    run: Annotated[str, typer.Argument(help='A run\'s name, the start or end of it, or "last".')],
    as_json: JsonFlag = False,
) -> None:
    """Put a dataset back as it was before a run."""
    show_run(lambda: gbsflow.undo(run), as_json)


def remove(
    dataset: Annotated[str, typer.Argument(help="A dataset's name, or its mapping file.")],
    as_json: JsonFlag = False,
) -> None:
    """Take a whole dataset out of the graph. `undo` brings it back."""
    show_run(lambda: gbsflow.remove(dataset), as_json)
