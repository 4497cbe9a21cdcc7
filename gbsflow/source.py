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
    """A local file, with the name by which the user knows it.

    Args:
        path: Where the file can be opened. It may be a download or an unpacked copy.
        name: The path, URL or archive member to show in messages.
        charset: The encoding that the file's server declared, if any. The option `encoding` overrides it.
        remembered: Whether the connector keeps the file's records in its `memory`, and still yields them when
            the file's URL is in `Source.unreachable`. If not, the engine keeps a copy to read in that case.

    Example:
        File(source.scratch / "page-1.json", "https://example.org/letters?page=1")
    """

    path: Path
    name: str
    charset: str | None = None
    remembered: bool = False


@dataclass(frozen=True)
class Source:
    """The input of a connector. The engine builds it, and passes it to `read` and `fetch`.

    Args:
        locations: The paths and URLs as the user gave them.
        files: The files of these locations, with folders, globs and archives opened, in natural order. It is
            empty during `fetch`.
        options: An instance of the connector's options model, or a plain dict if it has none.
        folder: The mapping file's folder, to which paths in options are relative.
        scratch: An empty folder that lasts until the run ends.
        memory: An empty folder whose files are kept with this run, if it succeeds.
        recalled: The `memory` of the dataset's last run, if there was one. Do not write to it.
        settings: The project's settings. A connector that downloads keeps its files under `settings.cache`.
        unreachable: The URLs among the locations that could not be fetched. `files` has the files that they
            last gave, if the engine has a copy.

    Example:
        def read(source):
            for file in source.files:
                yield {"text": file.path.read_text(source.options.get("encoding", "utf-8"))}
    """

    locations: Sequence[str]
    files: Sequence[File]
    options: Any
    folder: Path
    scratch: Path
    memory: Path
    recalled: Path | None = None
    settings: Settings = field(default_factory=Settings.from_environment)
    unreachable: Sequence[str] = ()


@dataclass(frozen=True)
class Origin:
    """The file or sheet that rows come from, for messages and provenance.

    Args:
        file: The file's name, usually `File.name`.
        sheet: The sheet's name, for a workbook.
        unit: What a position counts: "line", "row" or "record".

    Example:
        Origin(file.name, sheet="1890s", unit="row")
    """

    file: str
    sheet: str | None = None
    unit: Unit = "line"

    def at(self, position: int) -> str:
        """Describe a position for a message, as in `letters.xlsx, sheet "1890s", row 14`."""
        sheet = f', sheet "{self.sheet}"' if self.sheet else ""
        return f"{self.file}{sheet}, {self.unit} {position}"


@dataclass(frozen=True)
class Table:
    """Some rows of a named table. Yield a large table as many of these.

    Cells are text or missing. The engine turns other scalars into text, trims it and composes its accents.
    Rows of any tables that share an origin and a position are one record, which is counted once and is loaded
    or rejected as a whole. Tables that each number their own rows are the exception: see `shares_positions`.

    Args:
        name: The name by which a rule's `table` selects these rows.
        rows: A list of dicts, a DataFrame or an Arrow table.
        origin: The file or sheet that the rows come from.
        positions: The 1-based position of each row. By default, the rows of an origin are numbered as they
            come.
        columns: Columns that the table has even if no row fills them.
        decimal: "." if the numbers were typed values in the source, so that 1.234 is always a decimal. "," if
            the file seems to use decimal commas, so that 1.234 is ambiguous.
        shares_positions: True if this origin's tables describe the same records, False if each numbers its
            own. By default they share them, unless they come one after another, count up from the same
            start, and their rows at one position have no value in common.
        wrapped: Whether a line break with a space after it only wraps a long line, as in indented XML. A
            mapping then reads the two as one space, unless it splits the cell at line breaks.

    Example:
        yield Table("letters", [{"mark": "007"}, {"mark": "008"}], Origin(file.name), positions=[2, 3])
    """

    name: str
    rows: pa.Table | pd.DataFrame | Sequence[Mapping[str, object]]
    origin: Origin
    positions: Sequence[int] | pa.Array | None = None
    columns: Sequence[str] = ()
    decimal: Literal[".", ","] | None = None
    shares_positions: bool | None = None
    wrapped: bool = False


@dataclass(frozen=True)
class Rejected:
    """A record that cannot be read. It counts as a violation.

    Args:
        origin: The file or sheet of the record.
        position: The 1-based position of the record.
        reason: A sentence that says what is wrong.
        text: The record as it was found, for the file of rejects.
        skipped_by: The option and value that would leave it out, if it is probably not a record at all.

    Example:
        yield Rejected(Origin(file.name), 14, "The line has no shelfmark.", line)
    """

    origin: Origin
    position: int
    reason: str
    text: str = ""
    skipped_by: tuple[str, str] | None = None


@dataclass(frozen=True)
class Skipped:
    """Records that were read and left out on purpose.

    Args:
        rule: The name under which the run's summary counts them.
        count: The number of records.

    Example:
        yield Skipped("withdrawn letters", 3)
    """

    rule: str
    count: int = 1


@dataclass(frozen=True)
class Note:
    """A count for the run's summary, of something other than rows.

    Args:
        what: The name of the count. Notes with the same name are added up.
        count: The number to add.

    Example:
        yield Note("ratings left empty", 12)
    """

    what: str
    count: int = 1


@dataclass(frozen=True)
class Notice:
    """A warning about something that was read, but perhaps not as its author meant it.

    Args:
        problem: Sentences that say what was found and what to do. Notices with the same sentences make one
            warning, which names the first and counts the others.
        origin: The file or sheet.
        position: The 1-based position of the record, if the notice is about one.
        column: The column, if the notice is about one cell.

    Example:
        yield Notice("The price has no currency, and was read as pounds.", Origin(file.name), 14, "Price")
    """

    problem: str
    origin: Origin
    position: int | None = None
    column: str | None = None

    @property
    def where(self) -> str:
        """The file, with the position and the column if they are known."""
        record = self.origin.file if self.position is None else self.origin.at(self.position)
        return f'{record}, column "{self.column}"' if self.column else record


@dataclass(frozen=True)
class Incomplete:
    """A signal that part of the source was not read, so the run must delete nothing.

    Args:
        reason: What was left unread, for the warning.

    Example:
        yield Incomplete("the server stopped answering after page 40.")
    """

    reason: str


@dataclass(frozen=True)
class Unused:
    """A file or sheet that need not give rows, such as a look-up table. No warning names it.

    Args:
        origin: The file or sheet.
        superseded: Whether it was read in full, and its records are marked as deleted or are given by another
            file. Otherwise a run still stops if the file gave nodes in the last run and now gives none.

    Example:
        yield Unused(Origin(file.name))
    """

    origin: Origin
    superseded: bool = False


Reading: TypeAlias = Table | Rejected | Skipped | Note | Notice | Incomplete | Unused


@dataclass(frozen=True)
class Connector:
    """A kind of source: how to read it, and which files and URLs are of that kind.

    A bare `read` function can be used wherever a `Connector` can.

    Args:
        read: Takes a `Source`, and yields `Table`, `Rejected`, `Skipped`, `Note`, `Notice`, `Incomplete` and
            `Unused` objects.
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
