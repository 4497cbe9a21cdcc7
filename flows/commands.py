"""Runs a command as a Prefect flow run, with the command's own output and exit code."""

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

from prefect import Flow, flow, get_client

from gbsflow.claims.summary import Summary
from gbsflow.errors import GbsflowError
from gbsflow.fetch import redact
from gbsflow.flows import dataset
from gbsflow.flows.credentials import flow_context
from gbsflow.flows.logs import hide_prefect_logs, reports_errors
from gbsflow.flows.stages import load
from gbsflow.pipeline import Request, execute
from gbsflow.pipeline.backfilling import Backfill, Span, load_span
from gbsflow.services.default_project import default_project
from gbsflow.settings import prefect_api

log = logging.getLogger(__name__)
T = TypeVar("T")


def ingest_through_prefect(request: Request) -> Summary:
    if not _check_prefect():
        return execute(default_project().context, request)
    return _run_as_flow(dataset.ingest, request, lambda: load(flow_context(), request))


def backfill_through_prefect(request: Request, span: Span) -> Backfill:
    if not _check_prefect():
        return load_span(default_project().context, request, span)
    return _run_as_flow(dataset.backfill, request, lambda: dataset.load_days(request, span))


def api_problem() -> str | None:
    """Return the reason why the configured Prefect API cannot be used, or None if it can."""
    client = get_client(sync_client=True)
    try:
        with client:
            client.read_flows(limit=1)
    except Exception as error:  # Prefect wraps those of httpx in several ways.
        status = getattr(getattr(error, "response", None), "status_code", None)
        url = redact(prefect_api() or "")
        return f"Prefect at {url} answers with status {status}" if status else f"No Prefect answers at {url}"
    return None


def _check_prefect() -> bool:
    """Return whether Prefect can be used for this run.

    An unreachable server is an error only if PREFECT_API_URL names it, since a profile often outlives its
    server.
    """
    hide_prefect_logs()
    if problem := api_problem():
        if "PREFECT_API_URL" in os.environ:
            raise GbsflowError(
                f"{problem}; start it, or correct PREFECT_API_URL, or unset it to run without Prefect."
            )
        log.warning("%s, which your Prefect settings name, so this run goes without it.", problem)
    return not problem


def _run_as_flow(deployed: Flow[..., Any], request: Request, work: Callable[[], T]) -> T:
    """Run `work` as a flow with the name of the flow `deployed`.

    The request is not a flow parameter, since its URLs or options may hold a credential.
    """
    name = request.label
    as_flow = flow(name=deployed.name, flow_run_name=lambda: name, persist_result=False, retries=0)
    return cast(T, as_flow(reports_errors(work))())
