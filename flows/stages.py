"""One run of one dataset, with a Prefect task for each stage."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE

from gbsflow import pipeline
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import FetchError, HttpStatusError, Refused
from gbsflow.flows import artifacts

T = TypeVar("T")

FETCH_WAITS = [3.0, 15.0, 60.0]
"""Seconds before each further attempt at fetching."""


def load(context: Context, request: pipeline.Request) -> Summary:
    """`pipeline.execute`, inside a flow run."""
    label = Path(request.dataset).stem + (f" {request.dated.day}" if request.dated else "")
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
    summary = pipeline.finish(run)
    logger = get_run_logger()
    logger.info("%s", artifacts.headline(summary))
    for problem in (*summary.violations, *summary.conflicts, *summary.warnings):
        logger.warning("%s", problem)
    artifacts.publish(summary)
    return summary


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
    )(lambda: stage(given))()


def _is_transient(task: Any, task_run: Any, state: State[Any]) -> bool:
    return isinstance(state.data, FetchError) and not isinstance(state.data, HttpStatusError)
