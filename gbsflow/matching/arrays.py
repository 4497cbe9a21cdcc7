"""Lists of lists as flat arrays, on which the matcher works without a Python loop over pairs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.integer[Any]]
Floats: TypeAlias = NDArray[np.floating[Any]]
Flags: TypeAlias = NDArray[np.bool_]
Texts: TypeAlias = NDArray[np.object_]

# Bounds the memory of one step to some tens of megabytes, and keeps its arrays near the processor's cache.
ITEMS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Lists:
    """Lists of numbers. List `i` is `items[starts[i]:starts[i + 1]]`."""

    starts: Ints
    items: Ints

    @classmethod
    def of_sizes(cls, sizes: Ints, items: Ints) -> Self:
        return cls(np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]), items)

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> Self:
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        return cls.of_sizes(sizes, np.fromiter(chain.from_iterable(lists), np.int32))

    @classmethod
    def grouped(cls, owners: Ints, items: Ints, count: int) -> Self:
        """Make `count` sorted lists without repeats, from items in any order and the list of each."""
        packed = distinct(pack(owners, items))
        return cls(np.searchsorted(packed, np.arange(count + 1) << 32), packed.astype(np.int32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def sizes(self, rows: Ints | None = None) -> Ints:
        return np.diff(self.starts) if rows is None else self.starts[rows + 1] - self.starts[rows]

    def owners(self) -> Ints:
        """Return the number of the list of each item."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes())

    def expand(self, rows: Ints) -> tuple[Ints, Ints]:
        """Return the items of some lists: for each, its list's position in `rows`, and the item."""
        owners, positions = ranges(self.starts[rows], self.sizes(rows))
        return owners, self.items[positions]

    def take(self, rows: Ints) -> "Lists":
        return Lists.of_sizes(self.sizes(rows), self.expand(rows)[1])


def ranges(firsts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Concatenate ranges. Return the number of each element's range, and the element."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) + np.repeat(firsts - (np.cumsum(sizes) - sizes), sizes)


def pack(high: Ints, low: Ints) -> Ints:
    """Join two arrays of 31-bit numbers into one that sorts by the first and then by the second."""
    packed = high.astype(np.int64)
    packed <<= 32
    packed |= low
    return packed


def unpack(packed: Ints) -> tuple[Ints, Ints]:
    return (packed >> 32).astype(np.int32), packed.astype(np.int32)


def is_first(ordered: Ints) -> Flags:
    """Mark the first element of each run of equal values."""
    first = np.ones(len(ordered), dtype=bool)
    first[1:] = ordered[1:] != ordered[:-1]
    return first


def distinct(values: Ints) -> Ints:
    """Sort values in place and return them without repeats. `np.unique` needs more time and memory."""
    values.sort()
    first = is_first(values)
    return values if first.all() else values[first]


def rank_in_run(ordered: Ints) -> Ints:
    """Number the elements of each run of equal values from 0."""
    positions = np.arange(len(ordered))
    return positions - np.maximum.accumulate(np.where(is_first(ordered), positions, 0))


def is_in(wanted: Ints, ordered: Ints) -> Flags:
    if not len(ordered):
        return np.zeros(len(wanted), dtype=bool)
    return np.asarray(ordered[np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)] == wanted)


def batches(costs: Ints) -> Iterator[slice]:
    """Cut a sequence into slices whose costs add up to about `ITEMS_AT_ONCE`."""
    cuts = np.flatnonzero(is_first(np.cumsum(costs) // ITEMS_AT_ONCE)).tolist()
    return map(slice, cuts, [*cuts[1:], len(costs)])


def encode(texts: pa.Array) -> tuple[Ints, list[str]]:
    """Return each text's position among the distinct texts, and those texts."""
    encoded = texts.dictionary_encode()
    return np.asarray(encoded.indices, dtype=np.int64), encoded.dictionary.to_pylist()
