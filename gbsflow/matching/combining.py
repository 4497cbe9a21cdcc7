"""Adds up the bits of a pair's fields, and overrules the sum where it is known to mislead.

The sum treats fields as independent. They are not: two works of one artist agree on every column about the
artist, and two people of one household on every column of the address.
"""

from collections.abc import Iterator, Sequence
from enum import IntEnum

import numpy as np

from gbsflow.matching.arrays import Flags, Floats, Ints
from gbsflow.matching.levels import Level
from gbsflow.matching.weights import Competition, FieldWeights

# Besides the name and the strongest other field, agreement counts at this rate, since fields overlap.
_OVERLAP_RATE = 0.75
# For each match with a close name, at most this many have any one level of unlike names.
_UNLIKE_PER_CLOSE = 0.25
# A code that costs less than this when it differs is one that each source assigns by itself.
_TELLING_BITS = -1.0
# Fields that give less than this, such as a sex or a nationality, are shared by too many to support a match.
_SUPPORTING_BITS = 4.0
# The log odds of an overruled pair: low enough to prevent a merge, and high enough for a review.
_OVERRULED = -1.0
# The log odds of a pair with an equal identifier start here, so it is decided before all others.
_IDENTIFIED = 1000.0


class Caution(IntEnum):
    """Why a pair's odds are not the sum of its bits."""

    NONE = 0
    IDENTIFIER = 1
    UNLIKE_NAMES = 2
    CONTRADICTIONS = 3
    LIVES = 4
    NUMBERS = 5
    ONLY_DATES = 6


NOTES = {
    Caution.NONE: "The evidence is too weak.",
    Caution.IDENTIFIER: "They have the same identifier.",
    Caution.UNLIKE_NAMES: "The names differ, and many records with different names agree in the same way.",
    Caution.CONTRADICTIONS: "They differ in two of name, dates of life and codes.",
    Caution.ONLY_DATES: "The names differ, and little but dates agrees.",
    Caution.LIVES: "The lives are too far apart.",
    Caution.NUMBERS: "The numbers in the names differ.",
}


class _Totals:
    """What the fields of each pair add up to."""

    def __init__(self, weights: Sequence[FieldWeights], matched: Floats) -> None:
        self._weights, self._pairs = weights, len(matched)
        self.names, self.others, self.agreement, self.strongest, self.undated = np.zeros(
            (5, len(matched)), dtype=np.float32
        )
        self.agreeing_dates = np.zeros(len(matched), dtype=np.uint8)
        self.codes_differ = np.zeros(len(matched), dtype=bool)
        for each in weights:
            self._add(each.field.kind, each.estimate(matched))

    def has(self, kinds: set[str], levels: Sequence[int]) -> Flags:
        """Test whether a field of one of some kinds, or a birth or a death, is on one of some levels."""
        found, wanted = np.zeros(self._pairs, dtype=bool), np.isin(np.arange(len(Level)), levels)
        for each in self._weights:
            if (each.field.layout.event or each.field.kind) in kinds:
                found |= wanted[each.levels]
        return found

    def has_name(self, is_close: bool) -> Flags:
        """Test whether a name field is close, or else whether one is unlike."""
        found = np.zeros(self._pairs, dtype=bool)
        for each in self._weights:
            if each.field.kind == "name":
                close, unlike = _divide_levels(each)
                found |= np.isin(np.arange(len(Level)), close if is_close else unlike)[each.levels]
        return found

    def _add(self, kind: str, bits: Floats) -> None:
        if kind == "name":
            self.names += bits
            return
        self.others += bits
        self.agreement += np.maximum(bits, 0)
        np.maximum(self.strongest, bits, out=self.strongest)
        if kind == "date":
            self.agreeing_dates += bits > 0
        else:
            self.undated += np.maximum(bits, 0)
        if kind == "code":
            self.codes_differ |= bits < _TELLING_BITS


def combine_fields(
    weights: Sequence[FieldWeights], matched: Floats, prior: float, competition: Competition
) -> tuple[Floats, Ints]:
    """Return the log odds and the `Caution` of each pair, given the latest probabilities of a match."""
    totals = _Totals(weights, matched)
    odds = prior + totals.names + totals.others - (1 - _OVERLAP_RATE) * (totals.agreement - totals.strongest)
    cautions = np.zeros(len(odds), dtype=np.uint8)
    for each in weights:
        if each.field.kind == "name":
            _discount_lookalikes(each, odds, cautions, competition)
    for caution, applies in _find_objections(totals):
        overruled = applies & (odds > _OVERRULED)
        odds[overruled], cautions[overruled] = _OVERRULED, caution
    identified = totals.has({"identifier"}, [Level.EQUAL])
    odds[identified] += _IDENTIFIED
    cautions[identified] = Caution.IDENTIFIER
    return odds, cautions


def _find_objections(totals: _Totals) -> Iterator[tuple[Caution, Flags]]:
    """Yield each reason for which a pair is never merged, the strongest first, and the pairs that have it."""
    yield Caution.NUMBERS, totals.has({"name"}, [Level.NUMBERS_DIFFER])
    # No name is rare enough to outweigh lives that are decades apart. Only other fields can.
    yield Caution.LIVES, totals.has({"birth", "death"}, [Level.DIFFERENT]) & (totals.others < 0)
    unlike = totals.has_name(is_close=False)
    lives_differ = totals.has({"birth", "death"}, range(Level.WITHIN_3_YEARS, Level.DIFFERENT + 1))
    yield Caution.CONTRADICTIONS, unlike.astype(np.uint8) + lives_differ + totals.codes_differ > 1
    # Contemporaries share their years. Half a name needs two dates beside it, and less than half needs more.
    is_half = totals.has({"name"}, [Level.SIMILAR, Level.HALF_SHARED]) & (totals.agreeing_dates > 1)
    has_only_dates = (totals.agreeing_dates > 0) & (totals.undated < _SUPPORTING_BITS)
    yield Caution.ONLY_DATES, unlike & has_only_dates & ~is_half & ~totals.has_name(is_close=True)


def _divide_levels(name: FieldWeights) -> tuple[list[int], list[int]]:
    """Return the levels on which two names are close, and those on which they are unlike."""
    first = Level.LITTLE_SHARED if name.is_loosely_worded else Level.SIMILAR
    return [*range(first), Level.AMONG_OTHER_NAMES], [*range(first, Level.IN_ANOTHER_COLUMN + 1)]


def _discount_lookalikes(name: FieldWeights, odds: Floats, cautions: Ints, competition: Competition) -> None:
    """Lower the odds of pairs with unlike names, if there are more of them than true matches can explain.

    The excess are different things that share their other values. Nothing tells which they are, so each
    pair's probability is multiplied by the share that can be true.
    """
    levels, (close, unlike) = name.levels, _divide_levels(name)
    matches = np.bincount(levels, competition.probabilities(odds), len(Level))
    possible = _UNLIKE_PER_CLOSE * matches[close].sum() + 1
    for level in unlike:
        if matches[level] > possible:
            share, rows = possible / matches[level], np.flatnonzero(levels == level)
            cautions[rows[odds[rows] > 0]] = Caution.UNLIKE_NAMES
            odds[rows] = np.log2(share) - np.logaddexp2(-odds[rows], np.log2(1 - share))
