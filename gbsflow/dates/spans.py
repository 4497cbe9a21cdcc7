"""The parts of a span of time: halves, thirds and quarters, and early, mid and late."""

from gbsflow.dates.times import HistoricalDate, Point, from_astronomical, to_astronomical
from gbsflow.errors import DateError


def take_fraction(date: HistoricalDate, which: int, count: int) -> HistoricalDate:
    """Return part number `which` of a year or a span of years that is cut into `count` parts."""
    if date.start.month or not 1 <= which <= count:
        raise DateError
    if date.end is None:
        year, months = date.start.year, 12 // count
        return HistoricalDate(Point(year, (which - 1) * months + 1), Point(year, which * months))
    first, last = map(to_astronomical, date.years)
    length = last - first + 1
    if (length, count) == (10, 3):
        start, end = ((0, 4), (4, 7), (7, 10))[which - 1]
    else:
        start, end = (which - 1) * length // count, which * length // count
    return HistoricalDate(
        Point(from_astronomical(first + start)), Point(from_astronomical(first + end - 1)), date.qualifier
    )
