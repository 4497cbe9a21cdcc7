"""Finds and scores the candidate pairs."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from gbsflow.matching.arrays import Floats, Ints, is_in, pack
from gbsflow.matching.candidates import find_candidates
from gbsflow.matching.combining import Caution, combine_fields
from gbsflow.matching.comparing import Comparer
from gbsflow.matching.fields import find_copies, read_field
from gbsflow.matching.kinds import find_layouts
from gbsflow.matching.records import Records, SortedRecords
from gbsflow.matching.seeds import find_seeds
from gbsflow.matching.weights import Competition, FieldWeights, Population
from gbsflow.matching.words import Words

# The estimates change little after this many rounds.
_ROUNDS = 12
# Enough pairs to measure the common levels. The rare ones are counted among the candidates.
_RANDOM_PAIRS = 50_000
# Pairs with lower log odds, about one in ten, are not worth a person's time.
_REVIEW_BITS = -3.0


def score_pairs(records: Records) -> pa.Table:
    """Return the candidate pairs that may be matches.

    The columns are `left` and `right` (ids), `score` (the probability of a match), `odds` (its log odds
    before candidates compete), `caution` (a `Caution`), and `levels` and `bits`, which are lists with an
    entry for each field.
    """
    ordered = SortedRecords(records)
    left, right, weights = _compare_candidates(ordered)
    competition = Competition(ordered, left, right)
    taught: Floats = np.zeros(len(left))
    for each in weights:
        if (seeds := find_seeds(ordered, each.field, each.levels, left, right)) is not None:
            each.is_loosely_worded = True
            taught[seeds] = 1
    prior = competition.estimate_prior(taught) if taught.any() else competition.first_prior()
    for _ in range(_ROUNDS):
        previous = taught
        odds, cautions = combine_fields(weights, previous, prior, competition)
        matched = competition.probabilities(odds)
        # Overruled pairs teach nothing. Otherwise their faults would come to look usual.
        taught = np.where(cautions <= Caution.IDENTIFIER, matched, 0)
        prior = competition.estimate_prior(taught)
    kept = np.flatnonzero(odds >= _REVIEW_BITS)
    return pa.table(
        {
            "left": ordered.ids.take(left[kept]),
            "right": ordered.ids.take(right[kept]),
            "score": matched[kept].round(4),
            "odds": odds[kept].round(2),
            "caution": cautions[kept],
            "levels": _to_lists([each.levels[kept] for each in weights], len(kept), pa.uint8()),
            "bits": _to_lists([each.estimate(previous)[kept] for each in weights], len(kept), pa.float32()),
        }
    )


def _compare_candidates(records: SortedRecords) -> tuple[Ints, Ints, list[FieldWeights]]:
    fields = [read_field(records, layout) for layout in find_layouts(records)]
    words = Words(fields, records.count)
    left, right = find_candidates(records, fields, words)
    random = _sample_other_pairs(records, left, right)
    names = sum((each.cells.sizes() > 0 for each in fields if each.kind == "name"), np.zeros(records.count))
    is_shared = (names > 1)[left] | (names > 1)[right]
    # Exact copies count as one thing, unless their source holds each thing once.
    is_original = find_copies(fields, records.count) == np.arange(records.count)
    population = Population(records.count_pairs(), is_original | records.is_unique[records.source])
    weights = []
    for field in fields:
        comparer = Comparer(field, words)
        candidates, others = comparer.compare(left, right), comparer.compare(*random).levels
        weights.append(FieldWeights(field, candidates, others, population, is_shared))
    return left, right, weights


def _sample_other_pairs(records: SortedRecords, left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Draw pairs that may match but are not candidates. The seed is fixed, so a run can be repeated."""
    if not len(left):
        return left, right
    generator = np.random.default_rng(0)
    size = min(_RANDOM_PAIRS, 4 * records.count**2)
    # The partners of candidates are drawn too, since a small source is rarely hit by chance.
    one = generator.integers(records.count, size=size)
    other = generator.integers(records.count, size=size)
    refused = np.flatnonzero(~records.may_pair(one, other))
    rows = generator.integers(len(left), size=len(refused))
    other[refused] = np.where(records.may_pair(one[refused], left[rows]), left[rows], right[rows])
    one, other = np.minimum(one, other), np.maximum(one, other)
    kept = records.may_pair(one, other) & ~is_in(pack(one, other), pack(left, right))
    return one[kept], other[kept]


def _to_lists(columns: Sequence[Ints | Floats], rows: int, item: pa.DataType) -> pa.Array:
    flat = pa.array(np.column_stack(columns).ravel() if columns else [], item)
    return pa.ListArray.from_arrays(pa.array(np.arange(rows + 1) * len(columns), pa.int32()), flat)
