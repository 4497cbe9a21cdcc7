"""The text of a workbook's number or date, where its format or its epoch says more than the bare value."""

import calendar
import re
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from gbsflow.common.scalars import as_text
from gbsflow.errors import GbsflowError

MAX_CELLS = 50_000_000

Span: TypeAlias = tuple[tuple[int, int], tuple[int, int]]
Kind: TypeAlias = Literal["plain", "code", "decorated", "day", "month", "year", "yearless"]

BUILT_IN_FORMATS = {
    9: "0%",
    10: "0.00%",
    14: "m/d/yy",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    22: "m/d/yy",
}
"""The formats that a workbook names by number only, less those that are plain."""

DECORATED = (
    "The cell's format adds a word or a percent sign, and the bare number was read. "
    "If they are part of the value, store the column as text."
)
YEARLESS = (
    "The cell shows a date without its year, and the whole stored date was read. The spreadsheet may have "
    "supplied that year, or have made a date of text such as 3-4. Check it, and give it a format with a year."
)

# Days are counted as Julian day numbers.
_DAY_ZERO = 2_415_019
_DAY_ZERO_1904 = 2_416_481
_FIRST_GREGORIAN_DAY = 2_299_161
_FIRST_AGREED_SERIAL = 61
_LAST_SERIAL = 2_957_003
_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^]]*]|[_*].|general|.', re.IGNORECASE | re.DOTALL)


class Shown(NamedTuple):
    """What to do about a cell whose value calamine would misread."""

    text: str | None = None
    """The cell's text. None keeps calamine's value."""
    warning: str | None = None
    fault: str | None = None
    """Why the cell's row must be rejected."""


@dataclass
class SheetCorrections:
    """The cells of one sheet that calamine would misread, by row and column, and its merged ranges."""

    cells: dict[tuple[int, int], Shown] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)


@dataclass(frozen=True)
class Epoch:
    """How a workbook counts days."""

    is_1904: bool = False
    is_libreoffice: bool = False
    """LibreOffice has no 29 February 1900, and shows days before 15 October 1582 in the Julian calendar."""


def check_size(rows: int, columns: int, place: str) -> None:
    if rows * columns > MAX_CELLS:
        raise GbsflowError(
            f"{place} reaches to column {columns:,} and row {rows:,}, which is over the limit of "
            f"{MAX_CELLS:,} cells. Delete any stray cell far from the table, or save the sheet as CSV."
        )


def cell_text(value: object) -> str:
    """Write a value as text. A fraction has the 15 digits that a spreadsheet keeps."""
    if isinstance(value, float) and not value.is_integer():
        value = float(f"{value:.15g}")
    return as_text(value) or ""


def show_result(value: float) -> Shown | None:
    """Round a formula's result that is a short number but for its last digits, as after a subtraction."""
    short = float(f"{value:.7g}")
    return Shown(cell_text(short)) if short != value and short == float(f"{value:.12g}") else None


def show_number(value: float, code: str, epoch: Epoch) -> Shown | None:
    """Apply a format to a number. Return None if calamine's value is right."""
    match kind := classify_format(code):
        case "plain":
            return None
        case "code" if value.is_integer() and value >= 0:
            return Shown(_fill_digits(str(int(value)), code))
        case "code" | "decorated":
            return Shown(warning=DECORATED) if kind == "decorated" else None
        case "yearless":
            return Shown(warning=YEARLESS)
    if (kind == "day" and value >= _FIRST_AGREED_SERIAL) or not abs(value) < _LAST_SERIAL:
        return None
    days, seconds = divmod(round(value * 86_400), 86_400)
    if epoch.is_1904 or epoch.is_libreoffice or not 0 <= days < _FIRST_AGREED_SERIAL:
        day = calendar_day(days + (_DAY_ZERO_1904 if epoch.is_1904 else _DAY_ZERO), epoch.is_libreoffice)
    else:
        # Excel shows the days 0 and 60 as dates that never were, and the reader of dates refuses them.
        day = (1900, 1, days) if days <= 31 else (1900, 2, days - 31)
        if not days:
            return Shown("0" if not seconds else None, "The cell has the format of a date, but holds no day.")
    time = f"T{str(timedelta(seconds=seconds)).zfill(8)}" if seconds and kind == "day" else ""
    return Shown(date_text(day, kind) + time)


@cache
def classify_format(code: str) -> Kind:
    """Tell what a format makes of a number. A "code" is padded with zeros, or has text between its digits."""
    tokens = _split_format(code)
    signs = "".join(token for token in tokens if len(token) == 1).lower()
    if "y" in signs:
        return "day" if re.search("[dh]", signs) else "month" if "m" in signs else "year"
    if "d" in signs or "mmm" in signs:
        return "yearless"
    if re.search("[hms]", signs):
        return "plain"
    shape = "".join(token if token in "0#" else "x" * bool(_literal(token)) for token in tokens)
    is_grouped = re.search(r"#\\?[\s'’.]##[0#]", code)
    if not is_grouped and not re.search("[.,%?@]|e[+-]", signs) and re.search("00|[0#]x+[0#]", shape):
        return "code"
    words = re.search(r"[^\W\d]", "".join(_literal(token) for token in tokens if len(token) > 1))
    return "decorated" if "%" in signs or (words and "@" not in signs) else "plain"


def calendar_day(number: int, has_julian: bool) -> tuple[int, int, int]:
    """Return the year, month and day of a Julian day number."""
    centuries, days = 0, number + 32_082
    if number >= _FIRST_GREGORIAN_DAY or not has_julian:
        centuries = (4 * (number + 32_044) + 3) // 146_097
        days = number + 32_044 - 146_097 * centuries // 4
    years = (4 * days + 3) // 1461
    days -= 1461 * years // 4
    months = (5 * days + 2) // 153
    year = 100 * centuries + years - 4800 + months // 10
    return year, (months + 2) % 12 + 1, days - (153 * months + 2) // 5 + 1


def date_text(date: tuple[int, int, int], kind: Kind) -> str:
    """Write a day, or only its month or its year."""
    year, month, day = date
    count = {"year": 1, "month": 2}.get(kind, 3)
    if year < 1:
        return " ".join([str(day), calendar.month_name[month], f"{1 - year} BC"][-count:])
    return "-".join([f"{year:04}", f"{month:02}", f"{day:02}"][:count])


def _split_format(code: str) -> list[str]:
    """Split the section of a format that is for positive numbers. Of sections with conditions, the last."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return next((each for each in sections if not any(re.match(r"\[[<>=]", t) for t in each)), sections[0])


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:-1] if token[0] == '"' else token[1:]
    return token if len(token) == 1 else ""


def _fill_digits(digits: str, code: str) -> str:
    tokens = _split_format(code)
    first = next(n for n, token in enumerate(tokens) if token in "0#")
    pieces = []
    for index, token in reversed(list(enumerate(tokens))):
        if token in "0#":
            taken, digits = (digits, "") if index == first else (digits[-1:], digits[:-1])
            pieces.append(taken or token.strip("#"))
        else:
            pieces.append(_literal(token))
    return "".join(reversed(pieces)).strip()
