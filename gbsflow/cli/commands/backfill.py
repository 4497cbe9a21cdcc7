"""`gbsflow backfill`."""

import sys
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from gbsflow.cli.commands import ingest
from gbsflow.cli.output import JsonFlag, print_json, print_table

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
    as_json: JsonFlag = False,
) -> None:
    """Load dated snapshots, dated files or OAI-PMH windows, oldest first, skipping what is done."""
    from gbsflow.common.settings import prefect_api
    from gbsflow.pipeline import Request
    from gbsflow.pipeline.backfilling import Span, Stopped, load_span

    fields = ingest.request_fields(dataset, paths, on_error, options, schema, mode)
    request = Request(**fields, allow_deletions=allow_deletions)
    span = Span(first=first, last=last, window=window.value, again=again)
    try:
        if prefect_api():
            from gbsflow.flows.commands import backfill_through_prefect

            account = backfill_through_prefect(request, span)
        else:
            account = load_span(request, span)
    except Stopped as stop:
        _show(stop.account, as_json)
        raise
    _show(account, as_json)


def _show(account: "Backfill", as_json: bool) -> None:
    if as_json:
        print_json(account.model_dump(mode="json"))
        return
    loaded = {day: summary for day, summary in account.runs.items() if day != account.failed}
    counts = {"loaded": loaded, "skipped as done": account.skipped, "missing": account.missing}
    told = [f"{len(days):,} {what}" for what, days in counts.items() if days or what == "loaded"]
    print(f"{account.dataset}: {', '.join(told)}")
    if loaded:
        rows = [
            [day, each.run, each.rows.read, each.rows.rejected, each.nodes, each.arcs]
            for day, each in loaded.items()
        ]
        print_table(["day", "run", "rows", "rejected", "nodes", "arcs"], rows, grouped=True)
    for day, summary in loaded.items():
        if summary.rejects:
            print(f"Rejected rows of {day}: {summary.rejects}")
    for warning in dict.fromkeys(warning for summary in loaded.values() for warning in summary.warnings):
        print(f"Warning: {warning}", file=sys.stderr)
