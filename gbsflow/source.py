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
    """A kind of source: how to read it, and which files and URLs are of that kind.

    A bare `read` function can be used wherever a `Connector` can.

    Args:
        read: Takes a `Source`, and yields `Table`, `Rejected`, `Skipped`, `Note` and `Incomplete` objects.
        suffixes: The files to take from a folder or an archive, such as ".csv". By default, all files.
        options: A pydantic model that checks `--option` flags, and the keys of the mapping's `source` that
            the engine does not know.
        fetch: Takes a `Source` and a URL, saves the answer as local files, and returns them. The engine
            compares these files with the last run's to tell whether the source has changed. Returning None
            leaves an http or https URL to be downloaded as a file.
        schemes: The URL schemes for which `fetch` is called. Any scheme other than http and https also
            chooses this connector when the mapping names none.
        chosen_by_suffix: Whether a file's suffix chooses this connector when the mapping names none. Set it
            for a general format, and not for a connector that reads only one kind of CSV or XML.
        fallback_suffixes: Further files to take, but only from a folder or an archive that has no file with
            one of the `suffixes`. For example, a ".txt" file beside CSV files is usually a read-me.

    Example:
        def read(source):
            for file in source.files:
                rows = [{"line": line} for line in file.path.read_text("utf-8").splitlines()]
                yield Table(file.path.stem, rows, Origin(file.name))

        connector = Connector(read, suffixes=(".log",), chosen_by_suffix=True)
    """

    read: Callable[[Source], Iterable[Reading]]
    suffixes: Sequence[str] = ()
    options: type[BaseModel] | None = None
    fetch: Callable[[Source, str], Sequence[File] | None] | None = None
    schemes: Sequence[str] = ("http", "https")
    chosen_by_suffix: bool = False
    fallback_suffixes: Sequence[str] = ()

    def can_fetch(self, url: str) -> bool:
        """Whether the connector has a `fetch` function and declares the scheme of `url`."""
        prefixes = tuple(f"{scheme.lower()}://" for scheme in self.schemes)
        return self.fetch is not None and url.lower().startswith(prefixes)

    def has_option(self, name: str) -> bool:
        """Whether the connector's model of its options has a field called `name`."""
        return self.options is not None and name in self.options.model_fields
