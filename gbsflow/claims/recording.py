"""Keeps a run's stored summary true, however the run ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import perf_counter

from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Action, Summary
from gbsflow.errors import FetchError, GbsflowError, Refused, disk_errors
from gbsflow.fetch.masking import mask_secrets


@contextmanager
def recorded(state_folder: StateFolder, summary: Summary, stage: str) -> Iterator[None]:
    """Time a stage, and save the summary after it. A failure ends the run."""
    started, counted = perf_counter(), sum(summary.stages.values())
    try:
        with disk_errors(), state_folder.working(summary.run):
            try:
                yield
            finally:
                within = sum(summary.stages.values()) - counted
                summary.stages[stage] = perf_counter() - started - within
                summary.stages = {name: round(seconds, 3) for name, seconds in summary.stages.items()}
            state_folder.save(summary)
    except BaseException as error:
        failed = summary if isinstance(error, Refused) else summary.model_copy()
        failed.status = "refused" if isinstance(error, Refused) else "failed"
        message = str(error) if isinstance(error, GbsflowError) else mask_secrets(str(error))
        failed.error = message or type(error).__name__
        with suppress(OSError):
            # A fetch may be tried again, in the same folder.
            (state_folder.save if isinstance(error, FetchError) else state_folder.end)(failed)
        raise


@contextmanager
def operation(state_folder: StateFolder, dataset: str, action: Action) -> Iterator[Summary]:
    """Record a run that has only the write stage: an undo, a removal or a repair."""
    with disk_errors():
        summary = state_folder.begin(dataset, action)
    with recorded(state_folder, summary, "write"):
        yield summary
    summary.status = (
        "done" if summary.before != summary.after or summary.nodes or summary.arcs else "unchanged"
    )
    with disk_errors():
        state_folder.end(summary)
