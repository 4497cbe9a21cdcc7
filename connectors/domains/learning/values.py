"""Identifiers, durations and dates, in the spellings that records use."""

import html
import re
import unicodedata
from functools import lru_cache
from html.entities import html5

from gbsflow.dates import date_or_none

_URI = re.compile(r"(?:https?://|ftp://|urn:|oai:|ark:|doi:|hdl:|info:|tag:)\S+", re.IGNORECASE)
_RESOLVERS = (
    (re.compile(r"(?:https?://(?:dx\.)?doi\.org/|doi: ?|info:doi/)?(10\.\d{4,9}/\S+)", re.I), "doi:"),
    (re.compile(r"(?:https?://hdl\.handle\.net/|hdl:)(\S+)", re.I), "hdl:"),
    (re.compile(r"(?:urn:uuid:)?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})", re.I), "urn:uuid:"),
)
_PLACEHOLDERS = {"none", "x-none", "null", "unknown", "n/a", "-"}

_NUMBER = r"(\d{1,9}(?:[.,]\d+)?)"
_ISO_DURATION = re.compile(
    rf"P(?:0+Y)?(?:0+M)?(?:{_NUMBER}W)?(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?",
    re.I,
)
_WORDED_DURATION = re.compile(
    rf"(?:{_NUMBER} ?weeks?,? ?)?(?:{_NUMBER} ?days?,? ?)?(?:{_NUMBER} ?h(?:ours?|rs?)?,? ?)?"
    rf"(?:{_NUMBER} ?min(?:utes?|s)?,? ?)?(?:{_NUMBER} ?s(?:ec(?:ond)?s?)?)?",
    re.I,
)
# IMS Metadata 1.2 writes a duration as a time of day, sometimes on a date of zeros.
_CLOCK_DURATION = re.compile(rf"(?:0000-00-00T)?()(){_NUMBER}:{_NUMBER}:{_NUMBER}")
_SECONDS = (7 * 86400, 86400, 3600, 60, 1)

_TIME_OF_DAY = re.compile(r"(?<=\d{4}-\d\d-\d\d)(?:[T ]\d\d?(?::.*)?|Z|[+-]\d\d:\d\d)$")

_ENTITY = re.compile(r"&(?:amp;)*(#\d{1,7}|#x[\da-fA-F]{1,6}|[A-Za-z]\w+);")


def normalise_text(text: str | None) -> str:
    return unicodedata.normalize("NFC", " ".join((text or "").split()))


def decode_entities(text: str) -> str:
    """Decode the character references that are left in text which was escaped twice, or put in CDATA."""

    def decode(found: re.Match[str]) -> str:
        is_known = found[1].startswith("#") or f"{found[1]};" in html5
        return html.unescape(f"&{found[1]};") if is_known else found[0]

    return _ENTITY.sub(decode, text)


def is_placeholder(text: str) -> bool:
    return not text or text.lower() in _PLACEHOLDERS


def is_uri(text: str) -> bool:
    return _URI.fullmatch(text) is not None


def is_web_address(text: str) -> bool:
    return text.lower().startswith(("http://", "https://"))


def normalise_identifier(identifier: str) -> str:
    """One form for the spellings of an identifier: with or without a resolver, `https` or a last slash."""
    for pattern, scheme in _RESOLVERS:
        if found := pattern.fullmatch(identifier):
            return scheme + found[1].lower()
    return re.sub(r"^https?://", "//", identifier).removesuffix("/")


def is_global(identifier: str) -> bool:
    return is_uri(identifier) or is_uri(normalise_identifier(identifier))


def last_word(term: str) -> str:
    """The end of a vocabulary's URI, which is often the term itself. Other text is left whole."""
    return re.split(r"[/#]", term.rstrip("/"))[-1] if is_web_address(term) else term


def fold_term(term: str) -> str:
    """Return one form for a term that may be written "ispartof", "is part of", "isPartOf" or as a URI."""
    return re.sub(r"[\W_]", "", last_word(term)).lower()


def parse_duration(duration: str) -> int | None:
    """Return a duration in seconds. None if it is unreadable, or in years or months, whose length varies."""
    for pattern in (_ISO_DURATION, _CLOCK_DURATION, _WORDED_DURATION):
        if (found := pattern.fullmatch(duration)) and any(found.groups()):
            counts = (float(count.replace(",", ".")) if count else 0 for count in found.groups())
            return round(sum(count * unit for count, unit in zip(counts, _SECONDS, strict=True)))
    return None


@lru_cache(maxsize=1 << 14)
def readable_date(text: str) -> tuple[tuple[int, ...], str] | None:
    """A key to sort by, and the date without its time of day, if the engine can read it."""
    day = _TIME_OF_DAY.sub("", text)
    if (date := date_or_none(day)) is None:
        return None
    # A day tells more than the year that it lies in, so it comes first.
    return (date.start.year, date.start.month or 13, date.start.day or 32), day
