"""The request for a run, and the run's progress from stage to stage."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, TypeAlias

from pydantic import BaseModel

from gbsflow.claims.model import ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.fetch.downloads import Transfer
from gbsflow.mapping.dataset import Dataset, load_dataset
from gbsflow.mapping.model import Mode
from gbsflow.pipeline.outages import Fetched
from gbsflow.source import File

OnError: TypeAlias = Literal["abort", "quarantine"]


class Dated(BaseModel):
    """Says that a run's source is one day's in a series."""

    day: date
    digest: str
    window: bool = False
    """Whether the source is a harvest that starts on that day. Harvests add up, in any order."""


class Request(BaseModel, extra="forbid"):
    dataset: str
    """A built-in name or a mapping file."""
    name: str | None = None
    """The dataset's name, in place of the mapping's."""
    paths: list[str] = []
    on_error: OnError = "abort"
    options: dict[str, Any] = {}
    schema_file: str | None = None
    mode: Mode | None = None
    allow_deletions: bool = False
    force: bool = False
    """Whether to go on even if the inputs are those of the last run."""
    check: bool = False
    """Whether to do everything but the write."""
    import_files: Path | None = None
    """With `check`, a folder to fill for Neo4j's offline importer."""
    frames: list[File] = []
    """DataFrames, saved as Parquet, to read instead of any paths."""
    dated: Dated | None = None

    @property
    def label(self) -> str:
        """What to call the run before its mapping has been read."""
        return self.name or Path(self.dataset).stem

    def in_pieces(self, dataset: Dataset) -> bool:
        return (self.mode or dataset.mapping.source.mode) == "pieces"


@dataclass
class Run:
    """A run between two stages. Its data stays in files, so this is small."""

    context: Context
    request: Request
    summary: Summary
    state: State
    """The state of the graph when the run began."""
    intact: bool
    """Whether the graph held exactly that state, with nothing pending or missing."""
    connector: str = ""
    files: list[File] = field(default_factory=list)
    fetched: Fetched = field(default_factory=Fetched)
    inputs: str = ""
    """A digest of the files, the mapping, the schema, the options and the code."""
    stamps: list[tuple[int, int] | None] = field(default_factory=list)
    """The stamps of the files just before their digest was taken."""
    readings: str = ""
    """A digest of all that the connector yielded, unless it is built in."""
    open_ended: list[Transfer] = field(default_factory=list)
    """The downloads whose end cannot be known."""
    version: ClaimsVersion | None = None
    """This run's claims, once they are validated."""

    @property
    def state_folder(self) -> StateFolder:
        return self.context.state_folder

    @property
    def work(self) -> Path:
        return self.state_folder.work(self.summary.run)

    @property
    def fingerprint(self) -> str:
        return self.inputs + self.readings

    @property
    def last(self) -> ClaimsVersion | None:
        return self.state.get(self.summary.dataset)

    def dataset(self) -> Dataset:
        return _dataset_of(
            self.summary.run, self.request.dataset, self.request.schema_file, self.request.name
        )

    def days(self, dataset: Dataset) -> dict[date, str]:
        """The dated sources that the dataset holds after this run."""
        dated = self.request.dated
        adds = self.request.in_pieces(dataset) or (dated and dated.window)
        loaded = self.last.days if self.last and adds else {}
        if dated is None:
            return loaded
        # A piece may overwrite what later pieces said, so the later pieces must be loaded again.
        loaded = {day: digest if day < dated.day or dated.window else "" for day, digest in loaded.items()}
        return loaded | {dated.day: "" if self.fetched.failures else dated.digest}

    def built_on(self, dataset: Dataset) -> dict[str, ClaimsVersion | None]:
        return {name: self.state.get(name) for name in (*dataset.mapping.requires, *dataset.mapping.uses)}


def stamp(files: Iterable[File]) -> list[tuple[int, int] | None]:
    """Read each file's size and time of change, which show cheaply that a run did not read what it hashed."""
    found = (file.path.stat() if file.path.exists() else None for file in files)
    return [(each.st_size, each.st_mtime_ns) if each else None for each in found]


@lru_cache(maxsize=8)
def _dataset_of(run: str, dataset: str, schema: str | None, name: str | None) -> Dataset:
    """Load the mapping and the schema once for all the stages of a run."""
    return load_dataset(dataset, schema, name)
