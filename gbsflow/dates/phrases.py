"""Reads what surrounds a date: times of day, brackets, cataloguers' corrections and curators' remarks."""

import re
from collections.abc import Iterator

from gbsflow.dates.conventions import Choices, ExplainedDateError
from gbsflow.dates.ranges import Marked, read_range
from gbsflow.dates.terms import MONTH
from gbsflow.dates.times import HistoricalDate
from gbsflow.dates.vocabulary import OPEN_END, QUALIFIERS, RANGE, fold_text, is_no_date, translate
from gbsflow.dates.years import PAIR, expand_year
from gbsflow.errors import DateError


class _Rules:
    """Substitutions that are made in order."""

    def __init__(self, *rules: tuple[str, str]) -> None:
        self._rules = [(re.compile(pattern), replacement) for pattern, replacement in rules]

    def apply(self, text: str) -> str:
        for pattern, replacement in self._rules:
            if pattern.search(text):
                text = pattern.sub(replacement, text)
        return text


_CLOCK = r"(?:[01]?\d|2[0-3]):[0-5]\d(?::(?:[0-5]\d|60)(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
_ZONE = r"(?: ?(?:z|utc|gmt))?(?: ?[+-]\d\d(?::?\d\d)?)?"
_WEEKDAY = (
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|(?:mon|diens|donners|frei|sams|sonn)tag|"
    r"mittwoch|(?:lun|mar|mercre|jeu|vendre|same|lune|marte|mercole|giove|vener)di|dimanche|sabato|domenica|"
    r"lunes|martes|miercoles|jueves|viernes|sabado|domingo"
)
_MACHINE_FORMS = _Rules(
    # The day is the one written: moving it to UTC would change the date of an evening's letter.
    (rf"(?<=\d)(?:t|,? | at ){_CLOCK}{_ZONE}(?![\d:])", ""),
    (r"(?<=\d{4}-\d\d-\d\d)(?:z|[+-]\d\d:\d\d|t\d\d(?:\d\d){0,2}z?)$", ""),
    (r"(?<=^\d{8})t\d{4,6}(?:z|[+-]\d{4})?$", ""),
    (rf"^(?:{_WEEKDAY})\b[.,]* ", ""),
    (r"^(-?\d{1,4})\.0+$", r"\1"),
    (r"^\[(\d{4}[-\d]*)(?:(?:, ?|\.\.)(\d{4}[-\d]*))+\]$", r"\1 to \2?"),
    # EDTF may qualify the month or the day alone, but a qualifier applies to the whole date.
    (r"^([?~%]?\d{4}(?:-\d\d)?)(?:-([~%])|([~%])-)(\d\d(?:-\d\d)?)$", r"\1-\4\2\3"),
)

_LATER_EVENT = (
    r"(?:re[-–]?)?(?:cast|print(?:ed|ing)?|published|issued?|exhibited|engraved|made|worked|built|painted|"
    r"constructed|construction|assembled|fabricated|produced|editions?|editioned|executed|installed|created)|"
    r"replica|version|copy|restored|repaired|revised|altered|enlarged|additions|annotated|dated|signed|"
    r"inscribed|completed|retouched|received|postmarked|(?:nach)?guss|gegossen|gedruckt|abzug|uberarbeitet|"
    r"fonte|fondu|tirage|imprime|fusione|stampa(?:t[oa])?|ristampa|fundid[oa]|fundicion|impres[oa]"
)
# Only a remark about another event is left as text. Any other might change what the date means.
_REMARK = re.compile(
    rf"(?: ?[,;(] ?(?!or |i\. ?e)[^\d,;(]*?\b(?:{_LATER_EVENT})\b| (?:and )?(?:{_LATER_EVENT}) \D*\d)"
)
# The date of publication comes first, and those of copyright, printing or a local era are notes on it.
_CATALOGUE_NOTES = re.compile(
    r"(?<=[\d\]?])(?:,? ?[\[(] ?|, ?| )(?:(?:C|COPYRIGHT|PHONOGRAM) \d{4}(?:- ?(?:C )?\d{4})?|"
    r"t\. ?(?:p\.|PHONOGRAM) ?\d{4}|\d{4} PRINTING) ?[\])]?[ .]*$|(?<=\d{4}) ?\[ ?[^\x00-\x7f]+\d+\][ .]*$|"
    r"^\[ ?(?:C|PHONOGRAM) \d{4}\],? (?=\d{4})"
)
_CORRECTION = re.compile(r"[^-–]*\bi\. ?e\.,?(.*\d{4}.*)")
_CONVERSION = re.compile(rf"(?!{MONTH})(?:[^\W\dA-Z]+ )*\d+ ?(\[\d{{4}}\].*)")
_SUPPLIED = re.compile(r"([^\d\[(]+)([\[(].*\d.*)")

