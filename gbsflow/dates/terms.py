"""Reads one term of a translated date: a day, month, year, decade, century or millennium."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from gbsflow.dates.conventions import Choices, ExplainedDateError
from gbsflow.dates.spans import take_fraction
from gbsflow.dates.times import (
    FARTHEST_PERIOD,
    MONTHS,
    HistoricalDate,
    Point,
    century,
    from_astronomical,
    millennium,
)
from gbsflow.errors import DateError

_FOREIGN_MONTHS = (
    "ianuarius ianuarii januarii ianuario gennaio janvier januar janner enero ian janv gen genn ene",
    "februarius februarii februario febbraio fevrier februar febrero febr febb fev fevr",
    "martius martii martio marzo mars marz maerz mrz mart",
    "aprilis aprili aprile avril abril avr abr",
    "maius maii maio maggio mai mayo mag magg",
    "iunius iunii junii iunio giugno juin juni junio iun giu",
    "iulius iulii julii iulio luglio juillet juli julio iul lug juil juill",
    "augustus augusti augusto agosto aout ago",
    "septembris septembri settembre septembre septiembre setiembre sept set sett",
    "octobris octobri ottobre octobre oktober octubre okt ott",
    "novembris novembri novembre noviembre",
    "decembris decembri dicembre decembre dezember diciembre dez dic",
)
_MONTH_NUMBERS = {
    name: number
    for number, (english, others) in enumerate(zip(MONTHS, _FOREIGN_MONTHS, strict=True), 1)
    for name in (english.lower(), english.lower()[:3], *others.split())
}
_ENGLISH_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth twenty-first"
)
_FOREIGN_ORDINALS = (
    "erste erstes ersten premier premiere primo prima primum primer primero primera prior priore",
    "zweite zweites zweiten deuxieme seconde secondo seconda secundo secunda secundum segundo segunda altera",
    "dritte drittes dritten troisieme terzo terza tertio tertia tertium tercer tercero tercera",
    "vierte viertes vierten quatrieme quarto quarta quartum cuarto cuarta",
)
_ORDINALS = {
    word: number
    for listed in (_ENGLISH_ORDINALS.split(), _FOREIGN_ORDINALS)
    for number, words in enumerate(listed, 1)
    for word in words.split()
}
_LAST = "last|latter|letzte[sn]?|derniere?|ultim[oa]"
_FRACTIONS = {
    word: count
    for count, words in (
        (2, "half halfte haelfte h. moitie meta mitad dimidium dimidio dimidia"),
        (3, "third drittel tiers terzo tercio triens"),
        (4, "quarter viertel quart quarto cuarto quadrans quadrante"),
    )
    for word in words.split()
}
_ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50, "c": 100, "d": 500, "m": 1000}

ERA = re.compile(r"\b(?:bc|ad)\b")
MONTH = rf"(?:{'|'.join(_MONTH_NUMBERS)})\b\.?"
DAY = r"\d\d?(?:st|nd|rd|th|er|o|\.)?"
_ENDING = r"(?:st|nd|rd|th|er|e?re|nde?|e|i?eme|\.?[oa]|\.)?"
ORDINAL = rf"(?:(?:\d{{1,3}}|(?=[ivx])x{{0,2}}(?:ix|iv|v?i{{0,3}})){_ENDING}|{'|'.join(_ORDINALS)})"
FRACTION_WORD = "|".join(map(re.escape, _FRACTIONS))
FRACTION = rf"(?:{ORDINAL}|{_LAST}) ?(?:{FRACTION_WORD})"
_PART = re.compile(rf"({ORDINAL}|{_LAST}) ?({FRACTION_WORD}),? (.+)")
_PART_LAST = re.compile(rf"(.*\bcent\b.*?),? ({FRACTION})")


_MINUS = ("date_minus", "")


@dataclass(frozen=True)
class _Term:
    parts: dict[str, str]
    era: str | None
    choices: Choices

    def year(self) -> int:
        written = self.parts["year"]
        if self.era and written.startswith("-"):
            raise ExplainedDateError("It has both a minus sign and an era.")
        return -int(written) if self.era == "bc" else int(written)

    def full_year(self) -> int:
        if len(self.parts["year"]) < 3 and not self.era:
            raise ExplainedDateError("Write the year in full, or add AD or BC.")
        return self.year()


def read_term(text: str, choices: Choices) -> HistoricalDate | None:
    """Read one term. Return None if no pattern matches, and raise DateError if the match is no valid time."""
    eras = ERA.findall(text)
    if len(eras) > 1:
        return None
    if eras:
        text = " ".join(ERA.sub(" ", text).split())
    if eras == ["bc"] and re.fullmatch(r"\d{4}[-/]\d\d", text):
        # Nobody writes a month BC as ISO does, so `1105/04 BC` is two years.
        return None
    return _read_shape(text, eras[0] if eras else None, choices)


def _read_shape(text: str, era: str | None, choices: Choices) -> HistoricalDate | None:
    for pattern, read in _SHAPES:
        if found := pattern.fullmatch(text):
            parts = {name: part for name, part in found.groupdict().items() if part}
            return read(_Term(parts, era, choices))
    if inverted := _PART_LAST.fullmatch(text):
        text = f"{inverted[2]} {inverted[1]}"
    if (part := _PART.fullmatch(text)) and (whole := _read_shape(part[3], era, choices)):
        if whole.end is None and not era and abs(whole.start.year) < 100:
            raise ExplainedDateError('If the number is a century, add "century".')
        count = _FRACTIONS[part[2]]
        return take_fraction(whole, count if re.fullmatch(_LAST, part[1]) else _parse_ordinal(part[1]), count)
    return None


def _read_year(term: _Term) -> HistoricalDate:
    year, written = term.year(), term.parts["year"]
    if year > 9999 and not term.era:
        raise ExplainedDateError("If it is a spreadsheet's serial number, format the cell as a date.")
    is_astronomical = term.choices.options.get("date_minus") == "astronomical" and not term.era
    if written.startswith("-"):
        if len(written) == 9 or (written[1] == "0" and len(written) > 5):
            raise ExplainedDateError('Write a day with hyphens, or a year with "BC".')
        if len(written) == 5:
            is_astronomical = term.choices.choose(_MINUS, "historical") == "astronomical"
        elif len(written) < 5:
            term.choices.shown[_MINUS] = "historical"
    if is_astronomical:
        year = from_astronomical(year)
    if year == 0:
        raise ExplainedDateError("There is no year 0.")
    return HistoricalDate(Point(year))


def _read_iso(term: _Term) -> HistoricalDate:
    year = term.year()
    if year < 0 and not term.era:
        term.choices.shown[_MINUS] = "astronomical"
    return _make_point(year if term.era else from_astronomical(year), term)


def _read_year_first(term: _Term) -> HistoricalDate:
    return _make_point(term.full_year(), term)


def _make_point(year: int, term: _Term) -> HistoricalDate:
    # Databases write an unknown month or day as 00, and EDTF as XX.
    month, day = (int(term.parts.get(part, "0").replace("xx", "0")) or None for part in ("month", "day"))
    if month is None and int(term.parts["year"]) == 0:
        raise ExplainedDateError("There is no year 0.")
    return HistoricalDate(Point(year, month, day))


def _read_year_last(term: _Term) -> HistoricalDate:
    first, second = (int(term.parts[part].replace("xx", "0")) or None for part in ("first", "second"))
    month, day = (first, second) if term.choices.options.get("date_order") == "mdy" else (second, first)
    return HistoricalDate(Point(term.full_year(), month, day))


def _read_roman_month(term: _Term) -> HistoricalDate:
    day = int(term.parts.get("day", 0)) or None
    return HistoricalDate(Point(term.full_year(), _parse_roman(term.parts["month"]), day))


def _read_named_month(term: _Term) -> HistoricalDate:
    day = int(re.sub(r"\D", "", term.parts["day"])) if "day" in term.parts else None
    return HistoricalDate(Point(term.full_year(), _MONTH_NUMBERS[term.parts["month"].rstrip(".")], day))


def _make_year_span(first: int, count: int, term: _Term) -> HistoricalDate:
    ends = sorted(-year if term.era == "bc" else year for year in (first, first + count - 1))
    return HistoricalDate(Point(ends[0]), Point(ends[1]))


def _read_decade(term: _Term) -> HistoricalDate:
    first = abs(term.full_year())
    if first % 100 or first == 2000:
        return _make_year_span(first, 10, term)
    # "The 1800s" are ten years to some and a hundred to others. The longer span holds for both.
    return replace(_make_year_span(first, 100, term), qualifier="uncertain")


def _read_masked_year(term: _Term) -> HistoricalDate:
    """Read a year with unknown last digits, such as `19--` or `185x`, as an interval."""
    count = 10 ** len(term.parts["mask"])
    return _make_year_span(int(term.parts["digits"]) * count, count, term)


def _read_period(term: _Term) -> HistoricalDate:
    number = _parse_ordinal(term.parts["number"])
    period = (century if term.parts["unit"] == "cent" else millennium)(
        -number if term.era == "bc" else number
    )
    if max(map(abs, period.years)) > FARTHEST_PERIOD:
        raise DateError
    return period


def _read_roman_year(term: _Term) -> HistoricalDate:
    numeral = re.sub(r"[. ]", "", term.parts["numeral"])
    # Only the years of printed books, so that words like "mix" and the placeholder "MM" stay unread.
    if not re.fullmatch(r"m(?:m|cm|cd|dc{0,4}|c{4})(?:xc|xl|l?x{0,4})(?:ix|iv|v?i{0,4})", numeral):
        raise DateError
    if len(numeral) < 3 or term.era == "bc":
        raise DateError
    return HistoricalDate(Point(_parse_roman(numeral)))


def _parse_ordinal(text: str) -> int:
    if text[0].isdigit():
        return int(re.sub(r"\D", "", text))
    return _ORDINALS.get(text) or _parse_roman(re.sub(r"ieme$|[^ivx]", "", text))


def _parse_roman(numeral: str) -> int:
    values = [_ROMAN_DIGITS[digit] for digit in numeral]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )


_YEAR = r"(?P<year>\d{1,4})"
_MONTH_NUMBER = r"(?P<month>0\d|1[0-2]|xx)"
_ROMAN_MONTH = r"(?P<month>i[vx]|[vx]i{0,3}|i{1,3})"
_SHAPES: tuple[tuple[re.Pattern[str], Callable[[_Term], HistoricalDate]], ...] = tuple(
    (re.compile(pattern, re.ASCII), read)
    for pattern, read in (
        # A year counts astronomically only where it is unmistakably ISO's: padded, or with a month.
        (r"(?P<year>-0\d{3})", _read_iso),
        (r"y(?P<year>-?\d{5,10})", _read_iso),
        (r"(?P<year>[+-]?\d{4})-(?P<month>\d\d?|xx)-(?P<day>\d\d?|xx)", _read_iso),
        (rf"(?P<year>[+-]?\d{{4}})-{_MONTH_NUMBER}", _read_iso),
        (r"(?P<year>[12]\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)", _read_iso),
        (r"(?P<year>[+-]?\d{1,11})", _read_year),
        (
            r"(?P<year>-\d{1,4}|\d{3,4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
            _read_year_first,
        ),
        (rf"(?P<year>-\d{{1,4}}|\d{{4}})[-/]{_MONTH_NUMBER}", _read_year_first),
        (rf"(?P<first>\d\d?|xx)(?P<mark>[-/.]) ?(?P<second>\d\d?|xx)(?P=mark) ?{_YEAR}", _read_year_last),
        (r"(?P<month>0?[1-9]|1[0-2])[-/.](?P<year>\d{4})", _read_year_first),
        (rf"(?P<day>\d\d?)(?:[-/ ]|\. ?){_ROMAN_MONTH}(?:[-/ ]|\. ?){_YEAR}", _read_roman_month),
        # "v. 1850" is also French for "about 1850".
        (rf"(?!v\.|[ivx] ){_ROMAN_MONTH}(?:[/ ]|\. ?)(?P<year>\d{{4}})", _read_roman_month),
        (rf"(?P<year>\d{{4}})(?:[-/ ]|\. ?){_ROMAN_MONTH}(?:[-/ ]|\. ?)(?P<day>\d\d?)", _read_roman_month),
        (rf"(?P<year>\d{{3,4}}),?[ -](?P<month>{MONTH})(?:[ -](?P<day>{DAY}))?", _read_named_month),
        (
            rf"(?:(?P<day>{DAY})[-/ ]?)?(?P<month>{MONTH})(?:,? |[-/])?{_YEAR}",
            _read_named_month,
        ),
        (rf"(?P<year>\d{{4}}),? (?P<day>{DAY}) (?P<month>{MONTH})", _read_named_month),
        (rf"(?P<month>{MONTH}) ?(?P<day>{DAY})(?:, ?| ){_YEAR}", _read_named_month),
        (r"(?P<year>\d{1,8}0)'?s", _read_decade),
        (r"(?P<digits>1\d\d|20\d|0\d\d)(?P<mask>[-xu_])", _read_masked_year),
        (r"(?P<digits>\d{3})(?P<mask>x)", _read_masked_year),
        (r"(?P<digits>\d\d?)(?P<mask>[-xu_]{2})", _read_masked_year),
        (r"(?P<digits>[12])(?P<mask>[-xu_]{3})", _read_masked_year),
        (rf"(?P<number>{ORDINAL})(?: ?-)? (?P<unit>cent|mill)", _read_period),
        (rf"(?P<unit>cent|mill) (?P<number>{ORDINAL})", _read_period),
        (r"(?P<numeral>m[mdclxvi. ]+)", _read_roman_year),
    )
)
