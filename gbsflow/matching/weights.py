"""Estimates what each level of each field is worth, by expectation maximisation (Fellegi and Sunter).

A level is worth log2(m / u) bits, where m is its share among matches and u its share among other pairs.
"""

from typing import NamedTuple

import numpy as np

from gbsflow.matching.arrays import Flags, Floats, Ints, pack, unpack
from gbsflow.matching.comparing import Comparison
from gbsflow.matching.fields import Field
from gbsflow.matching.levels import DEFAULT_PRIOR, DEFAULTS, Level
from gbsflow.matching.records import SortedRecords

# The default shares count as this many observed matches.
_DEFAULT_MATCHES = 20
# With this many records, the estimates and the defaults count equally.
_HALF_TRUSTED = 150
# Neighbouring levels of similarity are 15 percent and about 3 bits apart. A nudge stays within its level.
_BITS_PER_PERCENT = 0.2
_MOST_NUDGE = 1.5
# Odds beyond 2 to this power are all the same to a sum, and would overflow it.
_MOST_BITS = 200


def trust_in_data(records: int) -> float:
    """Return the share of a weight that is estimated. The rest is its default."""
    return records**2 / (records**2 + _HALF_TRUSTED**2)


class Population(NamedTuple):
    pairs: float
    """The number of pairs that may match."""
    is_original: Flags
    """For each record, whether it is more than a copy of an earlier one."""


class FieldWeights:
    """The bits of one field for each candidate pair."""

    def __init__(
        self, field: Field, candidates: Comparison, random: Ints, population: Population, is_shared: Flags
    ) -> None:
        """`random` has the levels of a sample of the other pairs, and `is_shared` marks the candidates whose
        name is spread over several fields."""
        self.field, self.levels, self._values = field, candidates.levels, candidates.values
        self.is_loosely_worded = False
        """Whether the sources often share only half of the words of one thing's name."""
        self._nudges = _find_nudges(candidates) if field.kind == "name" else None
        self._trust = 0.0 if field.kind == "identifier" else trust_in_data(len(field.cells))
        self._counts = field.counts()
        originals = field.cells.items[population.is_original[field.cells.owners()]]
        self._originals = np.bincount(originals, minlength=len(field.values))
        self._filled = max(1, int(np.count_nonzero(field.cells.sizes())))
        self._candidates = np.bincount(self.levels, minlength=len(Level))
        self._others = np.bincount(random, minlength=len(Level)) * (population.pairs - len(self.levels))
        self._others = self._others / max(1, len(random))
        self._equal = np.flatnonzero(self.levels == Level.EQUAL).astype(np.int32)
        self._shares, self._defaults = np.zeros(len(Level)), np.zeros(len(Level))
        for level, (share, bits) in DEFAULTS[field.kind].items():
            self._shares[level], self._defaults[level] = share, bits
        if field.kind == "code" and not len(self._equal):
            # Codes that never agree are each source's own, and say nothing.
            self._defaults[:] = self._trust = 0
        self._halved = is_shared & (self._defaults > 0)[self.levels] if field.kind == "name" else None

    def estimate(self, matched: Floats) -> Floats:
        """Return the bits of each candidate pair, given the probability that each is a match."""
        matches = np.bincount(self.levels, matched, len(Level))
        m = _to_shares(matches + _DEFAULT_MATCHES * self._shares)
        u = _to_shares(self._others + self._candidates - matches + 0.5 * (self._shares > 0))
        used = np.flatnonzero(self._shares)
        bits = np.zeros(len(Level))
        bits[used] = np.log2(m[used] / u[used])
        ordered = used[used <= Level.DIFFERENT]
        bits[ordered] = _make_falling(bits[ordered], m[ordered])
        bits[Level.NUMBERS_DIFFER] = min(0, bits[Level.NUMBERS_DIFFER])

        # An equal value is worth more the fewer other things have it. A near one is never worth more.
        duplicates = 2 * np.bincount(self._values[self._equal], matched[self._equal], len(self._counts))
        things = np.minimum(self._originals, self._counts - duplicates / np.maximum(1, self._counts))
        others = (things - 1) / self._filled
        frequency = np.maximum(others, min(u[Level.EQUAL], 1 / self._filled))
        share = m[: Level.TYPO + 1].sum()
        of_values = np.append(np.maximum(0, np.log2(share / frequency)), np.inf).astype(np.float32)
        result = bits.astype(np.float32)[self.levels]
        if self._nudges is not None:
            result += self._nudges
        np.minimum(result, of_values[self._values], out=result)
        result[self._equal] = of_values[self._values[self._equal]]
        result *= self._trust
        defaults = ((1 - self._trust) * self._defaults).astype(np.float32)[self.levels]
        if self._halved is not None:
            # The parts of a name share the worth of a whole one.
            defaults[self._halved] /= 2
        result += defaults
        return np.asarray(result)


