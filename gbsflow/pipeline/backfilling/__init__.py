"""Loading a range of days, oldest first.

Progress is part of a dataset's claims (`Version.days`), which the graph holds. So it stays true when a state
folder is lost, a run is undone, or the graph is emptied.
"""

import logging
import os
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import Unpack

from pydantic import BaseModel

from gbsflow.claims.recording import operation
from gbsflow.claims.state_folder import Store
from gbsflow.claims.summary import Refused, Summary
from gbsflow.errors import GbsflowError, UsageError, disk_errors
from gbsflow.mapping.dataset import Dataset, load_dataset
from gbsflow.pipeline import Request, execute
from gbsflow.pipeline.api import Settings, request_for, validated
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


class Stopped(GbsflowError):
    """A backfill that failed on a day. The days before it are loaded."""

    def __init__(self, account: Backfill) -> None:
        super().__init__(account)
        self.account = account

    def __str__(self) -> str:
        return (
            f"{self.account.error}\nThe backfill of {self.account.dataset} stopped at {self.account.failed}. "
            "Run it again to resume there."
        )


def backfill(
    dataset: str | os.PathLike[str],
    *sources: str | os.PathLike[str],
    first: date | str | None = None,
    last: date | str | None = None,
    window: Window = "month",
    again: bool = False,
    **settings: Unpack[Settings],
) -> Backfill:
    """Load a dataset's dated snapshots, dated files or harvest windows, oldest first, skipping what is done.

    The first failure raises `Stopped`, which has the account so far.
    """
    request = request_for(dataset, [os.fspath(source) for source in sources], dict(settings))
    return load_span(request, validated(Span, first=first, last=last, window=window, again=again))


def load_span(request: Request, span: Span, load: Callable[[Request], Summary] = execute) -> Backfill:
    if span.first and span.last and span.first > span.last:
        raise UsageError(f"--from ({span.first}) is later than --to ({span.last}).")
    dataset = load_dataset(request.dataset, request.schema_file)
    account = Backfill(dataset=dataset.name)
    with disk_errors():
        if series := Series(request, dataset):
            steps = _days(series, span, account)
        elif takes_windows(request, dataset):
            steps = _windows(request, dataset, span, account)
        else:
            raise UsageError(
                f"{series.shown} has no dates to backfill. Give a path or URL that holds {{date}}, a folder "
                "of dated files or snapshots, or an OAI-PMH endpoint."
            )
        for day, find in steps:
            try:
                if step := find(day):
                    log.info("Loading %s of %s", day, dataset.name)
                    account.runs[day] = load(step)
                else:
                    account.missing.append(day)
            except UsageError:
                raise
            except GbsflowError as error:
                if isinstance(error, Refused):
                    account.runs[day] = error.summary
                account.failed, account.error = day, str(error)
                raise Stopped(account) from error
    if not (account.runs or account.skipped):
        log.warning("%s has nothing for these days.", series.shown)
    return account


_Steps = Iterator[tuple[date, Callable[[date], Request | None]]]


def _days(series: Series, span: Span, account: Backfill) -> _Steps:
    if not (series.remote or any(series.local.values())):
        raise GbsflowError(f"No file matches {series.shown}.")
    held = _held(account.dataset)
    latest = max(held, default=None)
    first, last = span.first or date.min, span.last or date.max
    if series.remote:
        last = span.last or date.today()
        first = span.first or min(latest or last - timedelta(FIRST_DAYS - 1), last)
    if latest and latest > last and not (series.pieces or span.again):
        log.warning("The graph holds the later snapshot of %s. To go back all the same, add --again.", latest)
    # Pieces must end up applied in order, so after one of them all later ones follow, even beyond the span.
    later = sorted(day for day in held if day > last) if series.pieces else []
    for day in [*series.days(first, last), *later]:
        if account.runs:
            done = False
        elif day > last:
            done = bool(held[day])
        elif latest and day < latest and not series.pieces:
            done = not span.again
        else:
            done = not span.again and day in held and held[day] == series.digest(day)
        if not done:
            yield day, series.on
        elif day <= last:
            account.skipped.append(day)


def _windows(request: Request, dataset: Dataset, span: Span, account: Backfill) -> _Steps:
    if span.first is None:
        raise UsageError("A harvest in windows needs its first day. Add --from DATE.")
    held = {} if span.again else _held(dataset.name)
    steps = {}
    for dated, step in windows(request, dataset, span.first, span.last or date.today(), span.window):
        if dated.digest and held.get(dated.day) == dated.digest:
            account.skipped.append(dated.day)
        else:
            steps[dated.day] = step
    return ((day, steps.get) for day in steps)


def _held(dataset: str) -> dict[date, str]:
    """The days that the graph holds of a dataset, once a write that was cut short is finished."""
    store = Store()
    state, settled = graph_state(store)
    if dataset in state and not settled:
        from gbsflow.database.write.transition import writing

        with operation(store, dataset, "repair") as summary, writing(store, summary) as writer:
            writer.replace(dataset, writer.state.get(dataset))
            state = writer.state
    return state[dataset].days if dataset in state else {}
