"""Finds the names and forms within a normalised Levenshtein distance, without comparing all pairs.

Cut a form into k + 1 segments: k edits leave one of them whole, and near its position. So only forms that
share such a segment with a name are compared with it (Pass-Join: Li, Deng, Wang and Feng, 2011). Segments are
compared by hash. A collision only costs a comparison, so the result is exact.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist, cpdist

Indices: TypeAlias = NDArray[np.intp]
Hashes: TypeAlias = NDArray[np.uint64]

_PAIRS_AT_ONCE = 1_000_000
# One look-up of a segment costs about as much as this many comparisons.
_PAIRS_PER_PROBE = 200
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class Match(NamedTuple):
    name: int
    form: int
    distance: float


class _Block:
    """The texts of one length."""

    def __init__(self, texts: Sequence[str], members: list[int]) -> None:
        self.members = np.array(members)
        self.texts = np.array([texts[member] for member in members], dtype=object)
        self.length = len(texts[members[0]])
        self._indexes: dict[tuple[int, int], tuple[Hashes, Indices]] = {}

    @cached_property
    def _letters(self) -> NDArray[np.uint32]:
        encoded = "".join(self.texts).encode("utf-32-le", "surrogatepass")
        return np.frombuffer(encoded, dtype="<u4").reshape(-1, self.length)

    @cached_property
    def alphabets(self) -> Hashes:
        """Which letters each text has, as bits. One edit flips at most two."""
        bits = np.zeros(len(self.texts), dtype=np.uint64)
        for column in self._letters.T:
            bits |= np.uint64(1) << (column % 64).astype(np.uint64)
        return bits

    def hashes(self, start: int, end: int) -> Hashes:
        hashes = np.zeros(len(self.texts), dtype=np.uint64)
        for column in self._letters[:, start:end].T:
            hashes = hashes * _MULTIPLIER + column
        return hashes

    def index(self, start: int, end: int) -> tuple[Hashes, Indices]:
        if (start, end) not in self._indexes:
            hashes = self.hashes(start, end)
            order = np.argsort(hashes)
            self._indexes[start, end] = hashes[order], order
        return self._indexes[start, end]


def match(names: Sequence[str], forms: Sequence[str], threshold: float = 0.1) -> list[Match]:
    """Return the pairs of a name and a form whose distance is below `threshold`, by index and in order.

    Empty texts match nothing.
    """
    if not 0 < threshold <= 1:
        raise ValueError("The threshold must be above 0 and at most 1.")
    name_blocks = list(_blocks(names))
    found: set[Match] = set()
    for form_block in _blocks(forms):
        for name_block in name_blocks:
            longest = max(name_block.length, form_block.length)
            edits = _edits_allowed(longest, threshold)
            if abs(name_block.length - form_block.length) > edits:
                continue
            for left, right in _candidates(name_block, form_block, edits):
                distances = cpdist(
                    name_block.texts[left],
                    form_block.texts[right],
                    scorer=Levenshtein.distance,
                    score_cutoff=edits,
                )
                near = distances <= edits
                pairs = name_block.members[left[near]].tolist(), form_block.members[right[near]].tolist()
                found.update(map(Match, *pairs, (distances[near] / longest).tolist()))
    return sorted(found)


def _blocks(texts: Sequence[str]) -> Iterator[_Block]:
    by_length = defaultdict(list)
    for position, length in enumerate(map(len, texts)):
        by_length[length].append(position)
    return (_Block(texts, members) for length, members in by_length.items() if length)


def _edits_allowed(length: int, threshold: float) -> int:
    edits = int(length * threshold) + 1
    while edits / length >= threshold:
        edits -= 1
    return edits


def _candidates(names: _Block, forms: _Block, edits: int) -> Iterator[tuple[Indices, Indices]]:
    probes = (edits + 1) ** 2
    if edits >= forms.length or len(names.texts) * len(forms.texts) < probes * _PAIRS_PER_PROBE:
        yield from _by_comparing_all(names, forms, edits)
        return
    surplus = names.length - forms.length
    cuts = [forms.length * segment // (edits + 1) for segment in range(edits + 2)]
    for before, (start, end) in enumerate(pairwise(cuts)):
        after = edits - before
        hashes, order = forms.index(start, end)
        # Some whole segment has at most `before` edits to its left and `after` to its right.
        least = max(-before, surplus - after, -start)
        most = min(before, surplus + after, names.length - end)
        for shift in range(least, most + 1):
            for left, ranks in _equal_pairs(names.hashes(start + shift, end + shift), hashes):
                right = order[ranks]
                alike = np.bitwise_count(names.alphabets[left] ^ forms.alphabets[right]) <= 2 * edits
                if alike.any():
                    yield left[alike], right[alike]


def _by_comparing_all(names: _Block, forms: _Block, edits: int) -> Iterator[tuple[Indices, Indices]]:
    step = max(1, _PAIRS_AT_ONCE // len(forms.texts))
    for first in range(0, len(names.texts), step):
        some = names.texts[first : first + step]
        distances = cdist(some, forms.texts, scorer=Levenshtein.distance, score_cutoff=edits)
        left, right = np.nonzero(distances <= edits)
        if len(left):
            yield left + first, right


def _equal_pairs(wanted: Hashes, ordered: Hashes) -> Iterator[tuple[Indices, Indices]]:
    """The positions of equal values, in batches, since a common segment can make very many."""
    firsts = np.searchsorted(ordered, wanted, "left")
    counts = np.searchsorted(ordered, wanted, "right") - firsts
    ends = np.cumsum(counts)
    for done in range(0, int(ends[-1]), _PAIRS_AT_ONCE):
        pairs = np.arange(done, min(done + _PAIRS_AT_ONCE, int(ends[-1])))
        left = np.searchsorted(ends, pairs, "right")
        yield left, firsts[left] + pairs - (ends[left] - counts[left])
