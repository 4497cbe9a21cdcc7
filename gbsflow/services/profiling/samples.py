"""A source read whole, as the engine would read it, for profiling."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import pyarrow as pa

from gbsflow.common.scalars import DECIMAL_COMMA
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.fetch import gather
from gbsflow.mapping.yaml_file import Lines
from gbsflow.names.folding import fold
from gbsflow.settings import Settings
from gbsflow.source import Connector, Notice, Rejected, Source, Table
from gbsflow.stages.read.cells import text_columns
from gbsflow.stages.read.connectors import check_options, choose_by_suffix, installed
from gbsflow.stages.read.registry import AnyFormat, Registry, declared_files
from gbsflow.stages.read.scripts import connector_errors, from_script, script_in

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Sample:
    """The distinct rows of tables that have the same columns."""

    tables: list[str]
    rows: pd.DataFrame
    ambiguous_marks: str
    """The marks that may be a thousands separator in a number such as 1,234."""

    @property
    def is_prose(self) -> bool:
        """One column, with a sentence for its heading."""
        return len(self.rows.columns) == 1 and len(self.rows.columns[0].split()) > 2


def read_samples(
    location: str,
    connector: str | None,
    options: Mapping[str, str],
    settings: Settings,
    folder: Path,
    *,
    every_row: bool = False,
) -> tuple[list[Sample], dict[str, str]]:
    """The samples, and the keys under which the `source` of a mapping in `folder` reads the same rows.

    With `every_row`, repeated rows are kept, and a record that cannot be read is an error.
    """
    keys = dict(options)
    script = script_in(connector, Path.cwd())
    with TemporaryDirectory() as temporary, connector_errors(script):
        scratch = Path(temporary)
        registry = Registry()
        named = _load_connector(connector, script) if connector else None
        suffixes = declared_files(named) if named else AnyFormat(registry)
        files = gather([location], scratch=scratch, cache=settings.cache, suffixes=suffixes)
        name = connector or choose_by_suffix(registry, files, "with --connector")
        found = named or installed(name, "--connector")
        checked = check_options(found, {}, options, Lines("--option", {}))
        readings = list(
            found.read(Source([location], files, checked, folder, scratch, scratch, settings=settings))
        )
    rejected, noticed = [], set()
    for reading in readings:
        if isinstance(reading, Rejected) and reading.skipped_by:
            log.warning("%s is left out as totals or a footnote.", reading.origin.at(reading.position))
            keys.update([reading.skipped_by])
        elif isinstance(reading, Rejected):
            rejected.append(reading)
        elif isinstance(reading, Notice) and reading.problem not in noticed:
            noticed.add(reading.problem)
            log.warning("%s: %s", reading.where, reading.problem)
    if rejected:
        first = f"{rejected[0].origin.at(rejected[0].position)}: {rejected[0].reason}"
        if every_row:
            raise GbsflowError(f"Records that cannot be read: {len(rejected)}. {first}")
        log.warning("Records that cannot be read, and will stop a run: %d. %s", len(rejected), first)
    if connector or "+" in name:
        keys["connector"] = name
    return list(_samples([reading for reading in readings if isinstance(reading, Table)], every_row)), keys


def _load_connector(name: str, script: Path | None) -> Connector:
    if script is None:
        return installed(name, "--connector")
    if not script.is_file():
        raise UsageError(f"--connector: there is no file {name.partition(':')[0]}.")
    return from_script(script, name, "--connector")


def _samples(tables: Sequence[Table], every_row: bool) -> Iterator[Sample]:
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    spellings: dict[str, str] = {}
    for table in tables:
        columns = dict(text_columns(table.rows))
        names = list(dict.fromkeys([*columns, *table.columns]))
        frame = pa.table(columns).to_pandas().reindex(columns=names).astype("string")
        if table.wrapped:
            frame = frame.replace("\n ", " ", regex=True)
        # The engine takes "Title" in one file and "title" in the next for one column.
        if len(set(map(fold, names))) == len(names):
            frame.columns = [spellings.setdefault(fold(name), name) for name in names]
        parts[table.name].append(frame)
    marks = {table.decimal for table in tables}
    alike: dict[frozenset[str], dict[str, pd.DataFrame]] = defaultdict(dict)
    for name, frames in parts.items():
        frame = pd.concat(frames)
        alike[frozenset(frame.columns)][name] = frame
    for group in alike.values():
        rows = pd.concat(group.values(), ignore_index=True)
        rows = rows[[name for name in rows.columns if name.strip() and not _is_only_wrapper(name, rows)]]
        if len(rows.columns):
            rows = pd.DataFrame({name: cells.str.normalize("NFC") for name, cells in rows.items()})
            commas = "," in marks or any(rows[name].str.fullmatch(DECIMAL_COMMA).any() for name in rows)
            ambiguous = ",." if commas and "." not in marks else ","
            rows = rows.dropna(how="all")
            yield Sample(list(group), rows if every_row else rows.drop_duplicates(), ambiguous)


def _is_only_wrapper(name: str, rows: pd.DataFrame) -> bool:
    """Whether a column is a JSON object or an XML element that says no more than the columns inside it."""
    cells = rows[name].dropna()
    if any(other.startswith(f"{name}.") for other in rows.columns):
        return bool(cells.str.startswith("{").all())
    inside = [other for other in rows.columns if other.rpartition("/")[0] == name]

    def letters(column: str) -> int:
        return int(rows[column].str.count(r"\S").sum())

    return bool(inside) and letters(name) == sum(letters(other) for other in inside if "/@" not in other)
