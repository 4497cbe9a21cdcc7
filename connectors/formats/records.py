"""Helpers for the readers of typed and nested formats: records become flat rows, and rows become tables."""

import json
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Annotated, Literal

import pyarrow as pa
from pydantic import BeforeValidator

from gbsflow.common.scalars import EITHER_WAY, as_text
from gbsflow.names.folding import fold
from gbsflow.source import Origin, Reading, Rejected, Table

BATCH_ROWS = 20_000

Row = dict[str, str | None]
Names = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
"""An option that takes one name or a list of them."""


class Number(str):
    """A typed number with a fraction, as its file writes it."""


def detect_decimal_mark(values: Iterable[object]) -> Literal["."] | None:
    """Return "." as a table's `decimal` if it has a typed number, such as 1.234, that could be misread."""
    numbers = (str(value) for value in values if isinstance(value, float | Number))
    return "." if any(map(re.compile(EITHER_WAY).fullmatch, numbers)) else None


def flatten(record: Mapping[str, object], expand: Collection[str] = ()) -> list[Row]:
    """Flatten a record into one row, or into one row for each item of the lists named in `expand`.

    An inner object's fields are the columns `outer.inner`, and the object itself is there as JSON.
    A list is its items on separate lines.
    """
    rows: list[Row] = [{}]
    extra: list[Row] = []
    for name, value in _walk_fields(record, "", expand):
        if isinstance(value, list):
            extra += [row for item in value for row in flatten({name: item}, expand)]
        else:
            _append_to_cell(rows[0], name, as_text(value))
    return [rows[0] | row for row in extra] or rows


def _walk_fields(
    record: Mapping[str, object], prefix: str, expand: Collection[str]
) -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        name = f"{prefix}{key}"
        if isinstance(value, dict):
            yield name, json.dumps(value, ensure_ascii=False, default=as_text) if value else None
            yield from _walk_fields(value, f"{name}.", expand)
        elif not isinstance(value, list | tuple):
            yield name, value
        elif not value:
            yield name, None
        elif name in expand:
            yield name, list(value)
        else:
            gathered: Row = {}
            for item in value:
                for column, cell in _walk_fields({name: item}, "", ()):
                    _append_to_cell(gathered, column, as_text(cell))
            yield from gathered.items()


def _append_to_cell(row: Row, name: str, text: str | None) -> None:
    before = row.get(name)
    row[name] = f"{before}\n{text}" if before and text else before or text


def batch_into_tables(
    name: str, origin: Origin, rows: Iterable[tuple[int, Row] | Rejected], wrapped: bool = False
) -> Iterator[Reading]:
    """Group rows, each with its position, into tables of a bounded size. Yields at least one table."""
    rows = iter(rows)
    columns: dict[str, None] = {}
    empty = True
    while (batch := list(islice(rows, BATCH_ROWS))) or empty:
        empty = False
        yield from (item for item in batch if isinstance(item, Rejected))
        good = [item for item in batch if not isinstance(item, Rejected)]
        for _, row in good:
            columns.update(dict.fromkeys(row))
        # A row with no cell at all must still be counted, and Arrow counts rows by their columns.
        names = list(columns) or ["value"] * bool(good)
        cells = _merge_column_spellings({column: [row.get(column) for _, row in good] for column in names})
        table = pa.table({column: pa.array(texts, pa.string()) for column, texts in cells.items()})
        decimal = detect_decimal_mark(chain.from_iterable(cells.values()))
        yield Table(name, table, origin, [position for position, _ in good], decimal=decimal, wrapped=wrapped)


def tables_by_origin(
    name: str, columns: Sequence[str], rows: Iterable[tuple[Origin, int, Mapping[str, object]]]
) -> Iterator[Table]:
    """Group rows, each with its source position, into one table for each file. Yields at least one table."""
    grouped: defaultdict[Origin, list[tuple[int, Mapping[str, object]]]] = defaultdict(list)
    for origin, position, cells in rows:
        grouped[origin].append((position, cells))
    yield Table(name, [], Origin(name), columns=columns)
    for origin, placed in grouped.items():
        yield Table(name, [cells for _, cells in placed], origin, [at for at, _ in placed], columns)


def _merge_column_spellings(cells: dict[str, list[str | None]]) -> dict[str, list[str | None]]:
    """Merge columns such as "Title" and "title" into one, unless a record fills both."""
    first: dict[str, str] = {}
    for name in list(cells):
        if (kept := first.setdefault(fold(name), name)) != name:
            pairs = list(zip(cells[kept], cells[name], strict=True))
            if not any(map(all, pairs)):
                cells[kept] = [one or other for one, other in pairs]
                del cells[name]
    return cells
