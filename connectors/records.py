"""What the readers of typed and nested formats share: values as text, and records as flat rows."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime, time
from itertools import islice
from typing import Annotated

import pyarrow as pa
from pydantic import BeforeValidator

from gbsflow.source import Origin, Reading, Rejected, Table

BATCH_ROWS = 20_000

Row = dict[str, str | None]
Names = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
"""An option that takes one name or a list of them."""


def as_text(value: object) -> str | None:
    """A scalar as a person would write it: 7 and not 7.0, a day without its midnight."""
    match value:
        case None | str():
            return value
        case bool():
            return "true" if value else "false"
        case float() if math.isnan(value):
            return None
        case float() if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date() | time():
            return value.isoformat()
        case bytes():
            try:
                return value.decode()
            except UnicodeDecodeError:
                return value.hex()
    return str(value)


def flatten(record: Mapping[str, object], expand: Collection[str] = ()) -> list[Row]:
    """One row, or one for each item of the lists in `expand`.

    An inner object's fields are the columns `outer.inner`, and the object itself is there as JSON.
    A list is its items on separate lines.
    """
    rows: list[Row] = [{}]
    extra: list[Row] = []
    for name, value in _fields(record, "", expand):
        if isinstance(value, list):
            extra += [row for item in value for row in flatten({name: item}, expand)]
        else:
            _put(rows[0], name, as_text(value))
    return [rows[0] | row for row in extra] or rows


def _fields(
    record: Mapping[str, object], prefix: str, expand: Collection[str]
) -> Iterator[tuple[str, object]]:
    for key, value in record.items():
        name = f"{prefix}{key}"
        if isinstance(value, dict):
            yield name, json.dumps(value, ensure_ascii=False, default=as_text) if value else None
            yield from _fields(value, f"{name}.", expand)
        elif not isinstance(value, list | tuple):
            yield name, value
        elif not value:
            yield name, None
        elif name in expand:
            yield name, list(value)
        else:
            gathered: Row = {}
            for item in value:
                for column, cell in _fields({name: item}, "", ()):
                    _put(gathered, column, as_text(cell))
            yield from gathered.items()


def _put(row: Row, name: str, text: str | None) -> None:
    before = row.get(name)
    row[name] = f"{before}\n{text}" if before and text else before or text


def tables(name: str, origin: Origin, rows: Iterable[tuple[int, Row] | Rejected]) -> Iterator[Reading]:
    """Rows with their positions, as tables of a bounded size. No rows still make a table."""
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
        cells = {column: pa.array([row.get(column) for _, row in good], pa.string()) for column in names}
        yield Table(name, pa.table(cells), origin, [position for position, _ in good])
