"""Detects the code page of a file that is not Unicode.

A code page is plausible if the words that it gives are spelt as words are: in one alphabet, with no symbol or
capital in their middle. Where plausible pages give different text, chardet's language models must clearly
prefer one.
"""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import BinaryIO

_MULTI_BYTE = ("cp932", "gb18030", "cp949", "cp950")
_WINDOWS = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874")
_RARE = ("mac-roman", "cp850", "cp852", "iso8859-2", "koi8-r", "cp866")
_WEIGHTS = {"cp1257": 0.85} | dict.fromkeys(_RARE, 0.6)
"""How much more or less often than the others a page is met."""
_WESTERN_WEIGHT = 2.0
"""The weight of cp1252 if its text is spelt as in the West. chardet underrates lists that mix languages."""
_NOT_WESTERN = re.compile(
    r"õ(?!e)|ã(?![oe]|\b)|ñ(?![aeiouáéíóú])|è[aeiouáíé]|\bè\w|[ìùò]\w|\wþ|\bð|[iï][æè]\b|ê[bcdk]|[aeiou]ø|ø[aiíá]"
    r"|û(?![tlrmn])|ý|ï\b|\wð\w*[^ur]\b",
    re.IGNORECASE,
)
"""Letters where Western languages seldom have them, but where cp1252 puts them in text of another page."""
_NOISE = 0.02
"""Added to each of chardet's scores, since smaller ones tell nothing."""
_CLEAR_LEAD = 1.1
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº àáâãçéêíóôõúüªº àèéìíîòóùú àçèéíïòóúü æøåéóòô åäöéšž áðéíóúýþæö "
    "äõöüšž áéíóúèëïöü áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž âçğıİîöşûü "
    "ąčęėįšųūž āčēģīķļņšūž "
)
"""The letters beyond ASCII of each language that is written in Latin letters."""
_SAMPLE_WORDS = 2_000
_WORDS_FOR_EACH_ODDITY = 25

# The second byte of a double-byte character is never below 0x40, so these words hold whole characters.
_WORD = re.compile(rb"(?<![@-~\x80-\xff])[@-~]*+[\x80-\xff][@-~\x80-\xff]*+")
# No language spells so. These are ª for Ş, and the ñ, à and ã of cp1252 in other pages.
_MISSPELT = re.compile(r"^[ªº]\w|ń[aeiouáéíóú]|ŕ\b|ăo\b")
# The classes are those of `_classify`.
_ODD = re.compile(
    r"!|[a-z][LX]|[lx][A-Z]|[A-Z][LX][a-z]|[LX]A[a-z]|[a-zA-Z][$<>]+[a-zA-Z]|[a-zA-Z]<|>[a-zA-Z]"
    r"|[aAlL][xXo]|[xXo][aAlL]|[lL]{5}|^[lL]{3,}$|[aAlL]c[aAlL]|^c[aAlL]{2}|[aAlL]{2}c$|^m|[aA]m"
)


@dataclass(frozen=True)
class CodePage:
    """A detected code page."""

    name: str
    example: str | None
    """A word that another plausible page reads differently. None if they all give the same text."""


def detect_code_page(stream: BinaryIO) -> CodePage | None:
    """Return the code page of a whole stream, or None if none is plausible or clearly the best."""
    words = _sample_words(stream)
    readings = _find_plausible_readings(words)
    if not readings:
        return None
    ranked = _rank(words, readings) if len(readings) > 1 else [(1.0, name) for name in readings]
    score, name = ranked[0]
    if name not in _MULTI_BYTE and any(map(_is_utf8, words)):
        return None
    # A word or two are too little to speak for any page but the commonest.
    if name != "cp1252" and len(words) < (3 if "cp1252" in readings else 2):
        return None
    if len(ranked) == 1:
        return CodePage(name, None)
    lead = _CLEAR_LEAD if name == "cp1252" or len(words) > 2 else _CLEAR_LEAD**4
    if score <= ranked[1][0] * lead:
        return None
    pairs = zip(readings[name], readings[ranked[1][1]], strict=True)
    return CodePage(name, next(word for word, other in pairs if word != other)[:40])


def _sample_words(stream: BinaryIO) -> list[bytes]:
    """Return the first distinct words beyond ASCII, and each later word that brings a new byte."""
    words: dict[bytes, None] = {}
    seen = bytes(range(128))
    stream.seek(0)
    while chunk := stream.read(1 << 20) + stream.readline(1 << 20):
        if not chunk.translate(None, seen) and (len(words) >= _SAMPLE_WORDS or chunk.isascii()):
            continue
        for word in _WORD.findall(chunk):
            if (fresh := word.translate(None, seen)) or len(words) < _SAMPLE_WORDS:
                words[word] = None
                seen += bytes(set(fresh))
    return list(words)


