"""Puts each field of a pair of records on a level of agreement."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA, Indel, LCSseq
from rapidfuzz.process import cpdist

from gbsflow.matching.arrays import Flags, Floats, Ints, Texts, batches, is_first, pack, unpack
from gbsflow.matching.fields import Field
from gbsflow.matching.kinds import is_name_part
from gbsflow.matching.levels import Level
from gbsflow.matching.words import Words

_EARTH_RADIUS_KM = 6371
# In a shorter text, one changed letter makes another word.
_SHORTEST_WITH_TYPO = 4
# The same for a whole name, which may be all the evidence: Iran is not Iraq.
_SHORTEST_NAME_WITH_TYPO = 6
# A text may have one more typo for each this many letters.
_LETTERS_PER_TYPO = 12
# Spellings are compared no further than this, since the cost grows with the square of the length.
_LONGEST_SPELLING = 256
# The share of a value's weight that must be in the other record for the value to count as found there.
_FOUND_ELSEWHERE = 0.9
# A range longer than a decade and shorter than a century is a period, such as a life, and not a vague date.
# Two periods agree only if their ends do.
_PERIOD_YEARS = 15, 99


class Comparison(NamedTuple):
    """One field of many pairs."""

    levels: Ints
    values: Ints
    """The commoner of the two values that gave the level, or -1."""
    percent: Ints
    """For texts, how much of the two is shared."""


class Comparer:
    """Compares one field. Of cells with several values, the closest two count."""

    def __init__(self, field: Field, words: Words) -> None:
        self._field, self._words = field, words
        self._is_whole_name = field.kind == "name" and not is_name_part(field.layout.name)
        self._counts = field.counts()
        self._costs = field.cells.sizes()
        self._compare_values: Callable[[Ints, Ints], Ints]
        if field.has_words:
            self._lists = words.of_values[field.layout]
            self._costs = np.bincount(
                field.cells.owners(), self._lists.sizes(field.cells.items), len(field.cells)
            ).astype(np.int64)
            self._spellings = np.array([value[:_LONGEST_SPELLING] for value in field.values], dtype=object)
            self._sorted = np.array([_sort_words(text) for text in self._spellings], dtype=object)
            self._lengths = np.fromiter(map(len, field.values), np.int32, len(field.values))
        elif field.kind == "identifier":
            self._compare_values = lambda left, _: np.full(len(left), Level.DIFFERENT)
        elif field.kind == "code":
            self._compare_values = partial(_compare_codes, np.array(field.values, dtype=object))
        else:
            compare = {"date": _compare_dates, "number": _compare_numbers, "position": _compare_positions}
            self._compare_values = partial(compare[field.kind], np.array(field.values, dtype=float))

    def compare(self, left: Ints, right: Ints) -> Comparison:
        levels = np.full(len(left), Level.MISSING, dtype=np.uint8)
        values = np.full(len(left), -1, dtype=np.min_scalar_type(-1 - len(self._counts)))
        percent = np.zeros(len(left), dtype=np.uint8)
        for part in batches((self._costs[left] + 1) * (self._costs[right] + 1)):
            self._compare_cells(
                left[part], right[part], Comparison(levels[part], values[part], percent[part])
            )
            if self._field.has_words:
                self._look_elsewhere(left[part], right[part], levels[part])
        return Comparison(levels, values, percent)

    def _compare_cells(self, left: Ints, right: Ints, result: Comparison) -> None:
        pair, one = self._field.cells.expand(left)
        position, other = self._field.cells.expand(right[pair])
        pair, one = pair[position], one[position]
        found = np.full(len(pair), Level.EQUAL, dtype=np.uint8)
        percent = np.full(len(pair), 100, dtype=np.uint8)
        if (unequal := one != other).any():
            packed = pack(np.minimum(one, other), np.maximum(one, other))[unequal]
            packed, inverse = np.unique(packed, return_inverse=True)
            if self._field.has_words:
                levels, similarity = self._compare_texts(*unpack(packed))
                percent[unequal] = 100 * similarity[inverse]
            else:
                levels = self._compare_values(*unpack(packed))
            found[unequal] = levels[inverse]
        commoner = np.where(self._counts[one] >= self._counts[other], one, other)
        if not is_first(pair).all():
            order = np.lexsort((self._counts[commoner], 100 - percent, found, pair))
            best = order[is_first(pair[order])]
            pair, found, commoner, percent = pair[best], found[best], commoner[best], percent[best]
        result.levels[pair], result.values[pair], result.percent[pair] = found, commoner, percent

    def _compare_texts(self, left: Ints, right: Ints) -> tuple[Ints, Floats]:
        similarity, complete, initials_differ, whole_words = self._words.align(self._lists, left, right)
        shorter = np.minimum(self._lengths[left], self._lengths[right])
        a, b = self._spellings[left], self._spellings[right]
        edits = np.minimum(
            cpdist(a, b, scorer=OSA.distance, score_cutoff=3),
            cpdist(self._sorted[left], self._sorted[right], scorer=OSA.distance, score_cutoff=3),
        )
        # A typo in a first letter changes the order of sorted words, but not their order by ending.
        rows = np.flatnonzero(
            complete & (edits > 1) & (np.abs(self._lengths[left] - self._lengths[right]) < 2)
        )
        by_ending = ([_sort_words(text[::-1]) for text in texts[rows]] for texts in (a, b))
        edits[rows] = np.minimum(edits[rows], cpdist(*by_ending, scorer=OSA.distance, score_cutoff=3))
        # Unrelated texts share up to half of their letters, so only the excess counts.
        spelling = 2 * cpdist(a, b, scorer=Indel.normalized_similarity, score_cutoff=0.6) - 1
        similarity = np.where(similarity < 0.5, np.maximum(similarity, spelling), similarity)
        allowed = np.minimum(3, 1 + shorter // _LETTERS_PER_TYPO)
        is_short = shorter < (_SHORTEST_NAME_WITH_TYPO if self._is_whole_name else _SHORTEST_WITH_TYPO)
        levels = _first_level(
            (Level.EQUAL, edits == 0),
            (Level.SIMILAR, initials_differ & (similarity >= 0.65)),
            (Level.TYPO, (edits <= allowed) & ((edits == 1) | complete) & ~is_short & ~initials_differ),
            (Level.ABBREVIATED, complete & (similarity >= np.where(whole_words > 1, 0.6, 0.75))),
            (Level.VERY_SIMILAR, similarity >= 0.8),
            (Level.CONTAINED, complete & (similarity >= 0.35)),
            (Level.SIMILAR, similarity >= 0.65),
            (Level.HALF_SHARED, similarity >= 0.5),
            (Level.PARTLY_SHARED, similarity >= 0.35),
            (Level.LITTLE_SHARED, similarity >= 0.2),
        )
        return levels, similarity

    def _look_elsewhere(self, left: Ints, right: Ints, levels: Ints) -> None:
        """Change the levels that the other fields of the two records show to be wrong."""
        weak = np.flatnonzero(levels >= Level.LITTLE_SHARED)
        is_held = self._words.is_held
        weak = weak[
            self._is_found(left[weak], right[weak], is_held)
            | self._is_found(right[weak], left[weak], is_held)
        ]
        if self._field.kind != "name":
            levels[weak] = Level.IN_ANOTHER_COLUMN
            return
        one = self._is_found(left[weak], right[weak], self._words.is_held_as_name)
        other = self._is_found(right[weak], left[weak], self._words.is_held_as_name)
        # Parts of a name must have changed places: Henry James is not James Joyce.
        is_enough = (levels[weak] == Level.MISSING) | self._is_whole_name
        is_name = np.where(is_enough, one | other, one & other)
        levels[weak] = np.where(is_name, Level.AMONG_OTHER_NAMES, Level.IN_ANOTHER_COLUMN)
        rows = np.flatnonzero((levels > Level.EQUAL) & (levels < Level.DIFFERENT))
        rows = rows[self._has_own_number(left[rows], right[rows])]
        levels[rows[self._has_own_number(right[rows], left[rows])]] = Level.NUMBERS_DIFFER

    def _is_found(self, holders: Ints, others: Ints, is_held: Callable[[Ints, Ints], Flags]) -> Flags:
        """Test whether a value of each holder is in the other record."""
        pair, values = self._field.cells.expand(holders)
        position, words = self._lists.expand(values)
        weights = self._words.weights[words]
        held = np.bincount(position, weights * is_held(others[pair[position]], words))
        found = held >= _FOUND_ELSEWHERE * np.bincount(position, weights)
        return np.bincount(pair[found], minlength=len(holders)) > 0

    def _has_own_number(self, holders: Ints, others: Ints) -> Flags:
        """Test whether each holder's name has a number that is nowhere in the other record."""
        pair, values = self._field.cells.expand(holders)
        position, words = self._lists.expand(values)
        marked = self._words.marks[words] >= 0
        pair, words = pair[position[marked]], words[marked]
        return np.bincount(pair[~self._words.is_mark_held(others[pair], words)], minlength=len(holders)) > 0


