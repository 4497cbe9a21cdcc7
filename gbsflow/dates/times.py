"""Points and intervals in historical years, and the one name that each has."""

from calendar import isleap
from dataclasses import dataclass

from gbsflow.errors import DateError

# The calendar module's names follow the locale, and a time's name is part of its node's identity.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_LAST_JULIAN_YEAR = 1752
FARTHEST_PERIOD = 10_000
"""Further than this many years from year 1, nobody counts in centuries."""


def from_astronomical(year: int) -> int:
    """The historical year of an ISO 8601, XSD or EDTF year: 0 is 1 BC (-1), and -43 is 44 BC (-44)."""
    return year if year > 0 else year - 1


def to_astronomical(year: int) -> int:
    """The inverse of `from_astronomical`. Differences of these years are true durations."""
    if year == 0:
        raise DateError("There is no year 0.")
    return year if year > 0 else year + 1


@dataclass(frozen=True, slots=True)
class Point:
    """A year, a month or a day. -44 is 44 BC, and there is no year 0."""

    year: int
    month: int | None = None
    day: int | None = None

    def __post_init__(self) -> None:
        if self.year == 0:
            raise DateError("There is no year 0.")
        if self.month is None:
            valid = self.day is None
        else:
            valid = 1 <= self.month <= 12 and (
                self.day is None or 1 <= self.day <= _days_in(self.year, self.month)
            )
        if not valid:
            raise DateError(f"The year {self.year} has no month {self.month}, day {self.day}.")

    @property
    def earliest(self) -> tuple[int, int, int]:
        """A sort key for the moment at which it begins."""
        return self.year, self.month or 1, self.day or 1

    @property
    def latest(self) -> tuple[int, int, int]:
        """A sort key for the moment at which it ends."""
        return self.year, self.month or 12, self.day or 31

    @property
    def name(self) -> str:
        """The canonical name: `1997`, `1997-03-04` or `15 March 44 BC` (ISO's BC years are off by one)."""
        if self.year < 0:
            parts = (self.day, self.month and MONTHS[self.month - 1], -self.year, "BC")
            return " ".join(str(part) for part in parts if part)
        if self.month is None:
            # A bare number of five digits is more likely a spreadsheet's serial number.
            return str(self.year) if self.year <= 9999 else f"AD {self.year}"
        month = f"{self.year:04}-{self.month:02}"
        return month if self.day is None else f"{month}-{self.day:02}"


@dataclass(frozen=True, slots=True)
class HistoricalDate:
    """A point, or an interval that includes both its ends."""

    start: Point
    end: Point | None = None
    qualifier: str | None = None
    """Words that qualify the time, such as "circa" or "circa, TPQ". They are not part of the name."""

    def __post_init__(self) -> None:
        if self.end is None:
            return
        if self.end == self.start:
            object.__setattr__(self, "end", None)
        elif self.start.earliest > self.end.latest:
            raise DateError("It ends before it starts.")

    @property
    def last(self) -> Point:
        """The end of an interval, or the point itself."""
        return self.end or self.start

    @property
    def years(self) -> tuple[int, int]:
        """The first and the last year."""
        return self.start.year, self.last.year

    @property
    def name(self) -> str:
        """The canonical name, which is the same for every spelling of one time. `read_date` can read it."""
        if self.end is None:
            return self.start.name
        if self.start.month is None and self.end.month is None and (name := _period_name(*self.years)):
            return name
        # Beside another date, a short bare number could be a day, an abbreviated year or a year BC.
        era = "AD " if self.start.year < 1000 else ""
        ends = (self.start, self.end)
        return " to ".join(f"{era}{end.name}" if end.name.isdigit() else end.name for end in ends)


def century(number: int) -> HistoricalDate:
    """Return a century's years: the 2nd is 101 to 200, and the 1st century BC (-1) is -100 to -1."""
    return _period(number, 100)


def millennium(number: int) -> HistoricalDate:
    """Return a millennium's years: the 2nd is 1001 to 2000, and the 1st BC (-1) is -1000 to -1."""
    return _period(number, 1000)


def century_of(year: int) -> int:
    """The number of a historical year's century, negative before Christ."""
    return (year + 99) // 100 if year > 0 else year // 100


def _period(number: int, length: int) -> HistoricalDate:
    first = (number - 1) * length + 1 if number > 0 else number * length
    return HistoricalDate(Point(first), Point(first + length - 1))


def _days_in(year: int, month: int) -> int:
    if month != 2:
        return _DAYS[month - 1]
    # Sources do not say which calendar they use, so an early leap day of either is taken as written.
    julian = year <= _LAST_JULIAN_YEAR and to_astronomical(year) % 4 == 0
    return 29 if julian or (year > 0 and isleap(year)) else 28


def _period_name(first: int, last: int) -> str | None:
    """Name a span of years that is exactly a decade or whole centuries. None for any other span."""
    if first < -FARTHEST_PERIOD or last > FARTHEST_PERIOD:
        return None
    opening, closing = century_of(first), century_of(last)
    if century(opening).start.year == first and century(closing).last.year == last:
        if opening == closing:
            return _century_name(opening)
        return f"{_century_name(opening)} to {_century_name(closing)}"
    round_year = min(abs(first), abs(last))
    # "1900s" may mean a decade or a hundred years, so it is never used as a name.
    if last - first == 9 and round_year % 10 == 0 and round_year % 100:
        return f"{round_year}s" + (" BC" if first < 0 else " AD" if first < 100 else "")
    return None


def _century_name(number: int) -> str:
    count = abs(number)
    suffix = "th" if count % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(count % 10, "th")
    return f"{count}{suffix} century {'BC' if number < 0 else 'AD'}"