_QUERIES = _Rules(
    (r"(?<!\d)(\d\d)\?\?|\?\?(?=[-./]\d|[-./]\?\?)|(?<=\d\d-)\?\?$", r"\1xx"),
    (r"^\? ?-(?=\d)", f"?{RANGE}"),
)
_PUNCTUATION = _Rules(
    (r"(?<!\d)(\d{1,3})\[(\d{1,3})\]|\[(\d{1,3})\](\d{1,3})(?!\d)", r"\1\2\3\4"),
    (r"(?<=\d-)\.{3,4}$", ""),
    (r"<([^<>]*)>", r" \1 "),
    (r"[\[\]()]", " "),
    (r"\s\s+", " "),
    (r"^ |(?:[ ,;:]|(?<!\.)\.(?!\.))+$", ""),
    (r" ,", ","),
    (r"(?<=\d)- *(?=(?:bc|ad)$)", " "),
    (r"(?<=\d)[,. '](?=\d{3}(?:[,. ']\d{3})*(?:(?: ?[-–/] ?)[\d,. ']+)? bc)(?<!\d{4}.)", ""),
    (r"^(bc|ad) ((?:[A-Z_]+ )+)", r"\2\1 "),
    (r"(?<=\d) CIRCA (bc|ad)$", r" \1 CIRCA"),
    (r"^((?:[A-Z_]+ )*)between (.+) and ", rf"UNCERTAIN \1\2{RANGE}"),
    (r"^((?:[A-Z_]+ )*)between (?=.*\d ?[-–] ?\d)", r"UNCERTAIN \1"),
    (r"^(TPQ .+?)(?:,| and|, and| but)? (TAQ .)", rf"\1{RANGE}\2"),
    (r"^(?:a|al|alla|au) (?=EARLY|MID|LATE|meta)", ""),
    (r"(?<=\w) (?:a|al|au) (?=\w)", RANGE),
    (r"(?<!prima )(?<!seconda )(?<![\d.ao] )(?<!i )\bmeta ", "MID "),
    (r"^((?:[A-Z_]+ )*)from (?!.*[-–])(.+)", r"\1TPQ \2"),
    (r"^((?:[A-Z_]+ )*)from (?=\d{4}-\d\d(?:-\d\d)?$)", r"\1TPQ "),
    (r"^((?:[A-Z_]+ )*)from ", r"\1"),
    (r" ?(?:/?\.\./?|–) ?| - ", RANGE),
    (r"(EARLY|MID|LATE|^TPQ|^TAQ)–(?![A-Z])", r"\1 "),
    (rf"(?<=[-–/]) ?(?:{OPEN_END})$", ""),
    (r"(?<=\d{4})\+$", RANGE),
)
_YEAR_WITHOUT_LAST_DIGIT = re.compile(r"(?<![\d\-./])(?<!ad )(?:1[5-9]|20)\d\?(?!.*\b(?:bc|ad)\b)")


def read_phrase(written: str, choices: Choices) -> HistoricalDate:
    """Read any text that states one date, or raise DateError."""
    text = _MACHINE_FORMS.apply(fold_text(written))
    if re.fullmatch(r"-\d+[.,]", text):
        raise ExplainedDateError(
            f'It may be a year BC or an open start: write "{text[1:-1]} BC" or "../{text[1:-1]}".'
        )
    failures = []
    for statement in _find_statements(text, choices):
        try:
            return _qualify(_read_statement(statement, choices), choices)
        except DateError as error:
            failures.append(error)
    raise failures[0]


def _find_statements(text: str, choices: Choices) -> Iterator[str]:
    """Yield, translated, the parts of a text that may state its date. The likeliest comes first."""
    if (digit := re.search(r"\d", text)) and (remark := _REMARK.search(text, digit.end())):
        yield translate(text[: remark.start()])
    symbols = translate(text)
    yield symbols
    if note := _CATALOGUE_NOTES.search(symbols):
        choices.shown["date_c", ""] = "copyright"
        yield symbols[: note.start()] + symbols[note.end() :]
    if corrected := _CORRECTION.fullmatch(text):
        yield translate(corrected[1])
    if converted := _CONVERSION.fullmatch(symbols):
        yield converted[1]
    if (supplied := _SUPPLIED.fullmatch(text)) and is_no_date(supplied[1]):
        yield translate(supplied[2])


def _read_statement(text: str, choices: Choices) -> Marked:
    # A catalogue's `[1901-02]` is two years, while ISO's month stands bare.
    if text.endswith(("]", ".")) and (pair := PAIR.fullmatch(text.strip("[]?."))):
        last = expand_year(int(pair[1]), pair[3])
        if pair[2] == "-" and last and last // 100 == int(pair[1]) // 100:
            text = text.replace("-", RANGE)
    if "?" not in text:
        return read_range(_PUNCTUATION.apply(text), choices)
    text = _QUERIES.apply(text)
    if re.search(r"\d\?+\d", text):
        raise DateError
    if short := _YEAR_WITHOUT_LAST_DIGIT.search(text):
        raise ExplainedDateError(f'Write "{short[0][:3]}X" for a decade, or "AD {short[0]}" for a year.')
    date, marks = read_range(_PUNCTUATION.apply(text.replace("?", "")), choices)
    return Marked(date, marks | {"UNCERTAIN"} if "?" in text else marks)


def _qualify(marked: Marked, choices: Choices) -> HistoricalDate:
    date, marks = marked
    question = ("date_c", "")
    if "COPYRIGHT" in marks or "PHONOGRAM" in marks:
        choices.shown[question] = "copyright"
    if "C_CIRCA" in marks:
        choices.shown[question] = "circa"
        marks |= {"CIRCA"}
    if "C" in marks:
        marks |= {"CIRCA" if choices.choose(question, "copyright") == "circa" else "COPYRIGHT"}
    qualifier = ", ".join(name for mark, name in QUALIFIERS.items() if mark in marks) if marks else None
    return HistoricalDate(date.start, date.end, qualifier)
