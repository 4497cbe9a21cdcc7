"""Clusters of records that know what their members say, and so which unions are impossible."""

from collections.abc import Sequence
from typing import Any

from gbsflow.matching.clusters import Clusters
from gbsflow.matching.fields import read_field
from gbsflow.matching.kinds import Layout
from gbsflow.matching.records import SortedRecords
from gbsflow.matching.values import Date, read_mark

_LONGEST_LIFE = 125
# Sources differ by a few years on one birth or death. Dates further apart than this belong to two people.
_MOST_YEARS_APART = 10


class _Trait:
    """The values of one field in each cluster. Those of a single record are read when they are needed."""

    def __init__(self, records: SortedRecords, layout: Layout) -> None:
        field = read_field(records, layout)
        self.layout = layout
        self._starts, self._items = field.cells.starts.data, field.cells.items.data
        self._values: list[tuple[Any, ...]]
        if layout.kind == "name":
            self._values = [tuple(filter(None, map(read_mark, name.split()))) for name in field.values]
        else:
            self._values = [(value,) for value in field.values]
        self._united: dict[int, tuple[Any, ...]] = {}

    def of_record(self, record: int) -> tuple[Any, ...]:
        start, end = self._starts[record], self._starts[record + 1]
        if end - start == 1:
            return self._values[self._items[start]]
        return tuple(value for item in self._items[start:end] for value in self._values[item])

    def of_cluster(self, root: int) -> tuple[Any, ...]:
        return self._united.get(root) or self.of_record(root)

    def unite(self, root: int, absorbed: int) -> None:
        kept, added = self.of_cluster(root), self.of_cluster(absorbed)
        self._united.pop(absorbed, None)
        if new := tuple(value for value in added if value not in kept):
            self._united[root] = kept + new

    def has_conflict(self, one: int, other: int) -> bool:
        """Test whether both clusters have values, and none of one agrees with one of the other."""
        if not (these := self.of_cluster(one)) or not (those := self.of_cluster(other)):
            return False
        if self.layout.kind == "date":
            return all(_years_apart(a, b) > _MOST_YEARS_APART for a in these for b in those)
        return set(these).isdisjoint(those)


class RecordClusters:
    """Clusters of record numbers. Methods that take roots expect the results of `find`."""

    def __init__(self, records: SortedRecords, layouts: Sequence[Layout]) -> None:
        self.clusters: Clusters[int] = Clusters()
        self.find = self.clusters.find
        traits = [_Trait(records, each) for each in layouts if each.kind in ("identifier", "date", "name")]
        self._traits = traits
        self._identifiers = [trait for trait in traits if trait.layout.kind == "identifier"]
        self._telling = [trait for trait in traits if trait.layout.event or trait.layout.kind == "name"]
        self._births = [trait for trait in traits if trait.layout.event == "birth"]
        self._deaths = [trait for trait in traits if trait.layout.event == "death"]
        unique = [names & records.given.unique for names in records.source_names]
        self._unique = [unique[code] for code in records.source.tolist()]
        self._unions: dict[frozenset[str], frozenset[str]] = {}

    def unite(self, a: int, b: int) -> bool:
        """Join two clusters whatever their values, unless they were decided to be different."""
        a, b = self.find(a), self.find(b)
        if a == b or not self.clusters.unite(a, b):
            return a == b
        root, absorbed = (a, b) if self.find(a) == a else (b, a)
        for trait in self._traits:
            trait.unite(root, absorbed)
        sources = self._unique[a] | self._unique[b]
        self._unique[root] = self._unions.setdefault(sources, sources)
        return True

    def shares_unique_source(self, one: int, other: int) -> bool:
        return not self._unique[one].isdisjoint(self._unique[other])

    def find_veto(self, one: int, other: int, is_identified: bool = False) -> str:
        """Return the reason why two roots cannot be one thing, or an empty text.

        Where an identifier joins them, impossible dates are a fault of the data and no veto.
        """
        if self.clusters.is_vetoed(one, other):
            return "They were decided to be different."
        if shared := self._unique[one] & self._unique[other]:
            return f"That would join two records of {min(shared)}, which holds each thing once."
        for trait in self._identifiers:
            if trait.has_conflict(one, other):
                return f"That would join two values of {trait.layout.name}."
        if not is_identified and self.is_impossible_life(one, other):
            return "That would join a birth and a death that no one life can have."
        return ""

    def is_impossible_life(self, one: int, other: int) -> bool:
        for born in self._births:
            for died in self._deaths:
                for a, b in ((one, other), (other, one)):
                    births, deaths = born.of_cluster(a), died.of_cluster(b)
                    if births and deaths and not any(_is_life(x, y) for x in births for y in deaths):
                        return True
        return False

    def find_unseen_conflict(self, a: int, b: int) -> str:
        """Return a conflict between the clusters of two records that the pair's own score did not see."""
        one, other = self.find(a), self.find(b)
        for trait in self._telling:
            if trait.has_conflict(one, other) and not (trait.of_record(a) and trait.of_record(b)):
                return f"That would join records that disagree on {trait.layout.name}."
        return ""

    def disagree(self, one: int, other: int) -> bool:
        """Test whether two roots have dates far apart, or names with different numbers."""
        return any(each.has_conflict(one, other) for each in self._traits)


def _years_apart(one: Date, other: Date) -> int:
    return max(one.first - other.last, other.first - one.last)


def _is_life(birth: Date, death: Date) -> bool:
    return birth.first <= death.last and death.first - birth.last <= _LONGEST_LIFE
