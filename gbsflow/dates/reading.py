"""Reads dates as written, one at a time or as a column whose values decide its day-month order."""

import re
from collections.abc import Iterable
from dataclasses import replace

from gbsflow.dates.ranges import read_range
from gbsflow.dates.terms import ExplainedDateError, Order
from gbsflow.dates.times import HistoricalDate, Point
from gbsflow.dates.wording import join_qualifiers, normalise_wording
from gbsflow.errors import DateError

# Whole columns come in these two forms, so they bypass the rules of wording.
_PLAIN_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", re.ASCII)
_ISO = re.compile(
    r"(?!0000)(\d{4})(?:-(0[1-9]|1[0-2])(?:-(0[1-9]|[12]\d|3[01])"
    r"(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?)?)?",
    re.ASCII,
)
_YEAR_LAST = re.compile(r"(?<!\d)\d\d?([-/.]) ?\d\d?\1 ?\d")
_EDTF_CHOICE = re.compile(r"\[(\d{4}[-\d]*)(?:(?:, ?|\.\.)(\d{4}[-\d]*))+\]")
_ORDERS: tuple[Order, ...] = ("dmy", "mdy")
_LONGEST = 120


def read_date(text: str, order: Order | None = None) -> HistoricalDate:
    """Read a date as historians write it: a day, a month, a year, a century or a range, in either era.

    Args:
        text: The date as it is written.
        order: Says whether the day or the month comes first in a date such as `03/04/1894`.

    Returns:
        The date, with its `start`, its `end` if it is an interval, and a `qualifier` such as "circa".

    Raises:
        DateError: The text is not a date, or has two readings.

    Example:
        >>> gbsflow.read_date("2nd century BC").years
        (-200, -101)
    """
    result = read_dates([text], order)[text]
    if isinstance(result, DateError):
        raise result
    return result


def date_or_none(text: str) -> HistoricalDate | None:
    result = read_dates([text])[text]
    return result if isinstance(result, HistoricalDate) else None


def read_dates(texts: Iterable[str], order: Order | None = None) -> dict[str, HistoricalDate | DateError]:
    """Read the dates of one column. Without `order`, dates that fit only one order decide it for the rest."""
    if order is not None and order not in _ORDERS:
        raise ValueError(f'The order of a date is "dmy" or "mdy", not "{order}".')
    results: dict[str, HistoricalDate | DateError] = {}
    undecided: dict[str, dict[Order, HistoricalDate]] = {}
    evidence: dict[Order, str] = {}
    for text in dict.fromkeys(texts):
        result = results[text] = _read_or_error(text, order or "dmy")
        if not _YEAR_LAST.search(text):
            continue
        readings = {
            each: date for each in _ORDERS if isinstance(date := _read_or_error(text, each), HistoricalDate)
        }
        if order:
            if readings and isinstance(result, DateError):
                results[text] = DateError(f'"{text}" is not a date under `date_order: {order}`.')
        elif len(readings) == 1:
            [(only, results[text])] = readings.items()
            evidence[only] = min(text, evidence.get(only, text))
        elif len(set(readings.values())) == 2:
            undecided[text] = readings
    for text, readings in undecided.items():
        decided = len(evidence) == 1
        results[text] = (
            readings[next(iter(evidence))] if decided else _ambiguity_error(text, readings, evidence)
        )
    return results


def _ambiguity_error(
    text: str, readings: dict[Order, HistoricalDate], evidence: dict[Order, str]
) -> DateError:
    mixed = f', and the column has both "{evidence["dmy"]}" and "{evidence["mdy"]}"' if evidence else ""
    return DateError(
        f'"{text}" may be {readings["dmy"].name} or {readings["mdy"].name}{mixed}. '
        "Set `date_order: dmy` (day first) or `date_order: mdy` in the mapping."
    )


def _read_or_error(text: str, order: Order) -> HistoricalDate | DateError:
    if len(text) > _LONGEST:
        return DateError(f'"{text[:_LONGEST]}..." is not a date.')
    try:
        if iso := _ISO.fullmatch(text):
            year, month, day = iso.groups()
            return HistoricalDate(Point(int(year), int(month) if month else None, int(day) if day else None))
        if plain := _PLAIN_YEAR_LAST.fullmatch(text):
            day, month = plain.group(1, 3) if order == "dmy" else plain.group(3, 1)
            return HistoricalDate(Point(int(plain[4]), int(month), int(day)))
        return _read_worded(text.strip(), order)
    except ExplainedDateError as reason:
        return DateError(f'"{text}" is not a date. {reason}')
    except DateError:
        return DateError(f'"{text}" is not a date.')


def _read_worded(text: str, order: Order) -> HistoricalDate:
    if choice := _EDTF_CHOICE.fullmatch(text):
        text = f"{choice[1]} to {choice[2]}?"
    normalised, qualifiers = normalise_wording(text)
    if normalised.startswith("-") and normalised[1:].isdigit():
        if re.match(r"- ?[a-z]", text, re.IGNORECASE):
            normalised = f"- {normalised[1:]}"
        elif text.endswith((".", ",")):
            raise ExplainedDateError(
                f'It may be a year BC or an open start: write "{normalised[1:]} BC" or "../{normalised[1:]}".'
            )
    date = read_range(normalised, order)
    if date.qualifier:
        qualifiers.add(date.qualifier)
    if date.end and re.search(r"\bbetween\b", text, re.IGNORECASE):
        qualifiers.add("uncertain")
    return replace(date, qualifier=join_qualifiers(qualifiers))
