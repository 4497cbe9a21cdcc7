"""Finds the pairs that are worth comparing: for each record, those that share its rarest keys.

A key is a word, a value, a fragment of a name, or two words or values together. Pairs of keys stay rare in a
table so large that every single word is common.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain, combinations, count
from typing import Any, NamedTuple

import numpy as np

from gbsflow.matching.arrays import (
    Floats,
    Ints,
    Lists,
    batches,
    distinct,
    is_first,
    pack,
    rank_in_run,
    unpack,
)
from gbsflow.matching.fields import Field, find_copies
from gbsflow.matching.records import SortedRecords
from gbsflow.matching.words import Words

# The records that all look-ups may visit, and the least and most for one record. Small tables get more.
_VISITS = 15_000_000, 150, 2_000
# The same for the candidates that are kept.
_NEIGHBOURS = 200_000, 8, 40
# So many of a record's rarest keys are also used in pairs.
_PAIRED_KEYS = 6
# In larger tables, three letters are too common to be of use.
_MOST_RECORDS_FOR_TRIGRAMS = 30_000
# A word has several trigrams, and is in several pairs, so each of those counts for less than the word.
_DERIVED_WEIGHT = 0.3
# The side of a cell of the grid of positions, in degrees: about 10 km.
_GRID = 0.1


class _Index(NamedTuple):
    holders: Lists
    """The records that have each key."""
    weights: Floats
    """The worth of each key."""
    norms: Floats
    """Divides each record's nearness. Otherwise a record with many keys would be near to all others."""


def find_candidates(records: SortedRecords, fields: Sequence[Field], words: Words) -> tuple[Ints, Ints]:
    """Return the two records of each pair, the lower number first, in order."""
    keys = _join_keys(
        [words.of_records, *(_keys_of(each, _value_keys(each)) for each in fields if not each.has_words)],
        records.count,
    )
    found = [np.zeros(0, np.int64), *_find_equal(records, fields, keys)]
    index = _build_index(records.count, fields, keys)
    del keys
    found += _find_nearest(records, index)
    del index
    return unpack(distinct(np.concatenate(found)))


def _build_index(records: int, fields: Sequence[Field], keys: Lists) -> _Index:
    fragments = _trigrams if records <= _MOST_RECORDS_FOR_TRIGRAMS else _word_ends
    derived = (_invert(_keys_of(field, fragments)) for field in fields if field.kind == "name")
    sizes, holders, weights, norms = [], [], [], np.zeros(records)
    for number, part in enumerate(chain([_invert(keys)], derived, _pair_keys(keys))):
        counts = part.sizes()
        worth = np.log2(1 + records / counts) * (_DERIVED_WEIGHT if number else 1)
        norms += np.bincount(part.items, np.repeat(worth, counts), records)
        # A key with more records than a look-up may visit is never used.
        useful = counts <= _share_out(_VISITS, records)
        sizes.append(counts[useful].astype(np.int32))
        holders.append(part.items[np.repeat(useful, counts)])
        weights.append(worth[useful].astype(np.float32))
    joined = Lists.of_sizes(np.concatenate(sizes), np.concatenate(holders))
    return _Index(joined, np.concatenate(weights), np.sqrt(norms))


