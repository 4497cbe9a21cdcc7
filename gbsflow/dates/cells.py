"""Reads dates that a source spreads over several cells: a range in two, or a day in three."""

import re
from collections.abc import Iterable, Mapping

from gbsflow.dates.reading import DateColumn, read_column
from gbsflow.dates.times import MONTHS, HistoricalDate
from gbsflow.dates.vocabulary import QUALIFIERS, is_no_date, is_open_end
from gbsflow.errors import DateError

_WHOLE_NUMBER = re.compile(r"(-?\d{1,9})(?:\.0*)?", re.ASCII)


def write_day(year: str, month: str, day: str) -> str:
    """Write three cells as one text that has one reading, such as `14 March 1894`. Any cell may be empty."""
    year, month, day = map(_plain, (year, month, day))
    if month.isascii() and month.isdigit():
        month = MONTHS[int(month) - 1] if 1 <= int(month) <= 12 else f"month {month}"
    if month and re.fullmatch(r"-\d+", year):
        year = f"{year[1:]} BC"
    elif month and re.fullmatch(r"\d\d?", year):
        # The cell may be short for 1994, so the text must stay unreadable.
        year = f"'{year}"
    if day and not month:
        month = "(no month)"
    return " ".join(filter(None, (day, month, year or ("(no year)" if month else ""))))


def _plain(cell: str) -> str:
    """Return a cell without a spreadsheet's decimals, or nothing if it says that the part is unknown."""
    if number := _WHOLE_NUMBER.fullmatch(cell):
        return str(int(number[1]) or "")
    return "" if is_no_date(cell) or cell.lower() == "xx" else cell


def write_range(start: str, end: str) -> str:
    """Write two cells as one text. It is empty if neither gives a date."""
    start, end = ("" if is_no_date(cell) else cell for cell in (start, end))
    if start and end:
        return start if start == end else f"{start} to {end}"
    return f"from {start}" if start else f"until {end}" if end else ""


def read_ranges(
    ranges: Iterable[tuple[str, str]], options: Mapping[str, str]
) -> tuple[dict[tuple[str, str], HistoricalDate | DateError], DateColumn]:
    """Read the first and last dates of ranges as one column. Return the ranges, and that column."""
    ranges = list(ranges)
    column = read_column((cell for cells in ranges for cell in cells), options)
    return {(start, end): _join_cells(start, end, column) for start, end in ranges}, column


def _join_cells(start: str, end: str, column: DateColumn) -> HistoricalDate | DateError:
    has_start, has_end = not is_no_date(start), not (is_no_date(end) or is_open_end(end))
    dates = []
    for cell in [start] * has_start + [end] * has_end or [end]:
        if isinstance(date := column.dates[cell], DateError):
            return date
        dates.append(date)
    if dates[0].start.earliest > dates[-1].last.latest:
        return DateError(f'"{write_range(start, end)}" is not a date. It ends before it starts.')
    names = {name for date in dates for name in (date.qualifier or "").split(", ")}
    names |= {"" if has_start else "TAQ", "" if has_end else "TPQ"}
    qualifier = ", ".join(name for name in QUALIFIERS.values() if name in names)
    return HistoricalDate(dates[0].start, dates[-1].last, qualifier or None)
