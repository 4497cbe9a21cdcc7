"""Loading a range of days, oldest first.

Progress is stored with a dataset's claims, in `ClaimsVersion.days`, and the graph holds their backup.
So the progress stays true when a state folder is lost, a run is undone, or the graph is emptied.
"""

import logging
from collections.abc import Callable, Iterator
from datetime import date, timedelta

from pydantic import BaseModel

from gbsflow.claims.recording import operation
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError, PartlyLoaded, Refused, Stopped, UsageError, disk_errors
from gbsflow.mapping.dataset import Dataset, load_dataset
from gbsflow.pipeline import Request, execute
from gbsflow.pipeline.backfilling.windows import Window, takes_windows, windows
from gbsflow.pipeline.series import Series
from gbsflow.pipeline.stages import graph_state

log = logging.getLogger(__name__)

FIRST_DAYS = 31
"""With no first day and nothing loaded yet, a server is asked for this many."""


class Span(BaseModel):
    """Which days to load. Both ends are included."""

    first: date | None = None
    last: date | None = None
    window: Window = "month"
    again: bool = False
    """Load days that are done, too."""


class Backfill(BaseModel):
    dataset: str
    runs: dict[date, Summary] = {}
    """By day, or by a window's first day."""
    skipped: list[date] = []
    """Days that are done, or older than the snapshot that the graph holds."""
    missing: list[date] = []
    """Days for which the server has nothing."""
    failed: date | None = None
    error: str | None = None


def load_span(
    context: Context, request: Request, span: Span, load: Callable[[Context, Request], Summary] = execute
) -> Backfill:
    """Load each day of the span that is not loaded yet, by a call of `load`. A failure raises `Stopped`."""
    if span.first and span.last and span.first > span.last:
        raise UsageError(f"--from ({span.first}) is later than --to ({span.last}).")
    dataset = load_dataset(request.dataset, request.schema_file, request.name)
    result = Backfill(dataset=dataset.name)
    with disk_errors():
        if series := Series(request, dataset, context.settings):
            steps = _days(context, series, span, result)
        elif takes_windows(request, dataset):
            steps = _windows(context, request, dataset, span, result)
        else:
            raise UsageError(
                f"{series.shown} has no dates to backfill. Give a path or URL that holds {{date}}, a folder "
                "of dated files or snapshots, or an OAI-PMH endpoint."
            )
        for day, find in steps:
            try:
                if step := find(day):
                    log.info("Loading %s of %s", day, dataset.name)
                    result.runs[day] = load(context, step)
                else:
                    result.missing.append(day)
            except UsageError:
                raise
            except GbsflowError as error:
                if isinstance(error, Refused | PartlyLoaded):
                    result.runs[day] = error.summary
                result.failed, result.error = day, str(error)
                raise Stopped(result) from error
    if not (result.runs or result.skipped):
        log.warning("%s has nothing for these days.", series.shown)
    return result


_Steps = Iterator[tuple[date, Callable[[date], Request | None]]]


def _days(context: Context, series: Series, span: Span, result: Backfill) -> _Steps:
    if not (series.remote or any(series.local.values())):
        raise GbsflowError(f"No file matches {series.shown}.")
    loaded = _loaded_days(context, result.dataset)
    latest = max(loaded, default=None)
    first, last = span.first or date.min, span.last or date.max
    if series.remote:
        last = span.last or date.today()
        first = span.first or min(latest or last - timedelta(FIRST_DAYS - 1), last)
    if latest and latest > last and not (series.pieces or span.again):
        log.warning("The graph holds the later snapshot of %s. To go back all the same, add --again.", latest)
    # Pieces must end up applied in order, so after one of them all later ones follow, even beyond the span.
    later = sorted(day for day in loaded if day > last) if series.pieces else []
    for day in [*series.days(first, last), *later]:
        if result.runs:
            done = False
        elif day > last:
            done = bool(loaded[day])
        elif latest and day < latest and not series.pieces:
            done = not span.again
        else:
            again = span.again or series.request.force
            done = not again and day in loaded and loaded[day] == series.digest(day)
        if not done:
            yield day, series.on
        elif day <= last:
            result.skipped.append(day)


def _windows(context: Context, request: Request, dataset: Dataset, span: Span, result: Backfill) -> _Steps:
    if span.first is None:
        raise UsageError("A harvest in windows needs its first day. Add --from DATE.")
    loaded = {} if span.again or request.force else _loaded_days(context, dataset.name)
    steps = {}
    for dated, step in windows(request, dataset, span.first, span.last or date.today(), span.window):
        if dated.digest and loaded.get(dated.day) == dated.digest:
            result.skipped.append(dated.day)
        else:
            steps[dated.day] = step
    return ((day, steps.get) for day in steps)


def _loaded_days(context: Context, dataset: str) -> dict[date, str]:
    """Finish any interrupted write, and return the days of a dataset that the graph holds."""
    state_folder = context.state_folder
    state, intact = graph_state(context)
    if dataset in state and not intact:
        from gbsflow.database.write.transition import writing

        with operation(state_folder, dataset, "repair") as summary, writing(context, summary) as writer:
            writer.replace(dataset, writer.state.get(dataset))
            state = writer.state
    return state[dataset].days if dataset in state else {}