def _value_keys(field: Field) -> Callable[[Any], Iterable[Hashable]]:
    if field.kind == "date":
        return lambda date: (date.first, date) if date.month else (date.first,)
    if field.kind == "position":
        # Two grids, so that neighbours on both sides of a line of one are in a cell of the other.
        return lambda point: [(shift, *((each / _GRID + shift) // 1 for each in point)) for shift in (0, 0.5)]
    return lambda value: (value,)


def _trigrams(name: str) -> Iterable[str]:
    return (f" {name} "[start : start + 3] for start in range(min(len(name), 100)))


def _word_ends(name: str) -> Iterable[str]:
    """Return a key for the beginnings of a name's words and one for their ends. A typo spares one of them."""
    words = name.split()
    return " ".join(sorted(word[:3] for word in words)), "-".join(sorted(word[-3:] for word in words)) + "-"


def _keys_of(field: Field, make: Callable[[Any], Iterable[Hashable]]) -> Lists:
    """Return the keys of each record, given a function that makes those of a value."""
    numbers: dict[Hashable, int] = defaultdict(count().__next__)
    of_values = Lists.of([[numbers[key] for key in make(value)] for value in field.values])
    positions, keys = of_values.expand(field.cells.items)
    return Lists.grouped(field.cells.owners()[positions], keys, len(field.cells))


def _join_keys(parts: Sequence[Lists], records: int) -> Lists:
    offsets = np.cumsum([0, *(part.items.max(initial=-1) + 1 for part in parts)], dtype=np.int32)
    keys = np.concatenate([part.items + offset for part, offset in zip(parts, offsets, strict=False)])
    return Lists.grouped(np.concatenate([part.owners() for part in parts]), keys, records)


def _invert(keys: Lists) -> Lists:
    return _group_holders(keys.items, keys.owners())


def _group_holders(keys: Ints, owners: Ints) -> Lists:
    """Return the records of each key that several records have."""
    order = np.argsort(keys, kind="stable")
    sizes = np.diff(np.flatnonzero(is_first(keys[order])), append=len(keys))
    return Lists.of_sizes(sizes[sizes > 1], owners[order[np.repeat(sizes > 1, sizes)]])


def _pair_keys(keys: Lists) -> Iterator[Lists]:
    """Yield the records of each pair of keys, in several parts to save memory."""
    holders = np.bincount(keys.items)
    shared = holders[keys.items] > 1
    owners, items = keys.owners()[shared], keys.items[shared]
    order = np.argsort(pack(owners, holders[items]), kind="stable")
    owners, items = owners[order], items[order]
    ranks = rank_in_run(owners)
    kept = ranks < _PAIRED_KEYS
    rarest = np.full((_PAIRED_KEYS, len(keys)), -1, dtype=np.int32)
    rarest[ranks[kept], owners[kept]] = items[kept]
    del owners, items, order, ranks
    parts = 1 + len(keys) // 250_000
    for part in range(parts):
        pairs, records = [], []
        for rarer, commoner in combinations(rarest, 2):
            rows = np.flatnonzero((commoner >= 0) & (rarer % parts == part))
            pairs.append(pack(rarer[rows], commoner[rows]))
            records.append(rows.astype(np.int32))
        yield _group_holders(np.concatenate(pairs), np.concatenate(records))


def _share_out(budget: tuple[int, int, int], records: int) -> int:
    total, least, most = budget
    return min(most, max(least, total // max(1, records)))


def _find_nearest(records: SortedRecords, index: _Index) -> Iterator[Ints]:
    """Look up each record's keys, rarest first, and yield the pairs whose shared keys weigh the most."""
    visits, neighbours = _share_out(_VISITS, records.count), _share_out(_NEIGHBOURS, records.count)
    holders, weights, norms = index
    keys = Lists.grouped(holders.items, holders.owners(), records.count)
    for part in batches(np.full(records.count, visits)):
        owners, found = keys.expand(np.arange(part.start, part.stop))
        order = np.argsort(pack(owners, holders.sizes(found)), kind="stable")
        owners, found = owners[order], found[order]
        spent = np.cumsum(sizes := holders.sizes(found))
        spent -= np.maximum.accumulate(np.where(is_first(owners), spent - sizes, 0))
        owners, found = owners[spent <= visits] + part.start, found[spent <= visits]
        position, others = holders.expand(found)
        allowed = records.may_pair(owners[position], others)
        position, others = position[allowed], others[allowed]
        pairs, inverse = np.unique(pack(owners[position], others), return_inverse=True)
        one, other = unpack(pairs)
        nearness = np.bincount(inverse, weights[found[position]]) / norms[other]
        order = np.argsort(pack(one, (2**20 / (1 + nearness)).astype(np.int32)), kind="stable")
        best = order[rank_in_run(one[order]) < neighbours]
        yield _pack_pairs(one[best], other[best])


def _find_equal(records: SortedRecords, fields: Sequence[Field], keys: Lists) -> Iterator[Ints]:
    """Yield the pairs that no limit may lose: records with one identifier, and copies of one record."""
    filled = np.flatnonzero(keys.sizes())
    groups = [_group_holders(find_copies(fields, records.count)[filled], filled)]
    groups += [_invert(field.cells) for field in fields if field.kind == "identifier"]
    for group in groups:
        owners, members = group.owners(), group.items
        # Each member is paired with the first member, and with the first that has another source.
        firsts = members[group.starts[:-1]]
        foreign = np.flatnonzero(records.source[members] != records.source[firsts[owners]])
        foreign = foreign[is_first(owners[foreign])]
        seconds = firsts.copy()
        seconds[owners[foreign]] = members[foreign]
        for anchors in (firsts[owners], seconds[owners]):
            allowed = records.may_pair(anchors, members)
            yield _pack_pairs(anchors[allowed], members[allowed])


def _pack_pairs(one: Ints, other: Ints) -> Ints:
    return pack(np.minimum(one, other), np.maximum(one, other))
