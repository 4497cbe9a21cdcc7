"""Reads a cell as words, a date or a number."""

import html
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gbsflow.dates import HistoricalDate, read_dates
from gbsflow.names.normalise import plain_text

# Bounds the work on a cell with very many values, since each is compared with each of the other cell.
_MOST_VALUES = 30
_PLACEHOLDERS = frozenset(
    {"", "-", "--", "?", "n/a", "n.a.", "n.d.", "none", "null", "unknown", "anonymous", "anon.", "untitled"}
)
_SEPARATOR = re.compile(r"\n|\|")
_WORD = re.compile(r"0*(\d+)|(\D+)")
_DIGIT = re.compile(r"\d")
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"([12]\d{3})(?:-(\d\d)-(\d\d)(?:[T ].*)?|(\d\d)(\d\d)|\.0)?")
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_MARKS = {
    **{"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)},
    **dict.fromkeys(("sr", "senior", "elder"), "1"),
    **dict.fromkeys(("jr", "junior", "younger"), "2"),
}
# How far a date that is marked as approximate may be from the truth.
_CIRCA_YEARS = 2


class Date(NamedTuple):
    """The first and last year that a date allows, and its month and day, which are 0 if it has none."""

    first: int
    last: int
    month: int = 0
    day: int = 0


def split_cell(cell: str) -> list[str]:
    """Return the values of a cell, without those that only say that nothing is known."""
    parts = sorted(set(map(str.strip, _SEPARATOR.split(cell)))) if _SEPARATOR.search(cell) else [cell.strip()]
    return [part for part in parts if part.lower().strip("[]") not in _PLACEHOLDERS][:_MOST_VALUES]


def read_words(value: str) -> str:
    """Normalise case, accents, punctuation and HTML entities, and make each number a word of its own."""
    text = plain_text(html.unescape(value))
    if _DIGIT.search(text):
        text = " ".join(number or word for part in text.split() for number, word in _WORD.findall(part))
    return text


def read_mark(word: str) -> str | None:
    """Return the number by which a word tells namesakes apart, as "8", "VIII" and "Jr" do."""
    return word if word.isdigit() else _MARKS.get(word)


def read_number(value: str) -> float | None:
    number = float(value.replace(",", ".")) if _NUMBER.fullmatch(value) else math.nan
    return number if math.isfinite(number) else None


def read_years(values: Iterable[str]) -> dict[str, Date]:
    """Read the dates of a column. A value that is no valid date counts by its year, if it has just one."""
    dates, worded = {}, []
    for value in values:
        if found := _YEAR_FIRST.fullmatch(value):
            year, month, day = int(found[1]), found[2] or found[4] or 0, found[3] or found[5] or 0
            dates[value] = Date(year, year, int(month), int(day))
        else:
            worded.append(value)
    for value, date in read_dates(worded).items():
        if isinstance(date, HistoricalDate):
            dates[value] = _from_historical(date)
        elif len(years := _YEAR.findall(value)) == 1:
            dates[value] = _from_digits(int(years[0]), re.findall(r"\b\d\d?\b", value))
    return dates


def _from_historical(date: HistoricalDate) -> Date:
    first, last = date.start.year, date.last.year
    if date.qualifier:
        return Date(first - _CIRCA_YEARS, last + _CIRCA_YEARS)
    return Date(first, last) if date.end else Date(first, last, date.start.month or 0, date.start.day or 0)


def _from_digits(year: int, others: Sequence[str]) -> Date:
    """Read a date such as 03/04/1894 day first. If that is wrong, the swap costs no more than a typo."""
    return Date(year, year, int(others[1]), int(others[0])) if len(others) == 2 else Date(year, year)
