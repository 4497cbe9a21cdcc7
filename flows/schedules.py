"""Finds the jobs that `gbsflow serve` schedules: built-in graphs, and mappings that have a `schedule`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.flows.sources import SOURCES_FILE, listed_sources
from gbsflow.mapping.dataset import load_dataset
from gbsflow.pipeline.inputs import own_locations
from gbsflow.pipeline.templates import is_template


@dataclass(frozen=True)
class Graph:
    datasets: Sequence[str]
    cron: str


GRAPHS = {
    "latin": Graph(
        ("latin-wordnet", "semeval-latin", "wikidata-authors", "latinise", "latin-links"), "0 2 * * *"
    ),
    "library": Graph(("library",), "0 3 * * *"),
    "learning": Graph(("learning",), "30 3 * * *"),
}
SEARCHED = (".", "mappings")


@dataclass(frozen=True)
class Job:
    name: str
    flow: str
    cron: str
    where: str = ""
    """The file and line that give the schedule."""
    parameters: dict[str, str] = field(default_factory=dict)


def find_jobs(named: Sequence[str]) -> list[Job]:
    """Return the jobs of the named graphs, mappings and folders. By default, search the working folder."""
    listed = listed_sources()
    if not named:
        graphs = [name for name, graph in GRAPHS.items() if listed.keys() & set(graph.datasets)]
        named = [*graphs, *(folder for folder in SEARCHED if Path(folder).is_dir())]
    jobs: dict[str, Job] = {}
    for name in named:
        for job in _find_named_jobs(name, listed):
            if jobs.setdefault(job.name, job).parameters != job.parameters:
                raise GbsflowError(f'{job.where}: another schedule is called "{job.name}" too. Rename one.')
    return list(jobs.values())


def _find_named_jobs(name: str, listed: dict[str, list[str]]) -> Iterator[Job]:
    path = Path(name).expanduser()
    if name in GRAPHS:
        yield Job(name, name, GRAPHS[name].cron)
    elif path.is_dir():
        for file in sorted(path.glob("*.y*ml")):
            if re.search(rb"(?m)^schedule *:", file.read_bytes()):
                yield _mapping_job(file, listed)
    elif path.is_file():
        yield _mapping_job(path, listed)
    else:
        known = [*GRAPHS, *map(str, Path().glob("*.y*ml"))]
        raise UsageError(
            f'"{name}" is not a built-in graph, a mapping file or a folder. {suggest(name, known)}'
        )


def _mapping_job(path: Path, listed: dict[str, list[str]]) -> Job:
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
    return Job(dataset.name, flow, dataset.mapping.schedule, where, {"dataset": str(dataset.path)})
