"""The grammar of a translated date (see `vocabulary`). Every symbol must have a place in it.

date = end | date separator date | separator date | date separator
end  = mark* term mark*
"""

import re
from typing import NamedTuple

from gbsflow.dates.conventions import Choices, ExplainedDateError
from gbsflow.dates.spans import take_fraction
from gbsflow.dates.terms import DAY, ERA, FRACTION, FRACTION_WORD, MONTH, ORDINAL, read_term
from gbsflow.dates.times import HistoricalDate, Point
from gbsflow.dates.vocabulary import PARTS, RANGE, SEASONS
from gbsflow.dates.years import PAIR, expand_year, expand_year_bc, is_month_or_season, spell_pair
from gbsflow.errors import DateError


class Marked(NamedTuple):
    """A time, and the marks that qualify it."""

    date: HistoricalDate
    marks: frozenset[str]


class _End(NamedTuple):
    before: str
    term: str
    after: str

    def __str__(self) -> str:
        return f"{self.before}{self.term}{self.after}"

    @property
    def marks(self) -> frozenset[str]:
        return frozenset(f"{self.before} {self.after}".replace(",", " ").split())


# From the lowest precedence to the highest. The sides of one separator may hold only later ones.
_EDTF_INTERVAL = re.compile(
    r"(?<=\d{4}-\d\d)/(?=-?\d{4})|(?<=\d{4}-\d\d-\d\d)/|/(?=-?\d{4}-[\dx]{2}(?!\d))|(?<=CIRCA )/|(?<=xx)/"
)
# `192 -1931` is a catalogue's year with a digit left blank, not AD 192.
_HYPHEN = re.compile(r"(?<!^\d\d )(?<!^\d{3} )-")
_CHOICE = re.compile(r" or ")
_SLASH = re.compile("/")
_SEPARATORS = (re.compile(RANGE), _EDTF_INTERVAL, _HYPHEN, _CHOICE, _SLASH)

_END = re.compile(r"((?:[A-Z_]+(?:,? |$))*)(.*?)((?:,? [A-Z_]+)*)")
_BARE_ORDINAL = re.compile(rf"(?:{FRACTION} )?(?!(?:2[2-9]|[3-9]\d|\d{{3}})\b){ORDINAL}(?: bc| ad)?")
_UNIT = re.compile(r"\b(?:cent|mill)\b")
_DUAL_YEAR = re.compile(r"(.*[a-z].*?|\d\d?[-/.]\d\d?[-/.])(?<!\d)(1[0-7]\d\d)(?:/(\d{1,4})|-(\d\d?))")
_DUAL_DAY = re.compile(rf"(?:^|{MONTH} )(\d\d?)/(\d\d)(?:,? )(?:{MONTH}|\d{{4}})")
_LAST_DAY_OF_OLD_YEAR = (3, 24)

# Ranges whose ends share a month, a year or a century, as in `3-5 May 1900`, and both ends in full.
_ELLIPSES = tuple(
    (re.compile(pattern), full)
    for pattern, full in (
        (rf"({DAY})\|({DAY} ({MONTH},? \d.*))", r"\1 \3|\2"),
        (rf"({MONTH}) ({DAY})\|({DAY})(,? \d.*)", r"\1 \2\4|\1 \3\4"),
        (rf"({DAY} {MONTH})\|({DAY} {MONTH},? (\d.*))", r"\1 \3|\2"),
        (rf"({MONTH} {DAY})\|({MONTH} {DAY},? (\d.*))", r"\1 \3|\2"),
        (rf"({MONTH})\|({MONTH},? (\d.*))", r"\1 \3|\2"),
        (rf"([1-3][a-z.]*|first|second|third)\|({ORDINAL}( (?:{FRACTION_WORD}) .*))", r"\1\3|\2"),
        (rf"((\d{{4}},? {MONTH}) {DAY})\|({DAY})", r"\1|\2 \3"),
        (rf"((\d{{4}}),? {MONTH}(?: {DAY})?)\|({MONTH}(?: {DAY})?)", r"\1|\2 \3"),
        (r"(\d\d?)\.?\|(\d\d?(\.\d\d?\.\d{4}))", r"\1\3|\2"),
        (r"(\d\d?\.\d\d?\.)\|(\d\d?\.\d\d?\.(\d{4}))", r"\1\3|\2"),
        (r"(\d{4}-\d\d-)(\d\d)\|(\d\d)", r"\1\2|\1\3"),
    )
)


