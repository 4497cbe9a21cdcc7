"""The rows of the four queries, from an endpoint's results or from the tab-separated files of a saved one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

import pyarrow as pa

from gbsflow.connectors.domains.wikidata.queries import EVENTS
from gbsflow.connectors.formats.csv import read_unicode_file
from gbsflow.connectors.remote.sparql import read_result
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Origin, Reading, Rejected, Table

_HEADERLESS = {
    "authors_map": ("names", ["author", "form"]),
    "authors2occupation": ("occupations", ["author", "occupation"]),
    "occupations_map": ("labels", ["occupation", "occupationLabel"]),
}
_REQUIRED = {
    "authors": ["author"],
    "names": ["author", "form"],
    "occupations": ["author", "occupation"],
    "labels": ["occupation"],
    "dates": ["author", "event", "time", "precision"],
    "author_life_dates": ["qid", "birth_year", "birth_precision", "death_year", "death_precision"],
}
_ITEM = re.compile(r"(?:https?://www\.wikidata\.org/entity/|wd:)?(Q[1-9]\d*)")


@dataclass(frozen=True)
class Row:
    origin: Origin
    position: int
    cells: dict[str, str]
    """The cells that are not empty. Items are bare ids, such as Q1541."""

    def rejected(self, reason: str) -> Rejected:
        return Rejected(self.origin, self.position, reason, "\t".join(self.cells.values()))


@dataclass
class Results:
    tables: defaultdict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))
    found: set[str] = field(default_factory=set)
    others: list[Reading] = field(default_factory=list)
    """Rejects and notes."""


def read_results(files: Sequence[File]) -> Results:
    """Read the result files, which are recognised by their names. Other files are ignored."""
    results = Results()
    for file in files:
        name, columns = _HEADERLESS.get(file.path.stem, (file.path.stem, None))
        if name not in _REQUIRED:
            continue
        if columns:
            readings = read_unicode_file(file, delimiter="tab", columns=columns, quotes=False, totals="keep")
        else:
            readings = read_result(file, name)
        kind = "dates" if name == "author_life_dates" else name
        results.found.add(kind)
        for row in _rows(readings, _REQUIRED[name]):
            checked = _parse_item_ids(row) if isinstance(row, Row) else row
            if not isinstance(checked, Row):
                results.others.append(checked)
            else:
                results.tables[kind] += [checked] if kind == name else _split_into_statements(checked)
    return results


def _rows(readings: Iterable[Reading], required: Sequence[str]) -> Iterator[Row | Reading]:
    numbers = count(1)
    for table in readings:
        if not isinstance(table, Table):
            yield table
            continue
        arrow = isinstance(table.rows, pa.Table)
        present = [*table.columns, *(pa.table(table.rows).column_names if arrow else ())]
        if missing := [column for column in required if column not in present]:
            raise GbsflowError(
                f'{table.origin.file} has no column "{missing[0]}". It needs {", ".join(required)}.'
            )
        rows = table.rows if isinstance(table.rows, Sequence) else pa.table(table.rows).to_pylist()
        positions = numbers if table.positions is None else pa.array(table.positions).to_pylist()
        for row, position in zip(rows, positions, strict=False):
            cells = {
                column: text for column, cell in row.items() if (text := " ".join(str(cell or "").split()))
            }
            yield Row(table.origin, position, cells)


def _parse_item_ids(row: Row) -> Row | Rejected:
    cells = dict(row.cells)
    for column in ("author", "qid", "occupation"):
        if column not in cells:
            continue
        if item := _ITEM.fullmatch(cells[column]):
            cells[column] = item[1]
        elif "/.well-known/genid/" in cells[column]:
            del cells[column]
        else:
            return row.rejected(f'"{cells[column]}" is not a Wikidata item, such as Q1541.')
    return replace(row, cells=cells)


def _split_into_statements(row: Row) -> list[Row]:
    """Split a saved row with all of an author's dates into one row for each date, as in the query."""
    author = {"author": row.cells["qid"]} if "qid" in row.cells else {}
    statements = [
        {"event": event, "time": year, "precision": row.cells.get(f"{event}_precision", "9")}
        for event in EVENTS
        if (year := row.cells.get(f"{event}_year"))
    ]
    return [replace(row, cells=author | statement) for statement in statements or [{}]]
