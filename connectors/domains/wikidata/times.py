"""Wikidata's times, at the precision that they were given with."""

import re
from collections.abc import Iterable
from dataclasses import replace

from gbsflow.dates import DateError, HistoricalDate, Point, century, century_of, from_astronomical, millennium

MILLENNIUM, CENTURY, DECADE, YEAR, MONTH, DAY = range(6, 12)
_JULIAN = "Q1985786"
_TIME = re.compile(r"([+-]?\d{1,12})(?:-(\d\d)-(\d\d)(?:T.*)?)?")


def read_time(time: str, precision: int, calendar: str = "") -> HistoricalDate:
    """`time` is a year or an XSD dateTime, as the query service gives it."""
    found = _TIME.fullmatch(time)
    if not found:
        raise DateError(f'"{time}" is not a year or a time.')
    if precision < MILLENNIUM:
        raise DateError(f"The precision {precision} is coarser than a millennium.")
    year = int(found[1])
    if precision < YEAR:
        # The service shifts BC years to astronomical ones only at the precision of a year or finer.
        return _period(year or -1, precision)
    if precision == YEAR or not found[2]:
        return HistoricalDate(Point(from_astronomical(year)))
    month, day = int(found[2]), int(found[3])
    if precision == MONTH:
        return HistoricalDate(Point(from_astronomical(year), month))
    if calendar.endswith(_JULIAN):
        year, month, day = _to_julian(year, month, day)
    return HistoricalDate(Point(from_astronomical(year), month, day))


def covering_span(dates: Iterable[HistoricalDate]) -> HistoricalDate:
    """One date for statements that disagree: the span that holds them all, marked as uncertain."""
    distinct = set(dates)
    start = min((date.start for date in distinct), key=lambda point: (point.earliest, point.latest))
    end = max((date.last for date in distinct), key=lambda point: (point.latest, point.earliest))
    span = HistoricalDate(start, end)
    return span if len(distinct) == 1 else replace(span, qualifier="uncertain")


def _period(year: int, precision: int) -> HistoricalDate:
    if precision == CENTURY:
        return century(century_of(year))
    if precision == MILLENNIUM:
        return millennium((year + 999) // 1000 if year > 0 else year // 1000)
    tens, sign = abs(year) // 10 * 10, 1 if year > 0 else -1
    first, last = sorted((sign * max(tens, 1), sign * (tens + 9)))
    return HistoricalDate(Point(first), Point(last))


def _to_julian(year: int, month: int, day: int) -> tuple[int, int, int]:
    """Undoes the service's conversion of a Julian day, which moves Cicero's birth into the year before."""
    # Days are counted from 1 March of the astronomical year 0, so that a leap day ends its year.
    year, month = (year, month - 3) if month > 2 else (year - 1, month + 9)
    days = 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day + 1
    year = (4 * days + 3) // 1461
    days -= 1461 * year // 4
    month = (5 * days + 2) // 153
    day = days - (153 * month + 2) // 5 + 1
    return (year, month + 3, day) if month < 10 else (year + 1, month - 9, day)