def read_range(text: str, choices: Choices) -> Marked:
    """Read a translated date, or raise DateError."""
    end = _split_marks(text)
    if pair := PAIR.fullmatch(end.term):
        worded = bool(end.before) or not end.marks <= {"CIRCA"}
        text = str(end._replace(term=spell_pair(pair, choices, worded=worded)))
    elif re.fullmatch(r"[0-3]?\d[-/][0-3]?\d", end.term):
        raise ExplainedDateError("If these are years, add AD or BC.")
    elif dual := _read_dual_date(end, choices):
        return dual
    if text.startswith((RANGE, "/", "- ")):
        return _read_open_range(text[1:], "TAQ", choices)
    try:
        return _read_ends(text, choices, 0)
    except DateError:
        # Tried last, because in `19--` the hyphen is a digit and only in `1993-` an open end.
        if not text.endswith((RANGE, "/", "-")):
            raise
    return _read_open_range(text[:-1], "TPQ", choices)


def _split_marks(text: str) -> _End:
    found = _END.fullmatch(text)
    return _End(*found.groups()) if found else _End("", text, "")


def _read_dual_date(end: _End, choices: Choices) -> Marked | None:
    """Read `11 February 1731/2`, from the time when the year began on 25 March, as a day of 1732."""
    if "/" in end.term and (days := _DUAL_DAY.search(end.term)) and 10 <= int(days[2]) - int(days[1]) <= 13:
        raise ExplainedDateError("It seems to give the day in two calendars. Write one of them.")
    found = _DUAL_YEAR.fullmatch(end.term)
    if not found or expand_year(int(found[2]), found[3] or found[4]) != int(found[2]) + 1:
        return None
    date = read_term(f"{found[1]}{int(found[2]) + 1}", choices)
    if not date or date.end or not date.start.month:
        return None
    if date.start.earliest[1:] > _LAST_DAY_OF_OLD_YEAR:
        raise ExplainedDateError("Only the days from 1 January to 24 March have two years.")
    return Marked(date, end.marks | {"DUAL_DATED"})


def _read_open_range(text: str, mark: str, choices: Choices) -> Marked:
    date, marks = _read_ends(text.strip(), choices, _SEPARATORS.index(_CHOICE))
    return Marked(date, marks | {mark})


def _read_ends(text: str, choices: Choices, level: int) -> Marked:
    """Read one end, or two parts joined by one of the separators from index `level` on."""
    if single := _read_end(_split_marks(text), choices):
        return single
    failure = DateError()
    for depth, separator in enumerate(_SEPARATORS[level:], level + 1):
        for found in separator.finditer(text):
            left, right = text[: found.start()].strip(), text[found.end() :].strip()
            if not left or not right:
                continue
            try:
                ends = _complete_ends(_split_marks(left), _split_marks(right), separator)
                first, second = (_read_ends(str(end), choices, depth) for end in ends)
                is_choice = separator is _CHOICE or (separator is _SLASH and level > 0)
                return _join_ends(first, second, is_choice=is_choice)
            except ExplainedDateError as error:
                failure = error
            except DateError:
                continue
    raise failure


def _read_end(end: _End, choices: Choices) -> Marked | None:
    marks = end.marks
    if season := re.fullmatch(r"(\d{4})-2([1-4])", end.term):
        return Marked(HistoricalDate(Point(int(season[1]))), marks | {SEASONS[int(season[2]) - 1]})
    date = read_term(end.term, choices)
    if date is None:
        return None
    if {"TPQ", "TAQ"} <= marks:
        raise DateError
    if date.qualifier:
        marks |= {"UNCERTAIN"}
    if date.end and (thirds := [n for n, part in enumerate(PARTS, 1) if part in marks]):
        first, last = (take_fraction(date, which, 3) for which in (thirds[0], thirds[-1]))
        date = HistoricalDate(first.start, last.last)
    return Marked(date, marks)


