"""The flows for one dataset: a load, and a backfill."""

from datetime import date
from pathlib import Path
from typing import Any

from prefect import flow
from prefect.runtime import flow_run

from gbsflow.claims.summary import Summary
from gbsflow.flows.credentials import flow_context, paths_for
from gbsflow.flows.logs import reports_errors
from gbsflow.flows.stages import load
from gbsflow.mapping.dataset import find_mapping
from gbsflow.mapping.model import Mode
from gbsflow.mapping.yaml_file import read_mapping
from gbsflow.pipeline.backfilling import Backfill, Span, load_span
from gbsflow.pipeline.backfilling.windows import Window
from gbsflow.pipeline.run import OnError, Request


def _run_name() -> str:
    return flow_run.parameters.get("name") or Path(flow_run.parameters["dataset"]).stem


@flow(name="gbsflow-dataset", flow_run_name=_run_name, persist_result=False)
@reports_errors
def ingest(
    dataset: str,
    paths: list[str] | None = None,
    on_error: OnError = "abort",
    options: dict[str, Any] | None = None,
    schema_file: str | None = None,
    mode: Mode | None = None,
    allow_deletions: bool = False,
    force: bool = False,
    name: str | None = None,
) -> Summary:
    """Make the graph equal to one dataset's source. The dataset is a built-in name or a mapping file."""
    return load(
        flow_context(),
        _request(dataset, paths, on_error, options, schema_file, mode, allow_deletions, force, name),
    )


@flow(name="gbsflow-backfill", flow_run_name=_run_name, persist_result=False)
@reports_errors
def backfill(
    dataset: str,
    first: date | None = None,
    last: date | None = None,
    paths: list[str] | None = None,
    window: Window = "month",
    again: bool = False,
    on_error: OnError = "abort",
    options: dict[str, Any] | None = None,
    schema_file: str | None = None,
    mode: Mode | None = None,
    allow_deletions: bool = False,
    force: bool = False,
    name: str | None = None,
) -> Backfill:
    """Load dated snapshots, dated files or harvest windows, oldest first, skipping the loaded days."""
    request = _request(dataset, paths, on_error, options, schema_file, mode, allow_deletions, force, name)
    return load_days(request, Span(first=first, last=last, window=window, again=again))


def load_days(request: Request, span: Span) -> Backfill:
    """`load_span`, inside a flow run."""
    return load_span(flow_context(), request, span, load)


def _request(
    dataset: str,
    paths: list[str] | None,
    on_error: OnError,
    options: dict[str, Any] | None,
    schema_file: str | None,
    mode: Mode | None,
    allow_deletions: bool,
    force: bool,
    name: str | None,
) -> Request:
    return Request(
        dataset=dataset,
        name=name,
        paths=paths_for(name or read_mapping(find_mapping(dataset))[0].name, paths),
        on_error=on_error,
        options=options or {},
        schema_file=schema_file,
        mode=mode,
        allow_deletions=allow_deletions,
        force=force,
    )
