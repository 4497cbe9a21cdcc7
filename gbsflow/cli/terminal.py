"""Notices and progress bars on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gbsflow.common import progress


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a progress bar redirects it.
        with suppress(OSError):  # A closed pipe must not stop a run.
            print(record.getMessage(), file=sys.stderr)


@contextmanager
def _bar(what: str, total: int | None) -> Iterator[progress.Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    count = TextColumn("{task.fields[count]}")
    columns = TextColumn("{task.description:<12}"), BarColumn(), count, TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bars:
        task = bars.add_task(what, total=total, count="")

        def advance(done: int) -> None:
            so_far = f"{bars.tasks[0].completed + done:,.0f}"
            bars.update(task, advance=done, count=f"{so_far} of {total:,}" if total else so_far)

        yield advance


@contextmanager
def terminal() -> Iterator[None]:
    logger, handler = logging.getLogger("gbsflow"), _Notices()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    logger.propagate = False
    if sys.stderr.isatty():
        with progress.shown_by(_bar):
            yield
    else:
        yield
