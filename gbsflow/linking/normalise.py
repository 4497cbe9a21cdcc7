"""Named normalisations: from a surface form to the keys under which it is compared."""

import re
import unicodedata
from collections.abc import Callable
from typing import TypeAlias

Normalisation: TypeAlias = Callable[[str], tuple[str, ...]]
"""Gives the key of the whole form first, then those of its shorter forms. No keys: nothing to match."""

_UNDECOMPOSED = str.maketrans({"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})
_CONSONANTAL = str.maketrans("vj", "ui")
_WORD = re.compile(r"[^\W_]+")
_BRACKETED = re.compile(r"\([^()]*\)")


def _words(text: str) -> list[str]:
    text = text.casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text).casefold().translate(_UNDECOMPOSED)
        text = "".join(letter for letter in letters if not unicodedata.category(letter).startswith("M"))
    return _WORD.findall(text)


def _latin_words(text: str) -> list[str]:
    return [word.translate(_CONSONANTAL) for word in _words(text)]


def _keys(*keys: str) -> tuple[str, ...]:
    return tuple(key for key in dict.fromkeys(keys) if key)


def exact(text: str) -> tuple[str, ...]:
    return _keys(text.strip())


def plain_text(text: str) -> tuple[str, ...]:
    """Ignores case, accents and punctuation."""
    return _keys(" ".join(_words(text)))


def personal_name(text: str) -> tuple[str, ...]:
    """Also ignores word order, so that "Austen, Jane" is "Jane Austen"."""
    return _keys(" ".join(sorted(_words(text))))


def latin_word(text: str) -> tuple[str, ...]:
    """Also ignores u/v and i/j, and the number by which corpora tell homographs apart (`ius#2`)."""
    return _keys(" ".join(_latin_words(re.sub(r"#\d+$", "", text))))


_HONORIFICS = frozenset(
    _latin_words(
        "saint sainte sanctus sancta santo santa sant san sankt sao st beatus beata blessed venerabilis "
        "venerable divus papa pope pape papst pp episcopus bishop archiepiscopus archbishop abbas abbot "
        "imperator emperor frater sir"
    )
)
_PARTICLES = frozenset(_latin_words("of the de di da d du del della von van der le la"))


def latin_name(text: str) -> tuple[str, ...]:
    """Also ignores word order, honorifics and particles."""
    words = _latin_words(_BRACKETED.sub(" ", text)) or _latin_words(text)
    return _keys(" ".join(sorted(w for w in words if w not in _HONORIFICS and w not in _PARTICLES)))


NORMALISATIONS: dict[str, Normalisation] = {
    "exact": exact,
    "text": plain_text,
    "name": personal_name,
    "latin": latin_word,
    "latin-name": latin_name,
}
