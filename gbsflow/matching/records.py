"""The matcher's input, and which of its records may be paired."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.matching.arrays import Flags, Ints, encode


@dataclass(frozen=True)
class Records:
    """A table of records to match.

    Attributes:
        ids: Each record's id. No two are equal.
        sources: Each record's source. Several are joined by line breaks.
        columns: The cells of each column, as text. A cell with several values has one on each line.
        unique: The sources that hold each thing once.
        within: Whether two records of one source may match.
        kinds: Hints by column: "date", "birth", "death" or "identifier". Records with equal values of an
            identifier are one thing, and records with different values never are.
    """

    ids: Sequence[str]
    sources: Sequence[str]
    columns: Mapping[str, Sequence[str | None]]
    unique: frozenset[str] = frozenset()
    within: bool = True
    kinds: Mapping[str, str] = field(default_factory=dict)


class SortedRecords:
    """Records numbered in the order of their ids, so that nothing depends on the order of the rows."""

    def __init__(self, records: Records) -> None:
        self.given = records
        ids = pa.array(records.ids, pa.string())
        self.rows: Ints = pc.sort_indices(ids).to_numpy().astype(np.int64)
        self.ids = ids.take(self.rows)
        self.count = len(ids)
        self.source, texts = self._encode(records.sources)
        self.source_names = [frozenset(text.split("\n")) for text in texts]
        self.source_sizes = np.bincount(self.source, minlength=len(texts))
        self.is_unique = np.array([bool(names & records.unique) for names in self.source_names], dtype=bool)
        self._is_closed = self.is_unique | (not records.within)
        self._overlaps = self._find_overlaps()

    def column(self, name: str) -> tuple[Ints, list[str]]:
        """Return each record's position among the column's distinct cells, and those cells."""
        return self._encode(self.given.columns[name])

    def positions(self, ids: pa.Array | pa.ChunkedArray) -> Ints:
        """Return the number of the record with each id, or -1 if there is none."""
        found = pc.index_in(ids.cast(pa.string()), value_set=self.ids)
        return np.asarray(found.fill_null(-1), dtype=np.int64)

    def may_pair(self, left: Ints, right: Ints) -> Flags:
        """Test whether the sources of two records allow them to match."""
        one, other = self.source[left], self.source[right]
        refused = (left == right) | ((one == other) & self._is_closed[one])
        if len(self._overlaps):
            refused |= np.isin(one * len(self.source_names) + other, self._overlaps)
        return np.asarray(~refused)

    def count_pairs(self) -> float:
        """Count the pairs that `may_pair` allows."""
        sizes = self.source_sizes.astype(float)
        one, other = np.divmod(self._overlaps, max(1, len(sizes)))
        refused = (sizes * (sizes - 1))[self._is_closed].sum() + (sizes[one] * sizes[other]).sum()
        return float(self.count * (self.count - 1) - refused) / 2

    def _encode(self, cells: Sequence[str | None]) -> tuple[Ints, list[str]]:
        return encode(pa.array(cells, pa.string()).fill_null("").take(self.rows))

    def _find_overlaps(self) -> Ints:
        """Find the pairs of different lists of sources that share a source whose records cannot match."""
        holders = defaultdict(list)
        for code, names in enumerate(self.source_names):
            for name in names & self.given.unique if self.given.within else names:
                holders[name].append(code)
        count = len(self.source_names)
        pairs = {a * count + b for codes in holders.values() for a in codes for b in codes if a != b}
        return np.array(sorted(pairs), dtype=np.int64)