def _find_plausible_readings(words: Sequence[bytes]) -> dict[str, list[str]]:
    """Decode the words by each plausible page. Of pages that give the same text, the commonest is kept."""
    if sum(map(_is_utf8, words)) * 5 > len(words):
        return {}
    readings: dict[str, list[str]] = {}
    oddities = {}
    for name in (*_WINDOWS, *_MULTI_BYTE, *_RARE):
        try:
            texts = [word.decode(name) for word in words]
        except UnicodeDecodeError:
            continue
        letters = (word for text in texts for word in re.findall(r"[^\W\d_]+", text) if not word.isascii())
        classes = ["".join(map(_classify, word)).lower() for word in letters]
        # Lone letters of another script are more likely signs, or words such as "à".
        if texts not in readings.values() and not (classes and set(classes) <= {"x", "o"}):
            readings[name], oddities[name] = texts, _count_oddities(texts)
    allowed = len(words) // _WORDS_FOR_EACH_ODDITY
    fewest = min(oddities.values(), default=0)
    return {name: texts for name, texts in readings.items() if oddities[name] <= min(allowed, 2 * fewest + 1)}


def _rank(words: Sequence[bytes], readings: dict[str, list[str]]) -> list[tuple[float, str]]:
    import chardet

    scores = dict.fromkeys(readings, 0.0)
    sample = b" " + b" ".join(words) + b" "
    for found in chardet.detect_all(
        sample, ignore_threshold=True, compat_names=False, include_encodings=list(scores)
    ):
        if found["encoding"] and (name := codecs.lookup(found["encoding"]).name) in scores:
            scores[name] = found["confidence"]
    unusual = sum(bool(_NOT_WESTERN.search(word)) for word in readings.get("cp1252", []))
    weights = _WEIGHTS | {"cp1252": _WESTERN_WEIGHT if unusual * 10 < len(words) else 1.15}
    return sorted(
        (((score + _NOISE) * weights.get(name, 1), name) for name, score in scores.items()), reverse=True
    )


def _is_utf8(word: bytes) -> bool:
    """Whether a word is UTF-8. A word of two bytes can be so by chance."""
    return len(word) > 2 and "\ufffd" not in word.decode(errors="replace")


def _count_oddities(words: Iterable[str]) -> int:
    return sum(map(_is_odd, words))


def _is_odd(word: str) -> bool:
    classes = "".join(map(_classify, word))
    accented = {letter for letter, kind in zip(word, classes, strict=True) if kind in "lL"}
    is_one_alphabet = any(
        all(c in each or c.lower() in each for c in accented) for each in _ALPHABETS.split()
    )
    return not is_one_alphabet or bool(_ODD.search(classes) or _MISSPELT.search(word))


@cache
def _classify(character: str) -> str:
    """Name a character's class.

    The letters are a (ASCII), l (other Latin) and x (other scripts) with their capitals, o (without case) and
    c (East Asian). The others are m (a combining mark), < and > (signs that only start or only end a word),
    $ (other symbols), a space (punctuation that may join words) and ! (never in text).
    """
    category, name = unicodedata.category(character), unicodedata.name(character, "")
    if character.isascii():
        return "a" if character.islower() else "A" if character.isupper() else " "
    if character in "’‘“”«»–—…·´\xa0\xad\u200c\u200e\u200fºªµ°×" or name.startswith(("IDEOGRAPHIC", "FULLW")):
        return " "
    if category[0] == "C" or character in "ƒˆ˜¤¦¨¯¸ˇ˘˛˝˙" or name.startswith(("BOX", "HALFWIDTH", "BLOCK")):
        return "!"
    if category in ("Ll", "Lu"):
        kind = "l" if name.startswith("LATIN") else "x"
        return kind.upper() if category == "Lu" else kind
    if name.startswith("HANGUL") and len(character.encode("euc-kr", "ignore")) != 2:
        return "!"
    if category[0] == "L":
        return "c" if unicodedata.east_asian_width(character) == "W" else "o"
    return (
        "m" if category[0] == "M" else "<" if character in "„‚¿¡£¥§" else ">" if character in "¹²³™®" else "$"
    )
