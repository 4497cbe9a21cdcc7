"""Historical dates: reading them as people write them, and naming each time in one way."""

from gbsflow.dates.reading import date_or_none, read_date, read_dates
from gbsflow.dates.terms import Order
from gbsflow.dates.times import (
    HistoricalDate,
    Point,
    century,
    century_of,
    from_astronomical,
    millennium,
    to_astronomical,
)
from gbsflow.errors import DateError

__all__ = [
    "DateError",
    "HistoricalDate",
    "Order",
    "Point",
    "century",
    "century_of",
    "date_or_none",
    "from_astronomical",
    "millennium",
    "read_date",
    "read_dates",
    "to_astronomical",
]
