"""The contract between the engine and a connector: what it is given, and what it may yield."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from pydantic import BaseModel

from gbsflow.settings import Settings

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Unit: TypeAlias = Literal["line", "row", "record"]


@dataclass(frozen=True)
class File:
    """A local file, and the name by which the user knows it (a path, a URL or an archive's member)."""

    path: Path
    name: str


@dataclass(frozen=True)
class Source:
    """What a connector reads."""

    locations: Sequence[str]
    """The paths and URLs as the user gave them."""
    files: Sequence[File]
    """Their files, with folders, globs and archives opened, in natural order. Empty while fetching."""
    options: Any
    """An instance of the connector's options model, or a plain dict if it has none."""
    folder: Path
    """The mapping file's folder, to which paths in options are relative."""
    scratch: Path
    """An empty folder that lasts until the run ends."""
    memory: Path
    """An empty folder whose files are kept with this run, if it succeeds."""
    recalled: Path | None = None
    """The `memory` of the dataset's last run, to be read only."""
    settings: Settings = field(default_factory=Settings.from_environment)
    """The project's settings. A connector that downloads keeps its files under `settings.cache`."""


@dataclass(frozen=True)
class Origin:
    """A file or sheet, and what its positions are called."""

    file: str
    sheet: str | None = None
    unit: Unit = "line"

    def at(self, position: int) -> str:
        sheet = f', sheet "{self.sheet}"' if self.sheet else ""
        return f"{self.file}{sheet}, {self.unit} {position}"


@dataclass(frozen=True)
class Table:
    """Some rows of a named table. A large table comes as many of these.

    Cells are text or missing; the engine turns other scalars into text, trims it and composes its accents.
    The unit of accounting is the position: rows of any tables that share an origin and a position are one
    record, which is counted once and is loaded or rejected as a whole.
    """

    name: str
    rows: pa.Table | pd.DataFrame | Sequence[Mapping[str, object]]
    origin: Origin
    positions: Sequence[int] | pa.Array | None = None
    """The 1-based position of each row. By default the rows of an origin are numbered as they come."""
    columns: Sequence[str] = ()
    """Columns that the table has even if no row fills them."""
    decimal: Literal[".", ","] | None = None
    """A point: the table has typed numbers, so 1.234 is never a thousand and more. A comma: the file is
    punctuated as where decimals have commas, so 1.234 is in doubt."""


@dataclass(frozen=True)
class Rejected:
    """A record that cannot be read. It counts as a violation."""

    origin: Origin
    position: int
    reason: str
    text: str = ""
    """The record as found, for the file of rejects."""
    skipped_by: tuple[str, str] | None = None
    """If it is probably no record at all, the option and value that leave it out."""


@dataclass(frozen=True)
class Skipped:
    """Records that were read and left out by a named rule."""

    rule: str
    count: int = 1


@dataclass(frozen=True)
class Note:
    """Something to count in the run's summary that is not a row, such as "ratings left empty"."""

    what: str
    count: int = 1


@dataclass(frozen=True)
class Incomplete:
    """Says that part of the source went unread, so the run must delete nothing."""

    reason: str


Reading: TypeAlias = Table | Rejected | Skipped | Note | Incomplete


@dataclass(frozen=True)
class Connector:
    """A kind of source. A bare `read` function serves wherever one of these does."""

    read: Callable[[Source], Iterable[Reading]]
    suffixes: Sequence[str] = field(default=())
    """The files that it takes from a folder or an archive, such as ".csv". By default, all."""
    options: type[BaseModel] | None = None
    """Checks the keys of the mapping's `source` that the engine does not know, and `--option` flags."""
    fetch: Callable[[Source, str], Sequence[File] | None] | None = None
    """Saves what an endpoint answers as files. Called with each URL; None means "download it as a file"."""
