"""Years whose leading digits are left out, as in `1851-58`, `1731/2` and `451/50 BC`."""

import re

from gbsflow.dates.conventions import Choices, ExplainedDateError
from gbsflow.dates.vocabulary import RANGE

PAIR = re.compile(r"(\d{4})([-/])(\d\d?)", re.ASCII)
"""A year and a short number, which is a month, an EDTF season or a second year."""

_LONGEST_TURN = 15
"""The most years that a short range may span across the turn of a century, as `1995–05` does."""
_LONGEST_TURN_LIKE_A_MONTH = 5


def expand_year(first: int, short: str) -> int | None:
    """Return the later year that `short` stands for after the year `first`, if there is a plausible one."""
    size: int = 10 ** len(short)
    year = first - first % size + int(short)
    if year > first:
        return year
    return year + size if year + size - first <= (_LONGEST_TURN if size > 10 else 1) else None


def expand_year_bc(first: int, short: str, *, slash: bool) -> int:
    """Return the year BC that ends a range. `451/50` ends in 450, but `106-43` in 43."""
    size: int = 10 ** len(short)
    year = first - first % size + int(short)
    if year - size == first - 1 and (slash or short[0] == "0"):
        return first - 1
    if year >= first:
        return int(short)
    if slash or short[0] == "0" or (year == first - 1 and first > 100):
        return year
    if (first >= 200 and size <= 100) or year == first - 1:
        raise ExplainedDateError(
            f'It may end in {year} BC or {short} BC: write "{first}-{year} BC" or "{first} BC-{short} BC".'
        )
    return int(short)


def is_month_or_season(pair: re.Match[str]) -> bool:
    return int(pair[3]) <= 12 or (pair[2] == "-" and 21 <= int(pair[3]) <= 24)


def spell_pair(pair: re.Match[str], choices: Choices, *, worded: bool) -> str:
    """Return a year and a short number in a spelling that has one reading.

    Args:
        pair: A match of `PAIR`.
        choices: Decides if there are two readings, and is told if there is only one.
        worded: The pair stands beside a word such as "circa", which ISO 8601 never does.
    """
    first, mark, short = int(pair[1]), pair[2], pair[3]
    number, last = int(short), expand_year(first, short)
    is_quarter = mark == "-" and first >= 2000 and 33 <= number <= 41
    is_month = is_month_or_season(pair) and short != "0"
    if last and is_month and last // 100 > first // 100 and last - first > _LONGEST_TURN_LIKE_A_MONTH:
        last = None
    as_years, as_month = f"{pair[1]}{RANGE}{last:04}" if last else "", f"{pair[1]}-{number:02}"
    question = ("date_pairs", mark if len(short) == 2 or mark == "/" else "-1")
    if not last:
        if is_month and number:
            choices.shown[question] = "months"
        return as_month if is_month else pair[0]
    if not is_month and not is_quarter:
        choices.shown |= {question: "years", ("date_pairs", mark): "years"}
        return as_years
    default: str | None = "months"
    if number > 12:
        is_season = first >= 2000 and last - first >= 15 and not is_quarter
        default = "years" if worded else "months" if is_season else None
    elif question[1] == "-1" or (last == first + 1 and (worded or mark == "/" or not number)):
        default = "years"
    reading = choices.choose(question, default)
    if reading is None or (is_quarter and reading == "months"):
        raise ExplainedDateError(
            f"It may be a range or an EDTF {'quarter' if is_quarter else 'season'}: "
            f'write "{first}-{last}" or "{first}", or set `date_pairs` in the mapping.'
        )
    return as_years if reading == "years" else as_month
