"""Publication data: dates as cataloguers transcribe them, places, publishers and ISBNs."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from gbsflow.connectors.domains.library.description import Agent
from gbsflow.connectors.domains.library.titles import trim
from gbsflow.dates import HistoricalDate, Order, read_dates

_UNKNOWN = re.compile(r"s\. ?[ln]\b|n\. ?p\b|o\. ?O\b|.*not identified|sine |unknown", re.IGNORECASE)
_ISBN = re.compile(r"(?<!\d)(?:97[89]\d{10}|\d{9}[\dX])(?!\d)")
_YEAR = r"(?<!\d)(1\d{3}|20\d\d)(?!\d)"
_FULL_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}-(?:0\d|1[0-2])")
_CORRECTED = re.compile(rf"i\. ?e\.,? ?{_YEAR}|\d\.? \[{_YEAR}\]")
_RANGE = re.compile(rf"{_YEAR}\]? ?(?:-|and|or) ?\[?[c©]?(\d{{4}}|\d\d)(?!\d)")
_FIRST_YEAR = re.compile(_YEAR)
_VAGUE = re.compile(r"(?<!\d)(1\d|20)(\d)?[-u.?xX]")


class PublicationDate(NamedTuple):
    text: str | None
    """A wording that the engine reads."""
    year: int | None


@lru_cache(maxsize=1 << 14)
def _imprint_name(text: str) -> str:
    """A place or publisher without its brackets, or nothing if it only says "unknown"."""
    name = trim(trim(text).replace("[", "").replace("]", "").replace("?", ""))
    return "" if _UNKNOWN.match(name) else name


def places(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple([name for text in texts if (name := _imprint_name(text))])


def publishers(texts: Iterable[str]) -> tuple[Agent, ...]:
    return tuple([Agent(name, False) for text in texts if (name := _imprint_name(text))])


def isbns(texts: Iterable[str]) -> tuple[str, ...]:
    """The ISBNs in these texts, as digits only."""
    return tuple([match[0] for text in texts if (match := _ISBN.search(text.replace("-", "").upper()))])


def _candidate_dates(written: str) -> list[str]:
    """Return the dates that a transcription may mean, the most precise first."""
    written = trim(written)
    found = [written] if _FULL_DATE.fullmatch(written) else []
    if match := _CORRECTED.search(written):
        return [match[1] or match[2]]
    if not found and (match := _RANGE.search(written)):
        last = match[1][: 4 - len(match[2])] + match[2]
        if match[1] < last < "2100":
            found.append(f"{match[1]}-{last}")
    if match := _FIRST_YEAR.search(written):
        uncertain = "?" in written or re.search(r"\b(?:ca|circa|approximately)\b", written)
        found.append(f"ca. {match[1]}" if uncertain else match[1])
    elif match := _VAGUE.search(written):
        known = match[1] + (match[2] or "")
        found.append(f"{known:0<4}-{known:9<4}")
    return found


def publication_dates(written: Iterable[str], order: Order | None) -> dict[str, PublicationDate]:
    """Reads one file's dates. A day and month whose order the file does not show leave just the year."""
    wordings = {text: _candidate_dates(text) for text in written}
    read = read_dates({wording for listed in wordings.values() for wording in listed}, order)
    dates = {}
    for text, listed in wordings.items():
        for wording in listed:
            if isinstance(date := read[wording], HistoricalDate):
                # The engine sees all files as one column, so it gets a form that needs no day-month order.
                unambiguous = date.name if _FULL_DATE.fullmatch(wording) else wording
                dates[text] = PublicationDate(unambiguous, date.start.year)
                break
    return dates
