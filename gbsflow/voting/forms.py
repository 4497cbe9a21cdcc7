"""Canonical forms of values, and the test of whether one value is a more precise form of another."""

import html
import re
from collections.abc import Hashable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from gbsflow.dates import date_or_none
from gbsflow.names.normalise import plain_text

_CACHED = 1 << 16
# With a leading zero, digits are a code: 007 is not 7.
_NUMBER = re.compile(r"[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?", re.ASCII)
# Numbers with their signs, and the symbols that tell C++ from C, A- from A and $5 from £5.
_FIGURE = re.compile(r"(?:(?<!\w)[-\u2212])?\d+(?:[.,]\d+)*|[+#%<>=$€£¥]|(?<=\w)-$")
_PART_BREAK = re.compile(r"[,;()\[\]]")
# Words that make a text name something else, however much of it stays the same.
_DISTINGUISHING = re.compile(
    r"not?|non|pseudo|[js]r|junior|senior|younger|elder|(?=..)x{0,3}(?:ix|iv|v?i{0,3})"
)


class Span(NamedTuple):
    """The first and the last day of a date, as sort keys."""

    earliest: tuple[int, int, int]
    latest: tuple[int, int, int]

    def contains(self, other: "Span") -> bool:
        return self.earliest <= other.earliest and other.latest <= self.latest


class Wording(NamedTuple):
    """A text's words in alphabetical order, and its numbers and symbols in their own order."""

    words: tuple[str, ...]
    figures: tuple[str, ...]


@lru_cache(_CACHED)
def canonical(value: str, is_date: bool = False) -> Hashable:
    """Return a key that is equal for the spellings of one value.

    A date is its span of days, and a number is its amount. A text loses case, accents, punctuation, HTML
    entities and word order. A URL, and a text without words, stay as they are.
    """
    value = value.strip()
    if is_date:
        date = date_or_none(value)
        return Span(date.start.earliest, date.last.latest) if date else value
    if _NUMBER.fullmatch(value):
        return Decimal(value)
    if "://" in value:
        return value
    text = html.unescape(value)
    words = plain_text(text).split()
    return Wording(tuple(sorted(words)), tuple(_FIGURE.findall(text))) if words else value


def is_fuller_text(fuller: str, shorter: str) -> bool:
    """Whether a text says all that another says, and more.

    It may add whole parts ("Paris, France" to "Paris"), add middle words, or write out initials. A word
    added at either end can make another name, as "New York" is not "York", and so can a number or a "Jr".
    """
    long, short = canonical(fuller), canonical(shorter)
    if not isinstance(long, Wording) or not isinstance(short, Wording) or long == short:
        return False
    if long.figures != short.figures or len(long.words) < len(short.words):
        return False
    added = list(long.words)
    initials = []
    for word in short.words:
        if word in added:
            added.remove(word)
        elif len(word) == 1:
            initials.append(word)
        else:
            return False
    if len(initials) == len(short.words) or any(map(_DISTINGUISHING.fullmatch, added)):
        return False
    kept = set(short.words)
    for initial in initials:
        written_out = next((word for word in added if word.startswith(initial)), None)
        if written_out is None:
            return False
        added.remove(written_out)
        kept.add(written_out)
    return _adds_safely(_parts(fuller), kept)


def _adds_safely(parts: list[list[str]], kept: set[str]) -> bool:
    """Whether the words that are not `kept` form whole parts, or lie between words that are."""
    if all(kept.isdisjoint(part) or (part[0] in kept and part[-1] in kept) for part in parts):
        return True
    # "Smith, John Henry" is "John Henry Smith".
    return len(parts) == 2 and parts[1][0] in kept and kept.issuperset(parts[0])


def _parts(text: str) -> list[list[str]]:
    return [words for part in _PART_BREAK.split(html.unescape(text)) if (words := plain_text(part).split())]
