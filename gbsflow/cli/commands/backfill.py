"""`gbsflow backfill`."""

import sys
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from gbsflow.cli.commands import ingest
from gbsflow.cli.output import JsonFlag, print_json, print_table
from gbsflow.cli.summaries import print_deletions

if TYPE_CHECKING:
    from gbsflow.pipeline.backfilling import Backfill


class Window(StrEnum):
    day = "day"
    week = "week"
    month = "month"
    year = "year"


def register(app: typer.Typer) -> None:
    app.command()(backfill)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a day such as 2026-03-02.') from None


def backfill(
    dataset: ingest.DatasetArgument,
    paths: ingest.Paths = None,
    name: ingest.NameOption = None,
    first: Annotated[
        date | None,
        typer.Option("--from", metavar="DATE", parser=_day, help="The first day, as in 2026-03-02."),
    ] = None,
    last: Annotated[
        date | None,
        typer.Option("--to", metavar="DATE", parser=_day, help="The last day, which is included."),
    ] = None,
    window: Annotated[
        Window, typer.Option(help="How much of an OAI-PMH harvest makes one run.")
    ] = Window.month,
    again: Annotated[bool, typer.Option("--again", help="Load days that are done, too.")] = False,
    on_error: ingest.OnErrorOption = ingest.OnError.abort,
    options: ingest.Options = None,
    schema: ingest.SchemaOption = None,
    mode: ingest.ModeOption = None,
    allow_deletions: ingest.AllowDeletions = False,
    force: ingest.Force = False,
    as_json: JsonFlag = False,
) -> None:
    """Load dated snapshots, dated files or OAI-PMH windows, oldest first, skipping what is done."""
    from gbsflow.errors import Stopped
    from gbsflow.pipeline import Request
    from gbsflow.pipeline.backfilling import Span, load_span
    from gbsflow.services.default_project import default_project
    from gbsflow.settings import prefect_api

    fields = ingest.request_fields(dataset, paths, name, on_error, options, schema, mode)
    request = Request(**fields, allow_deletions=allow_deletions, force=force)
    span = Span(first=first, last=last, window=window.value, again=again)
    try:
        if prefect_api():
            from gbsflow.flows.commands import backfill_through_prefect

            result = backfill_through_prefect(request, span)
        else:
            result = load_span(default_project().context, request, span)
    except Stopped as stop:
        _show(stop.result, as_json)
        raise
    _show(result, as_json)


def _show(result: "Backfill", as_json: bool) -> None:
    if as_json:
        print_json(result.model_dump(mode="json"))
        return
    loaded = {day: summary for day, summary in result.runs.items() if day != result.failed}
    counts = {"loaded": loaded, "skipped as done": result.skipped, "missing": result.missing}
    told = [f"{len(days):,} {what}" for what, days in counts.items() if days or what == "loaded"]
    print(f"{result.dataset}: {', '.join(told)}")
    if loaded:
        rows = [
            [day, each.run, each.rows.read, each.rows.rejected, each.nodes, each.arcs]
            for day, each in loaded.items()
        ]
        print_table(["day", "run", "rows", "rejected", "nodes", "arcs"], rows, grouped=True)
    for day, summary in loaded.items():
        print_deletions(summary, f"Deleted on {day}, by the file that had given it:")
        if summary.rejects:
            print(f"Rejected rows of {day}: {summary.rejects}")
    for warning in dict.fromkeys(warning for summary in loaded.values() for warning in summary.warnings):
        print(f"Warning: {warning}", file=sys.stderr)
