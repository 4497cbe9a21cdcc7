"""One run of one dataset, with a Prefect task for each stage."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from gbsflow import pipeline
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import FetchError, HttpStatusError, PartlyLoaded, Refused
from gbsflow.fetch import retries
from gbsflow.flows import artifacts

T = TypeVar("T")

FETCH_WAITS = [3.0, 15.0, 60.0]
"""Seconds before each further attempt at fetching."""
LONGEST_FETCH_WAIT = 7200
"""If a source asks for a longer wait, in seconds, the run fails instead of holding its worker."""


def load(context: Context, request: pipeline.Request) -> Summary:
    """`pipeline.execute`, inside a flow run."""
    label = request.label + (f" {request.dated.day}" if request.dated else "")
    run = _run_as_task("begin", label, partial(pipeline.begin, context), request)
    try:
        for stage in pipeline.STAGES:
            if run.summary.status == "running":
                run = _run_as_task(stage.__name__, label, stage, run)
    except Refused as refusal:
        artifacts.publish(refusal.summary)
        raise
    except FetchError:
        # The engine left the run open for another attempt, and there will be none.
        run.state_folder.end(run.state_folder.run(run.summary.run))
        raise
    return _run_as_task("report", label, _report, run)


def _report(run: pipeline.Run) -> Summary:
    try:
        summary = pipeline.finish(run)
    except PartlyLoaded as failure:
        _publish(failure.summary)
        raise
    _publish(summary)
    return summary


def _publish(summary: Summary) -> None:
    logger = get_run_logger()
    logger.info("%s", artifacts.headline(summary))
    for problem in (*summary.violations, *summary.conflicts, *summary.warnings):
        logger.warning("%s", problem)
    artifacts.publish(summary)


def _run_as_task(name: str, label: str, stage: Callable[[Any], T], given: object) -> T:
    """Run a stage as a task. The input is closed over, so that Prefect neither hashes nor stores it."""
    return task(
        name=name,
        description=getattr(stage, "func", stage).__doc__,
        task_run_name=lambda: f"{label}: {name}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(FETCH_WAITS) if stage is pipeline.fetch else 0,
        retry_delay_seconds=FETCH_WAITS,
        retry_condition_fn=_is_transient,
    )(_wait_as_asked(lambda: stage(given)))()


def _wait_as_asked(attempt: Callable[[], T]) -> Callable[[], T]:
    """Make each further attempt wait for the time that the source named, since Prefect's delays are fixed."""
    not_before = 0.0

    def call() -> T:
        nonlocal not_before
        if (remaining := not_before - time.monotonic()) > 0:
            get_run_logger().info("Waiting %.0f s more, as the source asks", remaining)
            retries.sleep(remaining)
        try:
            return attempt()
        except FetchError as error:
            not_before = time.monotonic() + (error.retry_after or 0)
            raise

    return call


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    error = state.data
    if not isinstance(error, FetchError) or isinstance(error, HttpStatusError):
        return False
    return (error.retry_after or 0) <= LONGEST_FETCH_WAIT
