"""Historical dates: reading them as people write them, and naming each time in one way."""

from gbsflow.dates.conventions import OPTIONS, LetterC, Minus, Order, Pairs
from gbsflow.dates.reading import DateColumn, date_or_none, read_column, read_date, read_dates
from gbsflow.dates.times import (
    HistoricalDate,
    Point,
    century,
    century_of,
    from_astronomical,
    millennium,
    to_astronomical,
)
from gbsflow.dates.vocabulary import is_no_date
from gbsflow.errors import DateError

__all__ = [
    "OPTIONS",
    "DateColumn",
    "DateError",
    "HistoricalDate",
    "LetterC",
    "Minus",
    "Order",
    "Pairs",
    "Point",
    "century",
    "century_of",
    "date_or_none",
    "from_astronomical",
    "is_no_date",
    "millennium",
    "read_column",
    "read_date",
    "read_dates",
    "to_astronomical",
]
