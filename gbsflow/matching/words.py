"""The words of all text fields, and how much of one text is found in another."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA, Indel, Prefix
from rapidfuzz.process import cpdist

from gbsflow.matching.arrays import Flags, Floats, Ints, Lists, is_in, pack, ranges
from gbsflow.matching.fields import Field
from gbsflow.matching.values import read_mark

# Each word is compared with each of the other text, so only the start of a long text is read.
_MOST_WORDS = 32
# Below this share of common letters, two words are unrelated.
_LEAST_SIMILARITY = 0.66
# The similarity of a word and its beginning, such as "J" and "John".
_ABBREVIATION = 0.85
# The similarity of two words that are one typo apart. From here on, a word has a counterpart.
_TYPO = 0.8
# Words of up to this many letters are initials or particles.
_INITIALS = 2
# The share of the shorter text that must agree in longer words.
_LEAST_ANCHOR = 0.3
# These are words of their own, and not the beginnings of longer ones.
_PARTICLES = frozenset(
    {"an", "at", "da", "de", "del", "den", "der", "di", "du", "el", "in", "la", "le", "of", "on", "the", "to"}
)


class Alignment(NamedTuple):
    similarity: Floats
    """The geometric mean of the shares, by weight, that each text has of the other."""
    is_complete: Flags
    """Whether every word of one of the texts has a counterpart."""
    initials_differ: Flags
    whole_words: Ints
    """The number of words, other than initials and particles, that have a counterpart."""


class Words:
    """Numbers the words of the text fields, and weighs each by its rarity."""

    def __init__(self, fields: Sequence[Field], records: int) -> None:
        numbers: dict[str, int] = defaultdict(count().__next__)
        self.of_values = {field.layout: _split(field.values, numbers) for field in fields if field.has_words}
        self.texts = np.array(list(numbers), dtype=object)
        self.lengths = np.fromiter(map(len, numbers), np.int32, len(numbers))
        self.letters = np.fromiter(map(_letter_bits, numbers), np.uint32, len(numbers))
        self.initials = np.fromiter((ord(word[0]) for word in numbers), np.int32, len(numbers))
        self.is_number = np.fromiter(map(str.isdigit, numbers), bool, len(numbers))
        self._is_particle = np.fromiter(map(_PARTICLES.__contains__, numbers), bool, len(numbers))
        marks: dict[str | None, int] = defaultdict(count().__next__, {None: -1})
        self.marks = np.fromiter((marks[read_mark(word)] for word in numbers), np.int32, len(numbers))
        self.of_records = self._gather([field for field in fields if field.has_words], records)
        names = self._gather([field for field in fields if field.layout.holds_names], records)
        self._held_names = pack(names.owners(), names.items)
        holders = np.bincount(self.of_records.items, minlength=len(numbers))
        # The constant keeps the weights of a small table even, where counts say little about rarity.
        self.weights = np.log2((records + 100) / (holders + 1))
        self._held = pack(self.of_records.owners(), self.of_records.items)
        marked = self.marks[self.of_records.items] >= 0
        self._held_marks = np.sort(
            pack(self.of_records.owners()[marked], self.marks[self.of_records.items[marked]])
        )

    def _gather(self, fields: Sequence[Field], records: int) -> Lists:
        """Return the words that each record has in some fields."""
        owners, words = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        for field in fields:
            positions, found = self.of_values[field.layout].expand(field.cells.items)
            owners.append(field.cells.owners()[positions].astype(np.int32))
            words.append(found.astype(np.int32))
        return Lists.grouped(np.concatenate(owners), np.concatenate(words), records)

    def is_held_as_name(self, records: Ints, words: Ints) -> Flags:
        """Test whether each record has a word in a name or an alias."""
        return is_in(pack(records, words), self._held_names)

    def is_held(self, records: Ints, words: Ints) -> Flags:
        """Test whether each record has a word in any of its text fields."""
        return is_in(pack(records, words), self._held)

    def is_mark_held(self, records: Ints, words: Ints) -> Flags:
        """Test whether each record has the number that a word stands for, however it is written."""
        return is_in(pack(records, self.marks[words]), self._held_marks)

    def align(self, lists: Lists, left: Ints, right: Ints) -> Alignment:
        """Compare pairs of values word by word."""
        (left_pair, left_word), (right_pair, right_word) = lists.expand(left), lists.expand(right)
        sizes = lists.sizes(right)
        one, other = ranges((np.cumsum(sizes) - sizes)[left_pair], sizes[left_pair])
        equal = left_word[one] == right_word[other]
        left_best, right_best = np.zeros(len(left_word)), np.zeros(len(right_word))
        left_best[one[equal]] = right_best[other[equal]] = 1
        solid = [one[equal & (self.lengths[left_word[one]] > _INITIALS)]]
        free = (left_best[one] == 0) & (right_best[other] == 0)
        one, other = one[free], other[free]
        similarity = self._compare(left_word[one], right_word[other])
        one, other, similarity = one[similarity > 0], other[similarity > 0], similarity[similarity > 0]
        # A word is the counterpart of one word only: its most similar.
        order = np.lexsort((self.lengths[left_word[one]], similarity))[::-1]
        for _ in range(2):
            order = order[(left_best[one[order]] == 0) & (right_best[other[order]] == 0)]
            best = _keep_first(_keep_first(order, one), other)
            left_best[one[best]] = right_best[other[best]] = similarity[best]
            shorter = np.minimum(self.lengths[left_word[one[best]]], self.lengths[right_word[other[best]]])
            solid.append(one[best[shorter > _INITIALS]])
        # Initials agree by chance so often that they count only beside a whole word.
        found = np.concatenate(solid)
        anchor = np.bincount(left_pair[found], self.weights[left_word[found]], len(left))
        shares, totals, missing, initials = [], [], [], []
        for pair, word, scores in ((left_pair, left_word, left_best), (right_pair, right_word, right_best)):
            weights = self.weights[word]
            totals.append(np.bincount(pair, weights))
            shares.append(np.bincount(pair, weights * scores) / totals[-1])
            missing.append(np.bincount(pair, scores < _TYPO) > 0)
            initials.append(np.bincount(pair, (scores == 0) & (self.lengths[word] == 1)) > 0)
        is_single = (lists.sizes(left) == 1) & (sizes == 1)
        is_anchored = (anchor >= _LEAST_ANCHOR * np.minimum(*totals)) | is_single
        return Alignment(
            np.sqrt(shares[0] * shares[1]) * np.where(is_anchored, 1, 0.5),
            is_anchored & ~(missing[0] & missing[1]),
            initials[0] & initials[1],
            np.bincount(left_pair[found], minlength=len(left)),
        )

    def _compare(self, left: Ints, right: Ints) -> Floats:
        """Return the similarity of unequal words. Their sets of letters rule out most pairs cheaply."""
        result = ((self.marks[left] == self.marks[right]) & (self.marks[left] >= 0)).astype(float)
        one, other = self.letters[left], self.letters[right]
        fewer = np.minimum(np.bitwise_count(one), np.bitwise_count(other))
        possible = np.bitwise_count(one & other) * 3 >= fewer * 2
        possible &= ~(self.is_number[left] | self.is_number[right])
        possible &= (fewer > 2) | (self.initials[left] == self.initials[right])
        left, right = left[possible], right[possible]
        a, b = self.texts[left], self.texts[right]
        shorter = np.minimum(self.lengths[left], self.lengths[right])
        similarity = cpdist(a, b, scorer=Indel.normalized_similarity, score_cutoff=_LEAST_SIMILARITY)
        near = np.flatnonzero((similarity > 0) & (similarity < _TYPO) & (shorter > 3))
        similarity[near[cpdist(a[near], b[near], scorer=OSA.distance, score_cutoff=1) <= 1]] = _TYPO
        # A remote likeness is mostly chance, so it counts for less than its share of letters.
        similarity = np.clip(2 * similarity - _TYPO, 0, similarity)
        is_particle = self._is_particle[left] | self._is_particle[right]
        alike = np.flatnonzero((self.initials[left] == self.initials[right]) & ~is_particle)
        cut = alike[cpdist(a[alike], b[alike], scorer=Prefix.similarity) == shorter[alike]]
        similarity[cut] = np.maximum(similarity[cut], _ABBREVIATION)
        result[possible] = np.maximum(result[possible], similarity)
        return np.asarray(result)


def _keep_first(rows: Ints, keys: Ints) -> Ints:
    """Keep the first of the rows that have each key, in their order."""
    return rows[np.sort(np.unique(keys[rows], return_index=True)[1])]


def _split(values: Sequence[str], numbers: dict[str, int]) -> Lists:
    sizes = np.fromiter((min(value.count(" ") + 1, _MOST_WORDS) for value in values), np.int64, len(values))
    words = (numbers[word] for value in values for word in value.split(" ")[:_MOST_WORDS])
    return Lists.of_sizes(sizes, np.fromiter(words, np.int32))


def _letter_bits(word: str) -> int:
    return sum({1 << (ord(letter) & 31) for letter in word})
