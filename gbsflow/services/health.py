"""The health of each dataset, for monitoring."""

import time
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Literal, TypeAlias

from pydantic import BaseModel

from gbsflow.claims.model import ClaimsVersion, State, sources, stale_on
from gbsflow.claims.summary import Rows, Summary
from gbsflow.database.context import Context
from gbsflow.errors import UsageError, suggest
from gbsflow.mapping.dataset import built_in
from gbsflow.mapping.expectations import Expectations
from gbsflow.services.history import current_state

Health: TypeAlias = Literal["ok", "failed", "not loaded", "overdue", "stale"]

_BETWEEN_STAGES = 2
"""Seconds. A run holds no lock between two stages, and so looks interrupted for a moment."""


class DatasetHealth(BaseModel):
    name: str
    health: Health = "ok"
    """The gravest of its problems."""
    problems: list[str] = []
    last_run: str | None = None
    """The latest ingest that has ended."""
    last_status: str | None = None
    refreshed: datetime | None = None
    """When a run last loaded the data that the graph holds, or found it unchanged."""
    age_seconds: int | None = None
    rows: Rows | None = None
    expect: Expectations = Expectations()


def status(context: Context, names: Sequence[str] = ()) -> list[DatasetHealth]:
    """Judge the named datasets. By default, judge all that are loaded, or that a run has failed to load."""
    runs = context.state_folder.runs()
    if any(run.status == "interrupted" for run in {run.dataset: run for run in runs}.values()):
        time.sleep(_BETWEEN_STAGES)
        runs = context.state_folder.runs()
    state = current_state(context)
    ingests: dict[str, list[Summary]] = {name: [] for name in sources(state)}
    for run in runs:
        if run.action == "ingest" and run.status != "running":
            ingests.setdefault(run.dataset, []).append(run)
        elif run.action in ("remove", "undo") and run.has_finished and run.after is None:
            ingests.pop(run.dataset, None)
    watched = ingests.keys() | sources(state).keys()
    known = {*watched, *built_in(), *(run.dataset for run in runs)}
    if unknown := [name for name in names if name not in known]:
        raise UsageError(f'There is no dataset "{unknown[0]}". {suggest(unknown[0], known)}')
    return [_judge(name, state, ingests.get(name, [])) for name in sorted(set(names) or watched)]


def _judge(name: str, state: State, ingests: Sequence[Summary]) -> DatasetHealth:
    found, version = DatasetHealth(name=name), state.get(name)
    last = ingests[-1] if ingests else None
    if last:
        found.last_run, found.last_status = last.run, last.status
    problems: list[tuple[Health, str]] = [("failed", problem) for problem in _find_failures(last, version)]
    if version is None:
        problems.append(("not loaded", "The graph does not hold it."))
    else:
        confirmed = (run.started for run in ingests if run.has_finished and run.after == version.run)
        found.refreshed = max([version.made, *confirmed])
        age = datetime.now(UTC) - found.refreshed
        found.age_seconds, found.rows = int(age.total_seconds()), version.rows
        found.expect = Expectations.model_validate(version.expect)
        if not found.expect.allows_age(age):
            limit = found.expect.max_age
            problems.append(("overdue", f"It was refreshed {describe_age(age)} ago, and max_age is {limit}."))
        if changed := stale_on(state, name):
            problems.append(("stale", f"It builds on {', '.join(changed)}, which changed. Ingest it again."))
    found.health, found.problems = problems[0][0] if problems else "ok", [text for _, text in problems]
    return found


def _find_failures(last: Summary | None, version: ClaimsVersion | None) -> Iterator[str]:
    """Describe a failure that no later load has made good, even a load on another machine."""
    is_latest = last and not (version and version.made > last.started)
    if last and is_latest and last.status not in ("done", "unchanged"):
        outcome = "failed" if last.status == "failed" else f"was {last.status}"
        yield f"Run {last.run} {outcome}. {last.error or 'Run it again.'}"
    elif version and version.unreachable:
        yield f"Run {version.run} could not fetch {', '.join(version.unreachable)}."


def describe_age(age: timedelta) -> str:
    """Write a length of time in the largest unit of which it has at least two."""
    seconds = max(int(age.total_seconds()), 0)
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length} {unit}"
    return f"{seconds} s"
