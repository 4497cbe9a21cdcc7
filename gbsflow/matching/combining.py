"""Adds up the bits of a pair's fields, and overrules the sum where it is known to mislead.

The sum treats fields as independent. They are not: two works of one artist agree on every column about the
artist, and two people of one household on every column of the address.
"""

from collections.abc import Sequence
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
# The log odds of an overruled pair: low enough to prevent a merge, and high enough for a review.
_OVERRULED = -1.0
# The log odds of a pair with an equal identifier start here, so it is decided before all others.
_IDENTIFIED = 1000.0

_CLOSE_NAMES = [*range(Level.SIMILAR), Level.AMONG_OTHER_NAMES]
_UNLIKE_NAMES = [*range(Level.SIMILAR, Level.IN_ANOTHER_COLUMN + 1)]


class Caution(IntEnum):
    """Why a pair's odds are not the sum of its bits."""

    NONE = 0
    IDENTIFIER = 1
    UNLIKE_NAMES = 2
    CONTRADICTIONS = 3
    LIVES = 4
    NUMBERS = 5


NOTES = {
    Caution.NONE: "The evidence is too weak.",
    Caution.IDENTIFIER: "They have the same identifier.",
    Caution.UNLIKE_NAMES: "The names differ, and many records with different names agree in the same way.",
    Caution.CONTRADICTIONS: "They differ in two of name, dates of life and codes.",
    Caution.LIVES: "The lives are too far apart.",
    Caution.NUMBERS: "The numbers in the names differ.",
}


def combine_fields(
    weights: Sequence[FieldWeights], matched: Floats, prior: float, competition: Competition
) -> tuple[Floats, Ints]:
    """Return the log odds and the `Caution` of each pair, given the latest probabilities of a match."""
    names, others, agreement, strongest = (np.zeros(len(matched), dtype=np.float32) for _ in range(4))
    codes_differ = np.zeros(len(matched), dtype=bool)
    for each in weights:
        bits = each.estimate(matched)
        if each.field.kind == "code":
            codes_differ |= bits < _TELLING_BITS
        if each.field.kind == "name":
            names += bits
        else:
            others += bits
            agreement += np.maximum(bits, 0)
            np.maximum(strongest, bits, out=strongest)
    odds = prior + names + others - (1 - _OVERLAP_RATE) * (agreement - strongest)
    cautions = np.zeros(len(odds), dtype=np.uint8)
    for each in weights:
        if each.field.kind == "name":
            _discount_lookalikes(each.levels, odds, cautions, competition)

    def has(kinds: set[str], levels: Sequence[int]) -> Flags:
        found, wanted = np.zeros(len(odds), dtype=bool), np.isin(np.arange(len(Level)), levels)
        for each in weights:
            if (each.field.layout.event or each.field.kind) in kinds:
                found |= wanted[each.levels]
        return found

    contradictions = has({"name"}, _UNLIKE_NAMES).astype(np.uint8) + codes_differ
    contradictions += has({"birth", "death"}, range(Level.WITHIN_3_YEARS, Level.DIFFERENT + 1))
    for caution, applies in (
        (Caution.CONTRADICTIONS, contradictions > 1),
        # No name is rare enough to outweigh lives that are decades apart. Only other fields can.
        (Caution.LIVES, has({"birth", "death"}, [Level.DIFFERENT]) & (others < 0)),
        (Caution.NUMBERS, has({"name"}, [Level.NUMBERS_DIFFER])),
    ):
        overruled = applies & (odds > _OVERRULED)
        odds[overruled], cautions[overruled] = _OVERRULED, caution
    identified = has({"identifier"}, [Level.EQUAL])
    odds[identified] += _IDENTIFIED
    cautions[identified] = Caution.IDENTIFIER
    return odds, cautions


def _discount_lookalikes(levels: Ints, odds: Floats, cautions: Ints, competition: Competition) -> None:
    """Lower the odds of pairs with unlike names, if there are more of them than true matches can explain.

    The excess are different things that share their other values. Nothing tells which they are, so each
    pair's probability is multiplied by the share that can be true.
    """
    matches = np.bincount(levels, competition.probabilities(odds), len(Level))
    possible = _UNLIKE_PER_CLOSE * matches[_CLOSE_NAMES].sum() + 1
    for level in _UNLIKE_NAMES:
        if matches[level] > possible:
            share, rows = possible / matches[level], np.flatnonzero(levels == level)
            cautions[rows[odds[rows] > 0]] = Caution.UNLIKE_NAMES
            odds[rows] = np.log2(share) - np.logaddexp2(-odds[rows], np.log2(1 - share))
