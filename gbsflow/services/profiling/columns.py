"""Infers a column's datatype. A datatype is chosen only if no value would be lost or altered."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gbsflow.common.scalars import EITHER_WAY
from gbsflow.dates import DateError, HistoricalDate, Order, is_no_date, read_dates
from gbsflow.gbs import Datatype
from gbsflow.mapping.model import DecimalMark
from gbsflow.services.drafting.names import words

_INTEGER = re.compile("0|-?[1-9][0-9]{0,18}")
_REALS = {mark: re.compile(f"-?(0|[1-9][0-9]*)([{mark}][0-9]+)?([eE][-+][0-9]{{1,2}})?") for mark in ".,"}
_BOOLEANS = {"true", "false", "yes", "no"}
_DATE_WORDS = {
    *("date", "dated", "year", "century", "when", "born", "birth", "died", "death"),
    *("written", "published", "issued", "created", "founded", "anno", "jahr", "datum", "fecha"),
    *("dates", "years", "dating", "datierung", "datation", "datazione", "annee", "ano", "dob"),
}
# Under "birth weight" or "date id", a number is no year.
_MEASURE_WORDS = {"id", "no", "number", "code", "count", "age", "weight", "rate", "days", "order", "pages"}
_LATEST_YEAR = 2200
_DATE_WORDING = re.compile(
    r"\d\s*(?:B\.? ?C|A\.? ?D|[ad]\. ?C|CE\b|[vn]\. ?Chr|a[vp]r?\.? J)|\b(?:AD|BC) \d|"
    r"(?:\d(?:st|nd|rd|th|e|\.)|\b[IVX]+e?)[ -](?:[Cc]\b|[Cc]ent|s|J)|"
    r"\b(?:cent|s|sec|saec|siglo|secolo)\.? [IVXivx\d]|"
    r"\b(?:[A-Z]?[a-zé]{2,}[. -]+|c\. ?)(?:1\d|20)\d\d\b|\b(?:1\d|20)\d(?:0'?s\b|\d (?:ca\b|or [a-z]))"
)
_UNREADABLE_SHARE = 0.05
"""A column is still one of dates if no more than this share of its distinct values cannot be read."""
_LONGEST_STRING = 255
_TRIAL = 50


@dataclass(frozen=True)
class Profile:
    datatype: Datatype
    decimal: str | None = None
    advice: str | None = None
    """What the user should know about the choice, and how to change it."""
    keeps_unreadable: bool = False


class Notation(NamedTuple):
    """The known conventions by which a source writes dates and numbers."""

    order: Order | None = None
    decimal: DecimalMark | None = None
    ambiguous_marks: str = ","


def profile(name: str, values: Sequence[str], notation: Notation) -> Profile:
    """The profile of a column, from its distinct values."""
    if not values:
        return Profile("string")
    if all(value.lower() in _BOOLEANS for value in values):
        return Profile("boolean")
    return _as_date(name, values, notation.order) or _as_number(values, notation) or _as_text(values)


def _as_number(values: Sequence[str], notation: Notation) -> Profile | None:
    decimal = notation.decimal
    if all(map(_INTEGER.fullmatch, values)):
        return Profile("integer") if all(-(2**63) <= int(value) < 2**63 for value in values) else None
    if any(_INTEGER.fullmatch(value) and abs(int(value)) > 2**53 for value in values):
        return None
    for mark in decimal or _REALS:
        if all(
            len(value) <= 24 and _REALS[mark].fullmatch(value) and _fits_a_float(value) for value in values
        ):
            marked = [value for value in values if mark in value and mark in notation.ambiguous_marks]
            if marked and not decimal and all(re.fullmatch(EITHER_WAY, value) for value in marked):
                advice = (
                    f"{marked[0]} can be read in two ways: for a number, change the datatype and set decimal."
                )
                return Profile("string", advice=advice)
            return Profile("real", decimal=mark if mark == "," and not decimal else None)
    return None


def _fits_a_float(value: str) -> bool:
    return len(re.sub(r"[eE].*|\D", "", value).strip("0")) <= 17


def _as_date(name: str, values: Sequence[str], order: Order | None) -> Profile | None:
    heading = {word.lower() for word in words(name)}
    named_so = not _DATE_WORDS.isdisjoint(heading) and _MEASURE_WORDS.isdisjoint(heading)
    values = [value for value in values if not is_no_date(value)]
    if not values or _are_other_numbers(values):
        return None
    trial = read_dates(values[:_TRIAL], "dmy") | {
        text: date for text, date in read_dates(values[:_TRIAL], "mdy").items() if _is_date(date)
    }
    dates = {text: date for text, date in trial.items() if isinstance(date, HistoricalDate)}
    if not named_so:
        # Under another heading, 1894 is as likely a count, and 12-14 a range of pages.
        sure = [text for text, date in dates.items() if _is_unmistakable(text, date)]
        years = [text for text, date in dates.items() if 1000 <= date.start.year <= _LATEST_YEAR]
        dates = {text: dates[text] for text in (sure + years if len(sure) * 10 >= len(trial) else sure)}
    if len(dates) * 2 < len(trial):
        return None
    unread = [text for text, date in read_dates(values, order).items() if not _is_date(date)]
    if not unread:
        return Profile("date")
    if not order and any(all(map(_is_date, read_dates(values, each).values())) for each in ("dmy", "mdy")):
        advice = f"Is {unread[0]} day first? Make this a date, and set date_order: dmy or mdy under source."
    elif len(unread) <= _UNREADABLE_SHARE * len(values):
        advice = f'Values such as "{unread[0][:40]}" are not dates, and are kept as text.'
        return Profile("date", advice=advice, keeps_unreadable=True)
    else:
        advice = (
            f'This could be a date once values such as "{unread[0][:40]}" are fixed or listed as missing.'
        )
    return Profile("string", advice=advice)


def _is_date(reading: HistoricalDate | DateError) -> bool:
    return not isinstance(reading, DateError)


def _are_other_numbers(values: Sequence[str]) -> bool:
    """Whether the values are plain numbers that are too small or too large to be years."""
    if not all(map(_INTEGER.fullmatch, values)):
        return False
    numbers = [int(value) for value in values]
    too_large = sum(_LATEST_YEAR < number < 9999 for number in numbers)
    return all(0 <= number < 100 for number in numbers) or too_large * 10 > len(numbers)


def _is_unmistakable(text: str, date: HistoricalDate) -> bool:
    if text.isdecimal():
        return False
    if _DATE_WORDING.search(text):
        return True
    return bool(
        date.start.month and re.search(r"\d{4}", text) and (date.start.day or re.search("[a-z]", text))
    )


def _as_text(values: Sequence[str]) -> Profile:
    is_prose = any(len(value) > _LONGEST_STRING or "\n" in value for value in values)
    return Profile("text" if is_prose else "string")
