"""The flows for the built-in graphs. Datasets that do not build on each other run side by side."""

import logging
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.futures import PrefectFuture, wait

from gbsflow.claims.summary import Summary
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.flows.credentials import flow_context, paths_for
from gbsflow.flows.logs import reports_errors
from gbsflow.flows.schedules import GRAPHS
from gbsflow.flows.sources import SOURCES_FILE
from gbsflow.flows.stages import load
from gbsflow.mapping.dataset import in_order
from gbsflow.pipeline.run import OnError, Request

log = logging.getLogger(__name__)

Loaded: TypeAlias = dict[str, Summary]


@flow(name="gbsflow-latin", persist_result=False)
@reports_errors
def latin(sources: dict[str, list[str]] | None = None, on_error: OnError = "abort") -> Loaded:
    """Load the Latin graph. The sources are paths or URLs by dataset."""
    return load_together(GRAPHS["latin"].datasets, sources or {}, on_error)


@flow(name="gbsflow-library", persist_result=False)
@reports_errors
def library(paths: list[str] | None = None, on_error: OnError = "abort", full: bool = False) -> Loaded:
    """Load library records from files, or harvest them from OAI-PMH endpoints."""
    return load_together(GRAPHS["library"].datasets, {"library": paths or []}, on_error, full)


@flow(name="gbsflow-learning", persist_result=False)
@reports_errors
def learning(paths: list[str] | None = None, on_error: OnError = "abort", full: bool = False) -> Loaded:
    """Load learning objects from files and packages, or harvest them from OAI-PMH endpoints."""
    return load_together(GRAPHS["learning"].datasets, {"learning": paths or []}, on_error, full)


def load_together(
    datasets: Sequence[str], sources: Mapping[str, list[str]], on_error: OnError, full: bool = False
) -> Loaded:
    """Load each dataset that has a source. One that fails holds back only those that require it.

    With `full`, OAI-PMH endpoints are harvested from the start.
    """
    if unknown := sorted(sources.keys() - set(datasets)):
        raise UsageError(f'This flow has no dataset "{unknown[0]}". {suggest(unknown[0], datasets)}')
    paths = {dataset: paths_for(dataset, sources.get(dataset)) for dataset in datasets}
    futures: dict[str, PrefectFuture[Summary]] = {}
    for dataset, mapping in in_order(datasets).items():
        if paths[dataset] or mapping.source.path:
            options = {"full": True} if full else {}
            request = Request(dataset=dataset, paths=paths[dataset], on_error=on_error, options=options)
            earlier = {name: futures[name] for name in (*mapping.requires, *mapping.uses) if name in futures}
            futures[dataset] = _submit_load(request, earlier, mapping.requires)
        else:
            log.warning(
                "%s is left out, because neither a parameter nor %s gives its source.", dataset, SOURCES_FILE
            )
    loaded, failures = {}, []
    for dataset, future in futures.items():
        try:
            loaded[dataset] = future.result()
        except GbsflowError as error:
            failures.append(f"{dataset}: {error}")
    if failures:
        raise GbsflowError("\n\n".join(failures))
    return loaded


def _submit_load(
    request: Request, earlier: Mapping[str, PrefectFuture[Summary]], required: Sequence[str]
) -> PrefectFuture[Summary]:
    """Submit a task that loads one dataset after the `earlier` ones, unless a `required` one failed."""

    # Prefect's own wait_for would hold a dataset back after a failure of one that it only uses.
    @task(
        name="dataset", task_run_name=request.dataset, cache_policy=NO_CACHE, persist_result=False, retries=0
    )
    def load_when_ready() -> Summary:
        wait(list(earlier.values()))
        if failed := [
            name for name in required if name in earlier and not earlier[name].state.is_completed()
        ]:
            raise GbsflowError(f"It was not run, because {' and '.join(failed)} failed.")
        return load(flow_context(), request)

    return load_when_ready.submit()