def _find_nudges(candidates: Comparison) -> Floats:
    """Return the bits by which each pair is more similar than is usual on its level. They break ties."""
    levels, percent = candidates.levels, candidates.percent
    usual = np.bincount(levels, percent, len(Level)) / np.maximum(1, np.bincount(levels, None, len(Level)))
    nudges = np.clip(
        (percent - usual.astype(np.float32)[levels]) * _BITS_PER_PERCENT, -_MOST_NUDGE, _MOST_NUDGE
    )
    return np.where((levels > Level.TYPO) & (levels < Level.DIFFERENT), nudges, 0).astype(np.float16)


def _to_shares(counts: Floats) -> Floats:
    """Divide by the pairs that have both values. A value in another column needs only one of them."""
    shares = counts / counts[: Level.MISSING].sum()
    elsewhere = [Level.IN_ANOTHER_COLUMN, Level.AMONG_OTHER_NAMES]
    shares[elsewhere] = counts[elsewhere] / counts.sum()
    return np.asarray(shares)


def _make_falling(bits: Floats, weights: Floats) -> list[float]:
    """Pool neighbouring levels until no closer level is worth less (isotonic regression)."""
    pools: list[tuple[float, float, int]] = []
    for value, weight in zip(bits.tolist(), weights.tolist(), strict=True):
        size = 1
        while pools and pools[-1][0] < value:
            before, its_weight, its_size = pools.pop()
            value = (value * weight + before * its_weight) / (weight + its_weight)
            weight, size = weight + its_weight, size + its_size
        pools.append((value, weight, size))
    return [value for value, _, size in pools for _ in range(size)]


class Competition:
    """Turns bits into probabilities. A record's candidates in a source that holds each thing once compete."""

    def __init__(self, records: SortedRecords, left: Ints, right: Ints) -> None:
        self._records, self._pairs = records, records.count_pairs()
        holders, others = np.concatenate([left, right]), np.concatenate([right, left])
        self._contested = np.flatnonzero(records.is_unique[records.source[others]])
        holders, sources = holders[self._contested], records.source[others[self._contested]]
        groups, self._groups = np.unique(pack(holders, sources), return_inverse=True)
        holders, sources = unpack(groups)
        own = records.source[holders]
        kinds, self._source_pairs = np.unique(
            pack(np.minimum(own, sources), np.maximum(own, sources)), return_inverse=True
        )
        self._sources = unpack(kinds)
        self._contested %= max(1, len(left))

    def first_prior(self) -> float:
        """Return the log odds of a match if every second record has one."""
        return self._blend(self._records.count / 4, self._pairs)

    def estimate_prior(self, matched: Floats) -> float:
        """Return the log odds that two records match, among the pairs that other matches leave open."""
        one, other = self._sources
        sizes, is_unique = self._records.source_sizes.astype(float), self._records.is_unique
        counted = np.bincount(self._source_pairs[self._groups], matched[self._contested], len(one))
        matches = counted / np.where(is_unique[one] & is_unique[other], 2, 1)
        # However many are matched, a tenth of a source counts as open, so that no pair matches by default.
        open_one = np.maximum(sizes[one] - matches * is_unique[other], sizes[one] / 10)
        open_other = np.maximum(sizes[other] - matches * is_unique[one], sizes[other] / 10)
        closed = (sizes[one] * sizes[other] - open_one * open_other).sum()
        return self._blend(float(matched.sum()), self._pairs - closed)

    def probabilities(self, bits: Floats) -> Floats:
        odds = np.exp2(np.clip(bits, -_MOST_BITS, _MOST_BITS), dtype=np.float64)
        own = odds[self._contested]
        rivals = np.maximum(0, np.bincount(self._groups, own)[self._groups] - own)
        return np.asarray(odds / (1 + odds + np.bincount(self._contested, rivals, len(odds))))

    def _blend(self, matches: float, pairs: float) -> float:
        trust = trust_in_data(self._records.count)
        return float(trust * np.log2((matches + 1) / (pairs + 1)) + (1 - trust) * DEFAULT_PRIOR)
