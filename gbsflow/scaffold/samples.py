"""A source read whole, as the engine would read it, for profiling."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow as pa
from pydantic import ValidationError

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.fetch import gather, redact
from gbsflow.mapping.yaml_file import explain
from gbsflow.read.cells import text_columns
from gbsflow.read.connectors import BY_SUFFIX
from gbsflow.read.staged import fold
from gbsflow.scaffold.draft import Sample
from gbsflow.source import Connector, File, Reading, Rejected, Source, Table

log = logging.getLogger(__name__)


def read_samples(location: str, connector: str | None, options: Mapping[str, str]) -> list[Sample]:
    with TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        found = _installed(connector) if connector else None
        files = gather([location], scratch=scratch, suffixes=found.suffixes if found else list(BY_SUFFIX))
        if found is None:
            found, files = _by_suffix(files, location)
        source = Source([location], files, _checked(found, options), Path.cwd(), scratch, scratch)
        return list(_samples(found.read(source)))


def _installed(name: str) -> Connector:
    installed = entry_points(group="gbsflow.connectors")
    if name not in installed.names:
        raise UsageError(f'There is no connector "{name}". {suggest(name, installed.names)}')
    found = installed[name].load()
    return found if isinstance(found, Connector) else Connector(read=found)


def _by_suffix(files: Sequence[File], location: str) -> tuple[Connector, list[File]]:
    # Beside other data, a .txt is a read-me.
    files = [file for file in files if file.path.suffix.lower() != ".txt"] or list(files)
    kinds = {BY_SUFFIX.get(file.path.suffix.lower()) for file in files}
    if len(kinds) > 1 or (kind := kinds.pop()) is None:
        formats = ", ".join(sorted(set(BY_SUFFIX.values())))
        raise GbsflowError(
            f"{redact(location)} is not of one known format. Name it with --connector: {formats}."
        )
    return _installed(kind), files


def _checked(connector: Connector, options: Mapping[str, str]) -> Any:
    if connector.options is None:
        return dict(options)
    try:
        return connector.options.model_validate(options, extra="forbid")
    except ValidationError as error:
        detail = error.errors()[0]
        problem = explain(detail, detail["loc"], list(connector.options.model_fields), "option")
        raise UsageError(f"--option: {problem}") from None


def _samples(readings: Iterable[Reading]) -> Iterator[Sample]:
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    spellings: dict[str, str] = {}
    rejected = []
    for reading in readings:
        if isinstance(reading, Rejected):
            rejected.append(f"{reading.origin.at(reading.position)}: {reading.reason}")
        elif isinstance(reading, Table):
            columns = dict(text_columns(reading.rows))
            names = list(dict.fromkeys([*columns, *reading.columns]))
            frame = pa.table(columns).to_pandas().reindex(columns=names).astype("string")
            # The engine takes "Title" in one file and "title" in the next for one column.
            if len(set(map(fold, names))) == len(names):
                frame.columns = [spellings.setdefault(fold(name), name) for name in names]
            parts[reading.name].append(frame)
    if rejected:
        log.warning("Records that cannot be read, and will stop a run: %d. %s", len(rejected), rejected[0])
    alike: dict[frozenset[str], dict[str, pd.DataFrame]] = defaultdict(dict)
    for name, frames in parts.items():
        frame = pd.concat(frames)
        alike[frozenset(frame.columns)][name] = frame
    for tables in alike.values():
        rows = pd.concat(tables.values(), ignore_index=True)
        rows = rows[[name for name in rows.columns if name.strip() and not _only_wraps(name, rows)]]
        if len(rows.columns):
            rows = pd.DataFrame({name: cells.str.normalize("NFC") for name, cells in rows.items()})
            yield Sample(list(tables), rows.dropna(how="all").drop_duplicates())


def _only_wraps(name: str, rows: pd.DataFrame) -> bool:
    """Whether a column is a JSON object or an XML element that says no more than the columns inside it."""
    cells = rows[name].dropna()
    if any(other.startswith(f"{name}.") for other in rows.columns):
        return bool(cells.str.startswith("{").all())
    inside = [other for other in rows.columns if other.rpartition("/")[0] == name]

    def letters(column: str) -> int:
        return int(rows[column].str.count(r"\S").sum())

    return bool(inside) and letters(name) == sum(letters(other) for other in inside if "/@" not in other)
