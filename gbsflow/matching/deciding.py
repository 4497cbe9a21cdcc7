"""Turns scored pairs into clusters, and sends the uncertain pairs to review."""

from collections.abc import Iterator, Sequence
from math import log2
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.matching.arrays import Lists
from gbsflow.matching.combining import NOTES, Caution
from gbsflow.matching.evidence import write_evidence
from gbsflow.matching.kinds import Layout, find_layouts
from gbsflow.matching.records import Records, SortedRecords
from gbsflow.matching.vetoes import RecordClusters

# A pair is merged from this probability on. It is above a half, so that two rivals that tie both miss it.
_SAME = 0.6
# A rival that is this many bits behind changes a probability by less than 2%.
_RIVAL_BITS = 6
# A record with thousands of copies has a pair with each. Only its best pairs are searched for rivals.
_MOST_RIVALS = 100
# Two groups have many pairs, so one of them is likelier to agree by chance. Each doubling of the smaller
# group makes four times the pairs.
_BITS_PER_DOUBLING = 2
_ROWS_AT_ONCE = 20_000
_SCHEMA = pa.schema(
    {
        "left": pa.string(),
        "right": pa.string(),
        "verdict": pa.string(),
        "score": pa.float64(),
        "evidence": pa.string(),
    }
)


class _Result(NamedTuple):
    pair: int
    verdict: str
    score: float
    note: str


def decide(
    records: Records,
    pairs: pa.Table,
    same: Sequence[tuple[str, str]] = (),
    different: Sequence[tuple[str, str]] = (),
    linked: Sequence[tuple[str, str]] = (),
) -> pa.Table:
    """Cluster the records, taking the best pairs first.

    Args:
        records: The records that `pairs` was scored for.
        pairs: The result of `score_pairs`.
        same: Ids that a person decided are one thing. They are united first, whatever speaks against it.
        different: Ids that a person decided are two things. That holds between their whole clusters.
        linked: Ids that other rules found to be one thing. Only `different` keeps them apart.

    Returns:
        A table of `left`, `right`, `verdict` ("same" or "review"), `score` and `evidence` (JSON), in the
        order of the ids. With `same` and `linked`, its "same" rows connect the clusters.
    """
    ordered = SortedRecords(records)
    layouts = find_layouts(ordered)
    clusters = RecordClusters(ordered, layouts)
    for a, b in _number_pairs(ordered, same):
        clusters.unite(a, b)
    for a, b in _number_pairs(ordered, different):
        clusters.clusters.keep_apart(a, b)
    for a, b in _number_pairs(ordered, linked):
        clusters.unite(a, b)
    results = sorted(_Decider(ordered, pairs, clusters).decide_all())
    del clusters
    parts = (results[start : start + _ROWS_AT_ONCE] for start in range(0, len(results), _ROWS_AT_ONCE))
    return pa.Table.from_batches((_to_batch(ordered, layouts, pairs, part) for part in parts), _SCHEMA)


def _number_pairs(records: SortedRecords, pairs: Sequence[tuple[str, str]]) -> list[tuple[int, int]]:
    """Return the records' numbers in a fixed order. Pairs with an unknown id are left out."""
    numbers = records.positions(pa.array([each for pair in pairs for each in pair], pa.string()))
    return sorted((a, b) for a, b in np.sort(numbers.reshape(-1, 2)).tolist() if a >= 0)


