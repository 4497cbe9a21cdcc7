"""Finds the jobs that `gbsflow serve` schedules: built-in graphs, and mappings that have a `schedule`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.flows.sources import SOURCES_FILE, listed_sources
from gbsflow.mapping.dataset import load_dataset
from gbsflow.pipeline.inputs import own_locations
from gbsflow.pipeline.templates import is_template
from gbsflow.stages.read.connectors import find_connector


@dataclass(frozen=True)
class Graph:
    datasets: Sequence[str]
    cron: str
    harvests: bool = False


GRAPHS = {
    "latin": Graph(
        ("latin-wordnet", "semeval-latin", "wikidata-authors", "latinise", "latin-links"), "0 2 * * *"
    ),
    "library": Graph(("library",), "0 3 * * *", harvests=True),
    "learning": Graph(("learning",), "30 3 * * *", harvests=True),
}
SEARCHED = (".", "mappings")


@dataclass(frozen=True)
class Job:
    name: str
    flow: str
    cron: str
    where: str = ""
    """The file and line that give the schedule."""
    parameters: dict[str, object] = field(default_factory=dict)


def find_jobs(named: Sequence[str], full_schedule: str | None = None) -> list[Job]:
    """Return the jobs of the named graphs, mappings and folders. By default, search the working folder.

    `full_schedule` is the cron expression for full harvests of the built-in graphs.
    """
    listed = listed_sources()
    if not named:
        graphs = [name for name, graph in GRAPHS.items() if listed.keys() & set(graph.datasets)]
        named = [*graphs, *(folder for folder in SEARCHED if Path(folder).is_dir())]
    jobs: dict[str, Job] = {}
    for name in named:
        for job in _find_named_jobs(name, listed):
            if jobs.setdefault(job.name, job).parameters != job.parameters:
                raise GbsflowError(f'{job.where}: another schedule is called "{job.name}" too. Rename one.')
    if full_schedule:
        harvests = [job.flow for job in jobs.values() if job.flow in GRAPHS and GRAPHS[job.flow].harvests]
        if not harvests:
            raise UsageError(
                "--full-schedule is for the graphs library and learning, and neither is scheduled. "
                "For a mapping, set full_schedule in its file."
            )
        for name in harvests:
            jobs[f"{name}-full"] = Job(f"{name}-full", name, full_schedule, "--full-schedule", {"full": True})
    return list(jobs.values())


def _find_named_jobs(name: str, listed: dict[str, list[str]]) -> Iterator[Job]:
    path = Path(name).expanduser()
    if name in GRAPHS:
        yield Job(name, name, GRAPHS[name].cron)
    elif path.is_dir():
        for file in sorted(path.glob("*.y*ml")):
            if re.search(rb"(?m)^(?:full_)?schedule *:", file.read_bytes()):
                yield from _mapping_jobs(file, listed)
    elif path.is_file():
        yield from _mapping_jobs(path, listed)
    else:
        known = [*GRAPHS, *map(str, Path().glob("*.y*ml"))]
        raise UsageError(
            f'"{name}" is not a built-in graph, a mapping file or a folder. {suggest(name, known)}'
        )


def _mapping_jobs(path: Path, listed: dict[str, list[str]]) -> Iterator[Job]:
    dataset = load_dataset(str(path.absolute()))
    source, where = dataset.mapping.source, dataset.lines.at(("schedule",))
    if not dataset.mapping.schedule:
        raise UsageError(f'{path} has no schedule. Add one, such as schedule: "0 2 * * *" for 02:00 UTC.')
    if not (listed.get(dataset.name) or source.path):
        raise GbsflowError(f"{where}: a scheduled dataset needs source.path, or a line in {SOURCES_FILE}.")
    # Every day's piece counts, so a run catches up on those that came while nothing was running.
    catches_up = source.mode == "pieces" and any(
        map(is_template, listed.get(dataset.name) or own_locations(dataset))
    )
    flow = "backfill" if catches_up else "dataset"
    job = Job(dataset.name, flow, dataset.mapping.schedule, where, {"dataset": str(dataset.path)})
    if dataset.mapping.expect.max_rejects is not None:
        job.parameters["on_error"] = "quarantine"
    yield job
    if cron := dataset.mapping.full_schedule:
        where = dataset.lines.at(("full_schedule",))
        if not (source.connector and find_connector(dataset, source.connector).has_option("full")):
            raise GbsflowError(
                f"{where}: full_schedule needs a connector with the option full, as for OAI-PMH. "
                "Any other source is read in full by every run, so remove the line."
            )
        parameters = job.parameters | {"options": {"full": True}}
        yield replace(job, name=f"{job.name}-full", cron=cron, where=where, parameters=parameters)
