"""Names the licence of a learning object. A name is given only if it grants no more than the record does."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from gbsflow.connectors.domains.learning.values import is_uri


class _Licence(NamedTuple):
    terms: frozenset[str]
    version: str = ""
    country: str = ""

    def __str__(self) -> str:
        if "by" not in self.terms:
            return "CC0 1.0" if "zero" in self.terms else "Public domain"
        terms = "-".join(term for term in ("by", "nc", "nd", "sa") if term in self.terms)
        return " ".join(filter(None, ["cc", terms, self.version, self.version and self.country])).upper()


_ADDRESS = re.compile(
    r"(?:https?://)?(?:www\.)?creativecommons\.org/"
    r"(?:licenses/(by(?:-(?:nc|nd|sa))*)(?:/([1-4]\.[015])(?:/([a-z]{2}|igo)\b)?)?"
    r"|publicdomain/(zero|mark)(?:/1\.0)?)(?:/(?:deed|legalcode)(?:\.[\w-]+)?)?/?(?:\?ref=[\w-]+)?(?![\w/-])"
)
# Each is matched against words in lower case, without accents or punctuation.
_PHRASES = {
    "zero": r"cc ?0|(?:cc|creative commons) zero",
    "mark": r"public domain|domaine public|dominio publico|gemeinfrei",
    "cc": r"cc|creative ?commons",
    "nc": r"nc|non? ?comm?ercial[e]?|pas d utilisation commerciale|nicht ?kommerziell"
    r"|keine kommerzielle nutzung|niet ?commercieel",
    "nd": r"nd|no ?deriv(?:ative)?s?(?: works)?|pas de modifications?|keine bearbeitung(?:en)?"
    r"|sin ?(?:obras? ?)?derivadas?|non opere derivate|geen ?afgeleide ?werken",
    "sa": r"sa|share ?alike|partage (?:des conditions initiales a l identique|dans les memes conditions)"
    r"|weitergabe unter gleichen bedingungen|compartir ?igual|condividi allo stesso modo|gelijk ?delen",
    "by": r"by|attribution|paternite|namensnennung|reconocimiento|atribucion|attribuzione|naamsvermelding",
}
_COUNTRIES = {"united states": "us", "canada": "ca", "france": "fr", "germany": "de", "deutschland": "de"}
_COUNTRIES |= {"nederland": "nl", "netherlands": "nl", "espana": "es", "spain": "es", "italia": "it"}
_COUNTRIES |= {code: code for code in ("igo", "au", "at", "be", "br", "ch", "uk", "nz", *_COUNTRIES.values())}
_FILLERS = (
    "this|the|an?|is|work|content|resource|material|may be|freely|distributed|subject to|released|available"
    "|under|terms of|licen[cs]ed?|lizenz|licencia|licenza|licentie|sous|international[e]?|internacional"
    "|unported|generic|universal|public|dedication|mark|some rights reserved"
)
_WORD = re.compile(
    "(?:"
    + "|".join(f"(?P<{name}>{phrase})" for name, phrase in _PHRASES.items())
    + rf"|v?(?P<version>[1-4] ?[015])(?: (?P<country>{'|'.join(_COUNTRIES)}))?|{_FILLERS})(?: |$)"
)
_WIKIPEDIA = re.compile(r"https?://en\.wikipedia\.org/wiki/public_domain\b")
_ACCESS = re.compile(r"info:eu-repo/semantics/\w+|https?://purl\.org/coar/access_right/\w+|open ?access")
_HOLDER = re.compile(r"(?:©|\(c\)|copyright\b)(?: *[^\s;:]+){1,6}")
_LIMITS = {
    "nc": r"[ck]omm?er[cz]|profit|\bnc\b",
    "nd": r"deriv|modif|bearbeit|adapt|\bnd\b",
    "reserved": r"all rights|droits reserves|derechos reservados|diritti riservati|vorbehalten|voorbehouden",
    "other": r"\b(?:only|not?|except|nur|nicht|kein\w*|pas|sauf|solo|alleen|niet|geen)\b|permission|prohibit"
    r"|forbid|restrict|interdit|seulement|uniquement|autoris|genehmig|toestemming",
}


def licence(statements: Sequence[str], declared: Sequence[str] = ()) -> str | None:
    """Return the short name of a Creative Commons licence, else the address of any other, else None.

    `declared` are those of the `statements` that stand in a field for the licence. If there are any, the
    other statements are notices, which may credit a picture under its own licence. They count only if they
    name another licence outright, or set a limit.
    """
    given = [text for text in statements if not _ACCESS.fullmatch(text.lower())]
    unread = [text for text in given if not _parse(text)]
    binding = [text for text in unread if text in declared or not (declared or _is_holder(text))]
    limits = {limit for text in unread if not is_uri(text) for limit in _find_limits(text)}
    named = {found for text in given if (found := _parse(text))}
    if named and not binding:
        fullest = max(named, key=lambda found: (found.version, found.country))
        agree = all(
            found.terms == fullest.terms
            and found.version in ("", fullest.version)
            and found.country in ("", fullest.country)
            for found in named
        )
        return str(fullest) if agree and limits <= fullest.terms else None
    addresses = set(filter(is_uri, binding))
    is_alone = len(addresses) == 1 and not named and limits <= {"reserved"}
    return addresses.pop() if is_alone else None


def _words(text: str) -> str:
    letters = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+|[+$€]", letters.lower()))


def _find_limits(text: str) -> set[str]:
    return {limit for limit, pattern in _LIMITS.items() if re.search(pattern, _words(text))}


def _is_holder(text: str) -> bool:
    """Whether a statement only says whose the copyright is."""
    return len(text) < 80 and _HOLDER.fullmatch(text.lower()) is not None


@lru_cache(maxsize=4096)
def _parse(statement: str) -> _Licence | None:
    """Read a statement as one Creative Commons licence. Return None unless every word is understood."""
    text = _WIKIPEDIA.sub("", statement.lower())
    parts = [
        _Licence(frozenset((found[1] or found[4]).split("-")), found[2] or "", found[3] or "")
        for found in _ADDRESS.finditer(text)
    ]
    is_creative_commons = bool(parts)
    words, position = _words(_ADDRESS.sub(" ", text)), 0
    terms, versions, countries = set[str](), set[str](), set[str]()
    seen: list[str] = []
    while position < len(words):
        if not (word := _WORD.match(words, position)):
            return None
        position = word.end()
        seen += [name for name in _PHRASES if word[name]]
        if word["version"]:
            versions.add(f"{word['version'][0]}.{word['version'][-1]}")
            countries.add(_COUNTRIES.get(word["country"], ""))
    terms = set(seen) - {"cc"}
    is_creative_commons |= "cc" in seen
    # The text of CC0 calls it a dedication to the public domain.
    terms -= {"mark"} if "zero" in terms or any("zero" in part.terms for part in parts) else set()
    kinds = {part.terms for part in parts} | ({frozenset(terms)} if terms else set())
    versions = {*versions, *(part.version for part in parts)} - {""}
    countries = {*countries, *(part.country for part in parts)} - {""}
    if len(kinds) != 1 or len(versions) > 1 or len(countries) > 1:
        return None
    kind = kinds.pop()
    if kind in ({"zero"}, {"mark"}):
        return _Licence(kind)
    is_valid = "by" in kind and kind <= {"by", "nc", "nd", "sa"} and not kind >= {"nd", "sa"}
    return _Licence(kind, "".join(versions), "".join(countries)) if is_valid and is_creative_commons else None
