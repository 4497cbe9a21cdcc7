"""Publication data: dates as cataloguers transcribe them, places, publishers and numbers."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from gbsflow.connectors.domains.library.description import Agent, Credit
from gbsflow.connectors.domains.library.names import normal_lccn
from gbsflow.connectors.domains.library.titles import trim
from gbsflow.dates import HistoricalDate, Order, read_dates
from gbsflow.dates.times import MONTHS

_UNKNOWN = re.compile(
    r"(?:s\. ?[ln]|n\. ?p|o\. ?O|sine (?:loco|nomine)|unknown(?: publisher| place)?)\.?(?:$| ?[:,;])"
    r"|.*not identified",
    re.IGNORECASE,
)
_ISBN = re.compile(r"(?<!\d)(?:97[89]\d{10}|\d{9}[\dX])(?!\d)")
_YEAR = r"(?<!\d)(1\d{3}|20\d\d)(?!\d)"
_CORRECTED = re.compile(rf"i\. ?e\.,? ?{_YEAR}|\d\.? \[{_YEAR}\]")
_RANGE = re.compile(rf"{_YEAR}\]? ?(?:-|and|or) ?\[?[c©]?(\d{{4}}|\d\d)(?![\d-])")
_ANY_YEAR = re.compile(_YEAR)
_VAGUE = re.compile(r"(?<!\d)(1\d|20)(\d)?[-u.?xX](?!\d)")
_QUALIFIERS = {"TAQ": "not after ", "TPQ": "not before ", "circa": "ca. ", "uncertain": "ca. "}
_ANOTHER_ERA = 50
"""An imprint that is this many years from the coded date counts in another era."""


class PublicationDate(NamedTuple):
    text: str | None
    """A wording that the engine reads."""
    year: int | None
    last: int | None = None


NO_DATE = PublicationDate(None, None)


@lru_cache(maxsize=1 << 14)
def _imprint_name(text: str) -> str:
    """A place or publisher without its brackets, or nothing if it only says "unknown"."""
    name = trim(trim(text).replace("[", "").replace("]", "").replace("?", ""))
    return "" if _UNKNOWN.match(name) else name


def places(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple([name for text in texts if (name := _imprint_name(text))])


def publishers(texts: Iterable[str]) -> tuple[Agent, ...]:
    return tuple([Agent(name, False) for text in texts if (name := _imprint_name(text))])


def credits(texts: Iterable[str], role: str) -> list[Credit]:
    """The bodies that an imprint names in another role than that of publisher."""
    return [Credit(body, (role,)) for body in publishers(text.strip("() ") for text in texts)]


def control_number(source: str, number: str) -> str:
    """Write a number after its source in brackets. OCLC's and the LC's numbers get their normal form."""
    if number.startswith("(") and ")" in number:
        source, _, number = number[1:].partition(")")
    number = number.strip()
    if source.lower() in ("ocolc", "oclc"):
        return f"(OCoLC){number.lstrip('ocmln ').lstrip('0')}"
    if source.lower() == "lccn":
        return f"(LCCN){normal_lccn(number)}"
    return f"({source}){number}" if source else number


def isbn13(isbn: str) -> str:
    """The long form of an ISBN, in which its two forms are equal."""
    if len(isbn) == 13:
        return isbn
    digits = f"978{isbn[:9]}"
    return f"{digits}{-sum(int(digit) * (1 + 2 * (n % 2)) for n, digit in enumerate(digits)) % 10}"


def isbns(texts: Iterable[str]) -> tuple[str, ...]:
    """The ISBNs in these texts, as digits only."""
    return tuple([match[0] for text in texts if (match := _ISBN.search(text.replace("-", "").upper()))])


@lru_cache(maxsize=4096)
def coded_date(code: str) -> str:
    """Word the type of date and the two dates of MARC21's field 008, such as "q18501899"."""
    kind, first, last = code[:1], code[1:5], code[5:9]
    start, end = (re.fullmatch(r"(?!0000|9999)\d\d[\du]{2}", year) is not None for year in (first, last))
    if kind in "qmikd" and start and end and first.replace("u", "0") < last.replace("u", "9"):
        return f"AD {int(first.replace('u', '0')) or 1} to AD {int(last.replace('u', '9'))}"
    if kind == "q" and end and not start:
        return f"not after {int(last.replace('u', '9'))}"
    return first if start and kind != "b" else ""


def from_w3c(date: str) -> str:
    """Word a date of MODS or Dublin Core, where "2001-05" is a month and a time of day may follow."""
    if match := re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", date):
        return f"{MONTHS[int(match[2]) - 1]} {match[1]}"
    return re.sub(r"(?<=\d{4}-\d\d-\d\d)T.*", "", date)


def _candidate_dates(written: str) -> list[str]:
    """List the dates that a transcription may mean: the whole of it first, then the years in it."""
    written = trim(written)
    if match := _CORRECTED.search(written):
        return [match[1] or match[2]]
    whole = trim(re.sub(r"[\[\]]", "", written))
    found = [re.sub(r"(?:(?<=\d{4})|(?<=\?)) ?-$", "", whole)]
    if match := _RANGE.search(written):
        last = match[1][: 4 - len(match[2])] + match[2]
        if match[1] < last < "2100":
            found.append(f"{match[1]}-{last}")
    uncertain = "?" in written or re.search(r"\b(?:ca|circa|approximately)\b", written)
    found += [f"ca. {year}" if uncertain else year for year in _ANY_YEAR.findall(written)]
    if match := _VAGUE.search(written):
        known = match[1] + (match[2] or "")
        found.append(f"{known:0<4}-{known:9<4}")
    return found


def publication_dates(written: Iterable[str], order: Order | None) -> dict[str, list[PublicationDate]]:
    """Read one file's dates, each in all its meanings. A day and month in no known order leave the year."""
    wordings = {text: _candidate_dates(text) for text in written if text}
    read = read_dates({wording for listed in wordings.values() for wording in listed}, order)
    return {
        text: [
            _publication_date(date)
            for wording in listed
            if isinstance(date := read.get(wording), HistoricalDate) and date.last.year < 2100
        ]
        for text, listed in wordings.items()
    }


def _publication_date(date: HistoricalDate) -> PublicationDate:
    """The engine sees all files as one column, so it gets the name, which has only one reading."""
    # A range already says that the year is uncertain.
    qualifier = (date.qualifier or "").replace("uncertain", "") if date.end else date.qualifier or ""
    prefix = next((text for name, text in _QUALIFIERS.items() if name in qualifier), "")
    return PublicationDate(prefix + date.name, *date.years)


def choose_date(
    stated: Sequence[PublicationDate], coded: Sequence[PublicationDate]
) -> tuple[PublicationDate, bool]:
    """Choose the meaning of an imprint that fits the coded date. Also return whether there was one."""
    if not (stated and coded):
        return (stated or coded or [NO_DATE])[0], True

    if stated[0].year == coded[0].year:
        return stated[0], True

    def distance(date: PublicationDate) -> int:
        return max((date.year or 0) - (coded[0].last or 0), (coded[0].year or 0) - (date.last or 0), 0)

    if fitting := [date for date in stated if not distance(date)]:
        return fitting[0], True
    # A coded year that no press could have printed in is the typo.
    plausible = (coded[0].year or 0) >= 1450 or distance(stated[0]) < 500
    near = [date for date in stated if distance(date) < _ANOTHER_ERA]
    return (near or (coded if plausible else stated))[0], False
