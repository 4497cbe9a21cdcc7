"""Named normalisations: from a surface form to the key under which it is compared."""

import re
import unicodedata
from collections.abc import Callable
from typing import TypeAlias

from gbsflow.names.folding import classical

Normalisation: TypeAlias = Callable[[str], str]
"""An empty key matches nothing."""

_UNDECOMPOSED = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})
_WORD = re.compile(r"[^\W_]+")
_BRACKETED = re.compile(r"\([^()]*\)")


def _words(text: str) -> list[str]:
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_UNDECOMPOSED)
        text = "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))
    return _WORD.findall(text)


def _latin_words(text: str) -> list[str]:
    return [classical(word) for word in _words(text)]


def exact(text: str) -> str:
    return text.strip()


def plain_text(text: str) -> str:
    """Ignores case, accents and punctuation."""
    return " ".join(_words(text))


def personal_name(text: str) -> str:
    """Also ignores word order, so that "Austen, Jane" is "Jane Austen"."""
    return " ".join(sorted(_words(text)))


def latin_word(text: str) -> str:
    """Also ignores u/v and i/j, and the number by which corpora tell homographs apart (`ius#2`)."""
    return " ".join(_latin_words(re.sub(r"#\d+$", "", text)))


_HONORIFICS = frozenset(
    _latin_words(
        "saint sainte sanctus sancta santo santa sant san sankt sao st beatus beata blessed venerabilis "
        "venerable divus papa pope pape papst pp episcopus bishop archiepiscopus archbishop abbas abbot "
        "imperator emperor frater sir"
    )
)
_PARTICLES = frozenset(_latin_words("of the de di da d du del della von van der le la"))


# Spellings that scribes and editors exchange freely. A man of Nola is both Nolanus and Nolensis.
_RESPELLINGS = {"ae": "e", "oe": "e", "y": "i", "ph": "f", "ensis": "anus", "caius": "gaius"}
_RESPELLED = re.compile(r"ae|oe|y|ph|(?<=\w\w)ensis\b|\bcaius\b")
_PRAENOMINA = {
    "A": "Aulus",
    "App": "Appius",
    "C": "Gaius",
    "Cn": "Gnaeus",
    "D": "Decimus",
    "L": "Lucius",
    "M": "Marcus",
    "P": "Publius",
    "Q": "Quintus",
    "Ser": "Servius",
    "Sex": "Sextus",
    "Sp": "Spurius",
    "T": "Titus",
    "Ti": "Tiberius",
}
_ABBREVIATED = re.compile(rf"(?:^|(?<=, ))({'|'.join(_PRAENOMINA)})\.")


def _latin_name_key(text: str) -> str:
    text = _ABBREVIATED.sub(lambda found: f"{_PRAENOMINA[found[1]]} ", text)
    words = (word for word in _latin_words(text) if word not in _HONORIFICS and word not in _PARTICLES)
    return " ".join(sorted(_RESPELLED.sub(lambda found: _RESPELLINGS[found[0]], word) for word in words))


def latin_name(text: str) -> str:
    """Also ignores word order, honorifics, particles, asides in parentheses, and ae/e, oe/e, y/i, ph/f.

    An abbreviated praenomen is written out.
    """
    return _latin_name_key(_BRACKETED.sub(" ", text)) or _latin_name_key(text)


_MARK = re.compile(r"pseudo|\d+|x{0,3}(?:ix|i[uv]|[uv]?i{0,3})")


def marks(key: str) -> list[str]:
    """The words that tell namesakes apart. John XXII is not John XXIII, nor Pseudo-Cicero Cicero."""
    return sorted(word for word in key.split() if _MARK.fullmatch(word))


NORMALISATIONS: dict[str, Normalisation] = {
    "exact": exact,
    "text": plain_text,
    "name": personal_name,
    "latin": latin_word,
    "latin-name": latin_name,
}
