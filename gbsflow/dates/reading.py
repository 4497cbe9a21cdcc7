"""Reads dates as written, one at a time or as a column whose values decide the forms with two readings."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from gbsflow.dates.conventions import OPTIONS, Choices, ExplainedDateError, Order, Question
from gbsflow.dates.phrases import read_phrase
from gbsflow.dates.times import HistoricalDate, Point
from gbsflow.errors import DateError

# Whole columns come in these forms, so they bypass the grammar.
_PLAIN_YEAR_LAST = re.compile(r"(?!00)(\d\d?)([-/.])(?!00)(\d\d?)\2(\d{4})", re.ASCII)
_ISO = re.compile(
    r"(?!0000)(\d{4})(?:-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])"
    r"(?:[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?)?)?",
    re.ASCII,
)
_YEAR_LAST = re.compile(r"(?<!\d)[\dxX?]{1,2}([-/.]) ?[\dxX?]{1,2}\1 ?\d")
_ORDERS: tuple[Order, ...] = get_args(Order)
_LONGEST = 160
_MAJORITY = 4
"""A column shows a reading if this many times more of its texts have that reading than have the other."""


class Assumption(NamedTuple):
    """A reading that no option stated."""

    option: str
    reading: str
    is_shown: bool
    """The column shows the reading. Otherwise it is the default."""


@dataclass
class DateColumn:
    """The dates of one column, by their texts."""

    dates: dict[str, HistoricalDate | DateError] = field(default_factory=dict)
    assumed: defaultdict[Assumption, list[str]] = field(default_factory=lambda: defaultdict(list))
    """The texts that have two readings, by the reading that was taken."""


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
    """Read the dates of one column. Dates that have only one reading decide it for those that have two."""
    if order is not None and order not in _ORDERS:
        raise ValueError(f'The order of a date is "dmy" or "mdy", not "{order}".')
    return read_column(texts, {"date_order": order} if order else {}).dates


def read_column(texts: Iterable[str], options: Mapping[str, str]) -> DateColumn:
    """Read the dates of one column under a mapping's date options, and say which readings were assumed."""
    for option, value in options.items():
        if value not in OPTIONS.get(option, ()):
            raise ValueError(f'"{option}: {value}" is not an option for dates.')
    options, column = dict(options), DateColumn()
    votes: Counter[tuple[Question, str]] = Counter()
    two_way = []
    orders = _Orders(options)
    for text in dict.fromkeys(texts):
        if plain := _read_iso(text):
            column.dates[text] = plain
        elif _YEAR_LAST.search(text):
            column.dates[text] = orders.read(text)
        else:
            choices = Choices(options, {})
            date = column.dates[text] = _read_or_error(text, choices)
            if choices.taken:
                two_way.append(text)
            if choices.shown and isinstance(date, HistoricalDate):
                votes.update(choices.shown.items())
    column.dates |= orders.decide()
    shown = {
        question: answer
        for (question, answer), count in votes.items()
        if count >= _MAJORITY * sum(votes[question, each] for each in OPTIONS[question[0]] if each != answer)
    }
    for text in two_way:
        choices = Choices(options, shown)
        date = column.dates[text] = _read_or_error(text, choices)
        for question, reading in choices.taken.items():
            if reading and isinstance(date, HistoricalDate):
                column.assumed[Assumption(question[0], reading, question in shown)].append(text)
    return column


class _Orders:
    """Reads the dates of a column that end in the year. Their day-month order has no default."""

    def __init__(self, options: dict[str, str]) -> None:
        self._given = options.get("date_order")
        self._choices = {order: Choices(options | {"date_order": order}, {}) for order in _ORDERS}
        self._undecided: dict[str, dict[str, HistoricalDate]] = {}
        self._evidence: dict[str, str] = {}

    def read(self, text: str) -> HistoricalDate | DateError:
        """Return a reading, which `decide` may replace."""
        results: dict[str, HistoricalDate | DateError] = {
            order: _read_or_error(text, choices) for order, choices in self._choices.items()
        }
        readings = {order: date for order, date in results.items() if isinstance(date, HistoricalDate)}
        if self._given:
            if readings and self._given not in readings:
                return DateError(f'"{text}" is not a date under `date_order: {self._given}`.')
            return results[self._given]
        if len(readings) == 1:
            [(only, date)] = readings.items()
            self._evidence[only] = min(text, self._evidence.get(only, text))
            return date
        if len(set(readings.values())) == 2:
            self._undecided[text] = readings
        return results["dmy"]

    def decide(self) -> dict[str, HistoricalDate | DateError]:
        """Return the dates that fit both orders, read in the order that the other dates show."""
        if len(self._evidence) == 1:
            [order] = self._evidence
            return {text: readings[order] for text, readings in self._undecided.items()}
        seen = self._evidence
        mixed = f', and the column has both "{seen["dmy"]}" and "{seen["mdy"]}"' if seen else ""
        return {
            text: DateError(
                f'"{text}" may be {readings["dmy"].name} or {readings["mdy"].name}{mixed}. '
                "Set `date_order: dmy` (day first) or `date_order: mdy` in the mapping."
            )
            for text, readings in self._undecided.items()
        }


def _read_iso(text: str) -> HistoricalDate | None:
    if iso := _ISO.fullmatch(text):
        year, month, day = iso.groups()
        try:
            return HistoricalDate(Point(int(year), int(month), int(day)) if day else Point(int(year)))
        except DateError:
            return None
    return None


def _read_or_error(text: str, choices: Choices) -> HistoricalDate | DateError:
    if len(text) > _LONGEST:
        return DateError(f'"{text[:_LONGEST]}..." is not a date.')
    try:
        if plain := _PLAIN_YEAR_LAST.fullmatch(text):
            day, month = plain.group(3, 1) if choices.options["date_order"] == "mdy" else plain.group(1, 3)
            return HistoricalDate(Point(int(plain[4]), int(month), int(day)))
        return read_phrase(text.strip(), choices)
    except ExplainedDateError as reason:
        return DateError(f'"{text}" is not a date. {reason}')
    except DateError:
        return DateError(f'"{text}" is not a date.')
