"""Gathers a corpus's sentences, words and occurrences into tables of bounded size."""

from array import array
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from gbsflow.connectors.domains.latin.latinise.vertical import Sentence, Token
from gbsflow.source import Origin, Table

_BATCH_TOKENS = 200_000
_REMEMBERED_TOKENS = 300_000
_SENTENCES = ("number", "reference", "text", "era", "document")
_WORDS = ("number", "form", "headword", "lemma", "homograph", "pos")
# The tagset's C is any conjunction, which Universal POS has no tag for, and its P is a participle.
_UNIVERSAL = {
    tag: universal
    for universal, tags in {
        "NOUN": "N",
        "PROPN": "NPR",
        "VERB": "V P",
        "ADJ": "ADJ",
        "ADV": "ADV",
        "ADP": "PRE PREP",
        "PRON": "PRO PRON",
        "NUM": "NUM",
        "INTJ": "INT",
    }.items()
    for tag in tags.split()
}


class Batch:
    """Numbers words and sentences, so that an occurrence is two integers and a word is described once."""

    def __init__(self, keeps: Callable[[Token], bool]) -> None:
        self._keeps = keeps
        self._numbers: dict[Token, int] = {}
        """0 for a token that makes no word."""
        self._last_word = self._last_sentence = 0
        self._clear()

    def _clear(self) -> None:
        self._tokens = 0
        self._sentences: list[tuple[object, ...]] = []
        self._words: list[tuple[object, ...]] = []
        self._occurrences = array("q")
        self._lengths = array("q")
        # A word that is forgotten is only described again, and the graph stays the same.
        if len(self._numbers) > _REMEMBERED_TOKENS:
            self._numbers.clear()

    @property
    def is_full(self) -> bool:
        return self._tokens >= _BATCH_TOKENS or len(self._numbers) > _REMEMBERED_TOKENS

    def words_of(self, sentence: Sentence) -> set[int]:
        """Return the numbers of a sentence's kept words. If there are any, the caller must `add` the
        sentence.
        """
        numbers = set(map(self._numbers.get, sentence.tokens))
        if None in numbers:
            numbers = {self._number(token, sentence.line) for token in sentence.tokens}
        return set(filter(None, numbers))

    def _number(self, token: Token, line: int) -> int:
        if token not in self._numbers:
            self._numbers[token] = 0
            if token.is_word and self._keeps(token):
                self._numbers[token] = self._last_word = self._last_word + 1
                headword = f"{token.lemma}#{token.homograph}" if token.homograph else token.lemma
                pos = _UNIVERSAL.get(token.tag.partition(":")[0]) if token.lemma else None
                self._words.append(
                    (line, self._last_word, token.form, headword, token.lemma, token.homograph, pos)
                )
        return self._numbers[token]

    def add(
        self, sentence: Sentence, words: set[int], reference: str, era: str | None, document: int
    ) -> None:
        self._last_sentence += 1
        self._sentences.append((sentence.line, self._last_sentence, reference, sentence.text, era, document))
        self._occurrences.extend(words)
        self._lengths.append(len(words))
        self._tokens += len(sentence.tokens)

    def drain(self, origin: Origin) -> Iterator[Table]:
        """Yield the gathered tables and empty the batch. All rows of a sentence have the position of its
        first line.
        """
        yield _table("sentences", _SENTENCES, self._sentences, origin)
        yield _table("words", _WORDS, self._words, origin)
        lines, numbers = (
            np.repeat(np.array([row[index] for row in self._sentences], np.int64), self._lengths)
            for index in (0, 1)
        )
        rows = pa.table({"word": np.array(self._occurrences), "sentence": numbers})
        yield Table("occurrences", rows, origin, pa.array(lines))
        self._clear()


def _table(name: str, columns: tuple[str, ...], rows: list[tuple[object, ...]], origin: Origin) -> Table:
    if not rows:
        return Table(name, [], origin, columns=columns)
    lines, *cells = zip(*rows, strict=True)
    return Table(name, pa.table(dict(zip(columns, cells, strict=True))), origin, pa.array(lines))
