"""Reads a normalised date (see `wording`) as one term, or as terms joined into a range or a choice."""

import re
from dataclasses import replace

from gbsflow.dates.terms import DAY, ERA, MONTH, ORDINAL, ExplainedDateError, Order, read_term
from gbsflow.dates.times import HistoricalDate
from gbsflow.dates.wording import RANGE
from gbsflow.errors import DateError

# From the lowest precedence to the highest. The sides of one separator may hold only later ones.
_EDTF_INTERVAL = re.compile(r"(?<=\d{4}-\d\d)/(?=-?\d{4})|(?<=\d{4}-\d\d-\d\d)/|/(?=-?\d{4}-\d\d(?!\d))")
# `192 -1931` is a catalogue's year with a digit left blank, not AD 192.
_HYPHEN = re.compile(r"(?<!^\d\d )(?<!^\d{3} )-")
_CHOICE = re.compile(r" or ")
_SLASH = re.compile("/")
_SEPARATORS = (re.compile(RANGE), _EDTF_INTERVAL, _HYPHEN, _CHOICE, _SLASH)

_BARE_ORDINAL = re.compile(rf"{ORDINAL}(?: bc| ad)?")
_UNIT = re.compile(r"\b(?:cent|mill)\b")

# Ranges whose ends share a month or a year, as in `3-5 May 1900`, and how to write both ends in full.
_ELLIPSES = tuple(
    (re.compile(pattern), full)
    for pattern, full in (
        (rf"({DAY})\|({DAY} ({MONTH},? \d.*))", r"\1 \3|\2"),
        (rf"({MONTH}) ({DAY})\|({DAY})(,? \d.*)", r"\1 \2\4|\1 \3\4"),
        (rf"({DAY} {MONTH})\|({DAY} {MONTH},? (\d.*))", r"\1 \3|\2"),
        (rf"({MONTH} {DAY})\|({MONTH} {DAY},? (\d.*))", r"\1 \3|\2"),
        (rf"({MONTH})\|({MONTH},? (\d.*))", r"\1 \3|\2"),
    )
)


def read_range(text: str, order: Order) -> HistoricalDate:
    """Read a normalised date, or raise DateError. The result lacks the qualifiers that `wording` removed."""
    if found := re.fullmatch(r"(\d\d)(\d\d)-(2[1-4])", text):
        if found[3] > found[2]:
            year = found[1] + found[2]
            raise ExplainedDateError(
                f'It may be a range or an EDTF season: write "{year}-{found[1]}{found[3]}" or "{year}".'
            )
        season = ("spring", "summer", "autumn", "winter")[int(found[3]) - 21]
        return replace(_read_terms(text[:4], order, 0), qualifier=season)
    if re.fullmatch(r"[0-3]?\d[-/][0-3]?\d", text):
        raise ExplainedDateError("If these are years, add AD or BC.")
    if text.startswith((RANGE, "/", "- ")):
        return _read_open_range(text[1:], "TAQ", order)
    try:
        return _read_terms(text, order, 0)
    except DateError:
        # Tried last, because in `19--` the hyphen is a digit and only in `1993-` an open end.
        if not text.endswith((RANGE, "/", "-")):
            raise
    return _read_open_range(text[:-1], "TPQ", order)


def _read_open_range(text: str, qualifier: str, order: Order) -> HistoricalDate:
    return replace(_read_terms(text.strip(), order, _SEPARATORS.index(_CHOICE)), qualifier=qualifier)


def _read_terms(text: str, order: Order, level: int) -> HistoricalDate:
    """Read one term, or two parts joined by one of the separators from index `level` on."""
    if term := read_term(text, order):
        return term
    failure = DateError()
    for depth, separator in enumerate(_SEPARATORS[level:], level + 1):
        for found in separator.finditer(text):
            left, right = text[: found.start()].strip(), text[found.end() :].strip()
            if not left or not right:
                continue
            try:
                first, second = (
                    _read_terms(side, order, depth) for side in _complete_ends(left, right, separator)
                )
                return _join_ends(
                    first, second, choice=separator is _CHOICE or (separator is _SLASH and level > 0)
                )
            except ExplainedDateError as error:
                failure = error
            except DateError:
                continue
    raise failure


def _join_ends(first: HistoricalDate, second: HistoricalDate, *, choice: bool) -> HistoricalDate:
    if first.start.earliest > second.last.latest:
        raise ExplainedDateError("It ends before it starts.")
    qualifier = "uncertain" if choice else first.qualifier or second.qualifier
    return HistoricalDate(first.start, second.last, qualifier)


def _complete_ends(left: str, right: str, separator: re.Pattern[str]) -> tuple[str, str]:
    """Gives each end the month, unit, era or leading digits that only the other one states."""
    for pattern, full in _ELLIPSES:
        if found := pattern.fullmatch(f"{left}|{right}"):
            left, right = found.expand(full).split("|", 1)
            break
    if (unit := _UNIT.match(left)) and _BARE_ORDINAL.fullmatch(right):
        right = f"{unit[0]} {right}"
    elif (unit := _UNIT.search(right)) and _BARE_ORDINAL.fullmatch(left):
        left = f"{unit[0]} {left}"

    left_era, right_era = ERA.search(left), ERA.search(right)
    if left.startswith("-"):
        if separator is _HYPHEN and not right.startswith("-"):
            raise DateError
        return left, right
    if right_era and not left_era and (right_era[0] == "bc" or not right.startswith("ad")):
        left = f"{left} {right_era[0]}"
    elif left_era and not right_era and left_era[0] == "bc":
        if left.startswith("bc"):
            right = f"{right} bc"
        elif not re.match(r"\d{4}-", right) and _largest_number(right) <= _largest_number(left):
            raise ExplainedDateError("Add AD or BC to its end.")
    return left, _expand_end_year(left, right, separator)


def _largest_number(text: str) -> int:
    return max(map(int, re.findall(r"\d+", text)), default=0)


def _expand_end_year(left: str, right: str, separator: re.Pattern[str]) -> str:
    """Expand `1851-58` to end in 1858. `106-43` is left to fail, since it more likely lacks "BC"."""
    start = re.fullmatch(r"(?:ad )?(\d{2,4})(?: ad)?", left)
    end = re.fullmatch(r"(\d{1,3})( ad)?", right)
    if not start or not end or len(end[1]) >= len(start[1]):
        return right
    if len(start[1]) < 4 and separator not in (_CHOICE, _SLASH) and "ad" not in left:
        return right
    return start[1][: -len(end[1])] + right
