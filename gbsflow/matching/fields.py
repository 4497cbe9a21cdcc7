"""The columns of all records, normalised once for each distinct value."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gbsflow.matching.arrays import Ints, Lists, pack, unpack
from gbsflow.matching.kinds import Layout
from gbsflow.matching.records import SortedRecords
from gbsflow.matching.values import read_number, read_words, read_years, split_cell

_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Field:
    layout: Layout
    cells: Lists
    """For each record, the positions of its values in `values`."""
    values: list[Any]
    """The distinct values: texts, dates, numbers, or pairs of latitude and longitude."""

    @property
    def kind(self) -> str:
        return self.layout.kind

    @property
    def has_words(self) -> bool:
        return self.kind in ("name", "text")

    def counts(self) -> Ints:
        """Count the records that have each value."""
        return np.bincount(self.cells.items, minlength=len(self.values))


def read_field(records: SortedRecords, layout: Layout) -> Field:
    if layout.kind == "position":
        return _read_position(records, layout)
    codes, cells = records.column(layout.columns[0])
    # An identifier is taken as it is, whatever characters it holds.
    split = _split_lines if layout.kind == "identifier" else split_cell
    read = _choose_reader(layout.kind, cells)
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    sizes, items = [], []
    for cell in cells:
        found = {numbers[value] for value in map(read, split(cell)) if value is not None and value != ""}
        sizes.append(len(found))
        items.extend(sorted(found))
    lists = Lists.of_sizes(np.array(sizes, dtype=np.int64), np.array(items, dtype=np.int32))
    return Field(layout, lists.take(codes), list(numbers))


def find_copies(fields: Sequence[Field], records: int) -> Ints:
    """Return, for each record, the first record that has exactly the same values."""
    digests = np.zeros(records, dtype=np.uint64)
    for field in fields:
        np.add.at(
            digests, field.cells.owners(), _scramble(field.cells.items.astype(np.uint64) + np.uint64(1))
        )
        digests = _scramble(digests + np.uint64(1))
    _, firsts, inverse = np.unique(digests, return_index=True, return_inverse=True)
    return firsts[inverse]


def _scramble(numbers: NDArray[np.uint64]) -> NDArray[np.uint64]:
    mixed = numbers * _HASH_MULTIPLIER
    return np.asarray((mixed ^ (mixed >> np.uint64(29))) * _HASH_MULTIPLIER)


def _split_lines(cell: str) -> list[str]:
    return sorted(cell.split("\n"))


def _choose_reader(kind: str, cells: Sequence[str]) -> Callable[[str], Hashable]:
    if kind == "date":
        return read_years({value for cell in cells for value in split_cell(cell)}).get
    if kind == "number":
        return read_number
    if kind == "identifier":
        return str.strip
    if kind == "code":
        return lambda value: "".join(filter(str.isalnum, value.casefold()))
    return read_words


def _read_position(records: SortedRecords, layout: Layout) -> Field:
    (north, latitudes), (east, longitudes) = (records.column(name) for name in layout.columns)
    packed, codes = np.unique(pack(north, east), return_inverse=True)
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    lists = []
    for row, column in zip(*unpack(packed), strict=True):
        point = read_number(latitudes[row].strip()), read_number(longitudes[column].strip())
        # Many catalogues write 0, 0 for an unknown position.
        lists.append([] if None in point or point == (0, 0) else [numbers[point]])
    return Field(layout, Lists.of(lists).take(codes), list(numbers))