def _join_ends(first: Marked, second: Marked, *, is_choice: bool) -> Marked:
    one, other = first.date, second.date
    if one.start.earliest > other.last.latest or (other.end and other.start.year < one.start.year - 100):
        raise ExplainedDateError("It ends before it starts.")
    marks = first.marks | second.marks
    return Marked(HistoricalDate(one.start, other.last), marks | {"UNCERTAIN"} if is_choice else marks)


def _complete_ends(first: _End, second: _End, separator: re.Pattern[str]) -> tuple[_End, _End]:
    """Give each end the month, unit, era or leading digits that only the other one states."""
    left, right = first.term, second.term
    if not left and first.marks <= {*PARTS, *SEASONS} and not second.marks.isdisjoint((*PARTS, *SEASONS)):
        return first._replace(before=f"{first.before} ", term=right), second
    if separator is _HYPHEN and re.fullmatch(r"\d{4}-\d{4}-\d\d|\d{4}-\d\d-\d{4}", f"{left}-{right}"):
        raise ExplainedDateError('It may be three years. Write "to" between the two ends.')
    left, right = _spell_pairs(left, right)
    for pattern, full in _ELLIPSES:
        if found := pattern.fullmatch(f"{left}|{right}"):
            left, right = found.expand(full).split("|", 1)
            break
    if (unit := _UNIT.search(left)) and _BARE_ORDINAL.fullmatch(right):
        right = f"{right} {unit[0]}"
    elif (unit := _UNIT.search(right)) and _BARE_ORDINAL.fullmatch(left):
        left = f"{left} {unit[0]}"
    if not left.startswith("-"):
        left, right = _complete_eras(left, _expand_end_year(left, right, separator))
    elif separator is _HYPHEN and not right.startswith("-"):
        raise DateError
    if re.fullmatch(r"\d\d?", left) and re.search(r"\d{4}", right):
        # So short a number beside a full year is more likely a stray day than a year of the first century.
        raise DateError
    return first._replace(term=left), second._replace(term=right)


def _spell_pairs(left: str, right: str) -> tuple[str, str]:
    """Write ends such as `1910/11` as two full years, unless the range shows that they are months."""
    pairs = [pair for pair in map(PAIR.fullmatch, (left, right)) if pair]
    lasts = [expand_year(int(pair[1]), pair[3]) for pair in pairs]
    if not pairs or None in lasts:
        return left, right
    if all(map(is_month_or_season, pairs)) and any(
        pair[2] == "-" or last != int(pair[1]) + 1 for pair, last in zip(pairs, lasts, strict=True)
    ):
        return left, right
    spelled = {pair[0]: f"{pair[1]}{pair[2]}{last}" for pair, last in zip(pairs, lasts, strict=True)}
    return spelled.get(left, left), spelled.get(right, right)


def _complete_eras(left: str, right: str) -> tuple[str, str]:
    left_era, right_era = ERA.search(left), ERA.search(right)
    if right_era and not left_era and (right_era[0] == "bc" or not right.startswith("ad")):
        left = f"{left} {right_era[0]}"
    elif left_era and not right_era and left_era[0] == "bc":
        if left.startswith("bc"):
            right = f"{right} bc"
        elif not re.match(r"\d{4}-", right) and _largest_number(right) <= _largest_number(left):
            raise ExplainedDateError("Add AD or BC to its end.")
    return left, right


def _largest_number(text: str) -> int:
    return max(map(int, re.findall(r"\d+", text)), default=0)


def _expand_end_year(left: str, right: str, separator: re.Pattern[str]) -> str:
    """Expand `1851-58` to end in 1858. `106-43` is left to fail, since it more likely lacks "BC"."""
    start = re.fullmatch(r"(?:ad |bc )?(\d{2,4})(?:'?s)?(?: ad)?", left)
    end = re.fullmatch(r"'?(\d{1,3})((?:'?s)?(?: ad| bc)?|(?: or |/).*)", right)
    if not start or not end or len(end[1]) >= len(start[1]):
        return right
    if "bc" in left or "bc" in right:
        return f"{expand_year_bc(int(start[1]), end[1], slash=separator in (_SLASH, _CHOICE))}{end[2]}"
    if len(start[1]) < 4 and separator not in (_CHOICE, _SLASH) and "ad" not in left + right:
        return right
    year = expand_year(int(start[1]), end[1])
    return f"{year}{end[2]}" if year else right