class _Decider:
    def __init__(self, records: SortedRecords, pairs: pa.Table, clusters: RecordClusters) -> None:
        self._records, self._clusters = records, clusters
        left, right = records.positions(pairs["left"]), records.positions(pairs["right"])
        odds = np.asarray(pairs["odds"], dtype=np.float64)
        order = np.lexsort((right, left, -odds))
        # Memory views give Python's own numbers, without a list's memory.
        self._left, self._right, self._odds, self._order = left.data, right.data, odds.data, order.data
        ends = np.column_stack([left[order], right[order]]).ravel()
        of_records = Lists.of_sizes(
            np.bincount(ends, minlength=records.count), order[np.argsort(ends, kind="stable") // 2]
        )
        self._starts, self._pairs = of_records.starts.data, of_records.items.data
        self._cautions = np.asarray(pairs["caution"], dtype=np.uint8).data
        self._competes_within = not records.given.within and not records.given.unique
        supporting = pc.list_parent_indices(pairs["bits"]).filter(
            pc.greater(pc.list_flatten(pairs["bits"]), 0)
        )
        self._is_bare = (np.bincount(np.asarray(supporting, dtype=np.int64), minlength=len(odds)) <= 1).data

    def decide_all(self) -> Iterator[_Result]:
        find = self._clusters.find
        uncertain = []
        merged: set[int] = set()
        for pair in self._order:
            a, b = self._left[pair], self._right[pair]
            if find(a) == find(b):
                # Between two tables, people look up a pair directly, so it is listed though implied.
                if not self._records.given.within and {a, b} <= merged and self._odds[pair] > 1:
                    yield _Result(pair, "same", _probability(self._odds[pair]), "")
                continue
            result = self._judge(pair)
            if result.verdict == "same":
                self._clusters.unite(a, b)
                if not self._records.given.within:
                    merged.update((a, b))
                yield result
            else:
                uncertain.append(result)
        yield from self._choose_for_review(uncertain)

    def _judge(self, pair: int) -> _Result:
        a, b, odds = self._left[pair], self._right[pair], self._odds[pair]
        score, caution = _probability(odds), Caution(self._cautions[pair])
        if score < _SAME:
            return _Result(pair, "review", score, NOTES[caution])
        clusters, is_identified = self._clusters, caution == Caution.IDENTIFIER
        one, other = clusters.find(a), clusters.find(b)
        veto = clusters.find_veto(one, other, is_identified)
        if veto or (not is_identified and (veto := clusters.find_unseen_conflict(a, b))):
            return _Result(pair, "review", score, veto)
        smaller = min(clusters.clusters.size(one), clusters.clusters.size(other))
        if smaller > 1 and (joined := _probability(odds - _BITS_PER_DOUBLING * log2(smaller))) < _SAME:
            return _Result(pair, "review", joined, "The evidence is too weak to join two groups of records.")
        rivals = [*self._find_rivals(pair, a, b), *self._find_rivals(pair, b, a)]
        if not rivals:
            return _Result(pair, "same", score, NOTES[caution] if is_identified else "")
        score = 1 / (1 + 2**-odds + sum(2 ** min(its_odds - odds, 50) for its_odds, _ in rivals))
        best, rival = max(rivals)
        name = self._records.ids[rival].as_py()
        if score < _SAME:
            return _Result(pair, "review", score, f"Another candidate, {name}, fits about as well or better.")
        return _Result(pair, "same", score, f"The runner-up, {name}, is {odds - best:.1f} bits behind.")

    def _find_rivals(self, pair: int, record: int, partner: int) -> Iterator[tuple[float, int]]:
        """Yield the log odds and number of the record's other candidates that this pair would rule out."""
        clusters = self._clusters
        own, chosen = clusters.find(record), clusters.find(partner)
        seen = {own, chosen}
        least = self._odds[pair] - _RIVAL_BITS
        for other in self._best_pairs(record):
            if self._odds[other] < least:
                break
            rival = self._left[other] + self._right[other] - record
            if (root := clusters.find(rival)) in seen:
                continue
            seen.add(root)
            if self._are_rivals(pair, partner, rival) and not clusters.find_veto(own, root):
                yield self._odds[other], rival

    def _best_pairs(self, record: int) -> Sequence[int]:
        start = self._starts[record]
        return self._pairs[start : min(self._starts[record + 1], start + _MOST_RIVALS)]

    def _are_rivals(self, pair: int, partner: int, rival: int) -> bool:
        """Test whether two candidates seem to be two things, so that a record can be only one of them."""
        one, other = self._clusters.find(partner), self._clusters.find(rival)
        is_identified = self._cautions[pair] == Caution.IDENTIFIER
        if self._clusters.find_veto(one, other, is_identified):
            return True
        if is_identified:
            return False
        if self._competes_within and self._is_bare[pair]:
            return True
        return self._clusters.disagree(one, other) and not any(
            self._odds[each] > 0 and rival in (self._left[each], self._right[each])
            for each in self._best_pairs(partner)
        )

    def _choose_for_review(self, uncertain: Sequence[_Result]) -> Iterator[_Result]:
        """Yield the best pair between each two clusters that a person could still find to be one."""
        clusters = self._clusters
        seen = set()
        for result in uncertain:
            one, other = sorted(
                (clusters.find(self._left[result.pair]), clusters.find(self._right[result.pair]))
            )
            if one == other or (one, other) in seen:
                continue
            seen.add((one, other))
            if clusters.clusters.is_vetoed(one, other) or clusters.is_impossible_life(one, other):
                continue
            if not clusters.shares_unique_source(one, other):
                yield result


def _probability(odds: float) -> float:
    return float(1 / (1 + 2**-odds))


def _to_batch(
    records: SortedRecords, layouts: Sequence[Layout], pairs: pa.Table, results: Sequence[_Result]
) -> pa.RecordBatch:
    chosen = pairs.take([result.pair for result in results])
    left, right = (records.rows[records.positions(chosen[side])].tolist() for side in ("left", "right"))
    details = zip(left, right, chosen["levels"].to_pylist(), chosen["bits"].to_pylist(), results, strict=True)
    columns = [
        chosen["left"].to_pylist(),
        chosen["right"].to_pylist(),
        [result.verdict for result in results],
        [round(result.score, 4) for result in results],
        [
            write_evidence(records.given, layouts, (a, b), levels, bits, result.note)
            for a, b, levels, bits, result in details
        ],
    ]
    return pa.record_batch(columns, schema=_SCHEMA)