def _sort_words(text: str) -> str:
    ordered = " ".join(sorted(text.split(" ")))
    return text if ordered == text else ordered


def _first_level(*tests: tuple[Level, Flags]) -> Ints:
    return np.select([test for _, test in tests], [level for level, _ in tests], Level.DIFFERENT)


def _compare_codes(codes: Texts, left: Ints, right: Ints) -> Ints:
    a, b = codes[left], codes[right]
    shorter = np.minimum(np.fromiter(map(len, a), int), np.fromiter(map(len, b), int))
    return _first_level(
        (Level.TYPO, cpdist(a, b, scorer=OSA.distance, score_cutoff=1) <= 1),
        (Level.CONTAINED, cpdist(a, b, scorer=LCSseq.similarity) == shorter),
    )


def _compare_dates(dates: Floats, left: Ints, right: Ints) -> Ints:
    (first, last, month, day), (first2, last2, month2, day2) = dates[left].T, dates[right].T
    gap = np.maximum(first - last2, first2 - last)
    spans = np.array([last - first, last2 - first2])
    are_periods = ((spans > _PERIOD_YEARS[0]) & (spans < _PERIOD_YEARS[1])).all(axis=0)
    gap = np.where(are_periods, np.maximum(np.abs(first - first2), np.abs(last - last2)), gap)
    # Many sources write 1 January where they know only the year.
    is_year = (month == 0) | (month2 == 0) | (month * day == 1) | (month2 * day2 == 1)
    is_month = (month == month2) & (day * day2 == 0)
    digits, digits2 = first * 10_000 + month * 100 + day, first2 * 10_000 + month2 * 100 + day2
    changed = sum((digits // 10**power % 10 != digits2 // 10**power % 10).astype(int) for power in range(8))
    swapped = (gap == 0) & (month == day2) & (day == month2)
    return _first_level(
        (Level.LESS_PRECISE, (gap <= 0) & (is_year | is_month)),
        (Level.TYPO, (day * day2 > 0) & ~is_year & ((changed == 1) | swapped)),
        (Level.WITHIN_1_YEAR, gap <= 1),
        (Level.WITHIN_3_YEARS, gap <= 3),
        (Level.WITHIN_10_YEARS, gap <= 10),
    )


def _compare_numbers(numbers: Floats, left: Ints, right: Ints) -> Ints:
    a, b = numbers[left], numbers[right]
    gap = np.abs(a - b) / np.maximum(np.abs(a), np.abs(b))
    return _first_level((Level.WITHIN_1_PERCENT, gap <= 0.01), (Level.WITHIN_10_PERCENT, gap <= 0.1))


def _compare_positions(points: Floats, left: Ints, right: Ints) -> Ints:
    (north, east), (north2, east2) = np.radians(points[left]).T, np.radians(points[right]).T
    haversine = (
        np.sin((north - north2) / 2) ** 2 + np.cos(north) * np.cos(north2) * np.sin((east - east2) / 2) ** 2
    )
    km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
    return _first_level(
        (Level.WITHIN_1_KM, km <= 1),
        (Level.WITHIN_5_KM, km <= 5),
        (Level.WITHIN_25_KM, km <= 25),
        (Level.WITHIN_100_KM, km <= 100),
    )
