"""Normalises a date's wording to numbers, month names and a few fixed words, and keeps its qualifiers."""

import re
from collections.abc import Callable

from gbsflow.names.folding import without_accents

RANGE = "–"
"""Stands for every separator that can only mean a range. A bare hyphen may also be part of a date."""

_Rules = tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...]


def _words(alternatives: str) -> re.Pattern[str]:
    """Matches whole words, which may touch digits (`2b.c.`) and end in a full stop."""
    return re.compile(rf"(?<![a-z])(?:{alternatives})(?![a-z])\.?")


_CLOCK = r"(?:[01]?\d|2[0-3]):[0-5]\d(?::(?:[0-5]\d|60)(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
_ZONE = r"(?: ?(?:z|utc|gmt))?(?: ?[+-]\d\d(?::?\d\d)?)?"
_FOOTNOTE = r"(?:[cp]|cop\.?|©|℗|t\.p\.) ?\d{4}(?:-c?\d{4})?|\d{4} printing"

_SPELLINGS: _Rules = (
    # The day is the one written: moving it to UTC would change the date of an evening's letter.
    (re.compile(rf"(?<=\d)(?:t|,? | at ){_CLOCK}{_ZONE}(?![\d:])"), ""),
    (re.compile(r"(?<=\d{4}-\d\d-\d\d)(?:z|[+-]\d\d:\d\d|t\d\d(?:\d\d){0,2}z?)$"), ""),
    (re.compile(r"(?<=^\d{8})t\d{4,6}(?:z|[+-]\d{4})?$"), ""),
    (re.compile(r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b[.,]* "), ""),
    (re.compile(r"^(-?\d{1,4})\.0+$"), r"\1"),
    # Typewriters had no figure 1.
    (re.compile(r"(?<![a-z])l(?=\d{3}(?!\d))"), "1"),
    (_words(r"b\.? ?c(?:\.? ?e)?|a\. ?c(?:hr)?(?:\. ?n)?|v\. ?chr|av\.? j\.?-?c"), " bc "),
    (_words(r"a\.? ?d|c\.? ?e|[dp]\. ?c(?:hr)?(?:\. ?n)?|n\. ?chr|apr?\.? j\.?-?c|anno domini"), " ad "),
    # German authority files write 384 BC as v384.
    (re.compile(r"(?<![a-z])v(\d+)"), r"\1 bc "),
    (re.compile(r"(?<=\d)- *(?=(?:bc|ad) *$)"), " "),
    (
        _words(r"cent(?:ury|uries)?|saec(?:ul[oiu]m?)?|sec(?:ol[oi])?|siecles?|siglos?|jh|jahrhundert"),
        " cent ",
    ),
    (re.compile(r"(?<![a-z\d'])s\.? ?(?=[ivx]+\b)|(?<=\d(?:st|nd|rd|th)) ?c\b\.?"), " cent "),
    (_words(r"millenni(?:um|a)"), " mill "),
    (_words(r"the|of|in(?= )|on|year|anno|printed"), " "),
    # A cataloguer's correction or conversion replaces what the book says: `1847 [i.e. 1848]`, `1376 [1997]`.
    (re.compile(r"^[^-]*\bi\. ?e\.,?"), ""),
    (re.compile(r"^(?:[^\W\d]+ )*\d+ ?(?=\[\d{4}\])"), ""),
    # The date of publication comes first; those of copyright, printing or a local era are footnotes to it.
    (re.compile(rf"(?<=[\d\]?])(?:,? ?[\[(]|, ?| |(?<=\]))(?:{_FOOTNOTE})[\])]?(?=[ .]*$)"), ""),
    (re.compile(r"(?<=\d{4}) ?\[ ?[^\x00-\x7f]+\d+\].*"), ""),
    (re.compile(r"^\[[cp]\d{4}\],? (?=\d{4})"), ""),
    # A catalogue's `[1901-02]` is two years, while ISO's month stands bare.
    (
        re.compile(r"^\[?(\d\d)(\d\d)-(\d\d)\??[\].]+$"),
        lambda found: found[0].replace("-", RANGE) if found[3] > found[2] else found[0],
    ),
)

# In the order in which they are tried, and listed.
_QUALIFIERS = (
    # Nothing was copyrighted before the 18th century, so `c1450` is left for "circa".
    ("copyright", re.compile(r"©|\bcop(?:yright)?(?![a-z])\.?|\bp?c(?=(?:1[7-9]|20)[\d-]{2})")),
    ("phonogram", re.compile(r"℗|\bp ?(?=(?:19|20)\d\d)")),
    ("legal deposit", _words(r"d\.? ?l(?=\.? \d)")),
    ("printing", _words("impr|printing")),
    ("circa", _words(r"circa|ca|c(?=\d{3}|\d+ +[ab]|[. ])|approx(?:imately)?|about|around|um|vers")),
    ("circa", re.compile("[~%]")),
    ("uncertain", re.compile(r"[?%]|\b(?:probably|perhaps|possibly)\b")),
    ("TPQ", _words(r"t\.?p\.?q|terminus post quem|not before|(?<!not )after|post(?! ?mortem)|since")),
    ("TAQ", _words(r"t\.?a\.?q|terminus ante quem|not after|before|ante")),
    ("posthumous", _words(r"post ?mortem|posthumous(?:ly)?")),
    ("floruit", _words("fl|floruit|flourished|active")),
    ("born", re.compile(r"^(?:b\.|born\b)")),
    ("died", re.compile(r"^(?:d\.|died\b)")),
    ("early", _words(r"early|beginning|in(?=\.)")),
    ("mid", re.compile(r"\b(?:middle|mid|med)\b[-.]?")),
    ("late", _words("late|end|ex")),
    *((season, _words(season)) for season in ("spring", "summer", "autumn", "winter")),
    ("autumn", _words("fall")),
)
_ORDER = tuple(dict.fromkeys(name for name, _ in _QUALIFIERS))

_SEPARATORS: _Rules = (
    (re.compile(r"[\[\]()<>]"), " "),
    (re.compile(r"\s+"), " "),
    (re.compile(r"^ |(?:[ ,;:]|(?<!\.)\.(?!\.))+$"), ""),
    (re.compile(r"^between (.+) and "), rf"\1{RANGE}"),
    (re.compile(r"^from (?!.*(?:[-–]|\b(?:to|until|till)\b))(.+)"), rf"\1{RANGE}"),
    (re.compile(r"^from "), ""),
    (re.compile(r" ?(?:/?\.\./?|\b(?:to|until|till)\b|–) ?| - "), RANGE),
    (re.compile(r"(?<=[-–/]) ?(?:present|today|now)$"), ""),
)

_DASHES = str.maketrans({"−": "-", "‐": "-", "‑": "-", "‒": RANGE, "—": RANGE, "’": "'"})


def normalise_wording(text: str) -> tuple[str, set[str]]:
    """Return the normalised text and its qualifiers: `ca. 254-184 B. C.` gives `254-184 bc` and {"circa"}."""
    text = " ".join(without_accents(text.translate(_DASHES)).casefold().split())
    text = _rewrite(text, _SPELLINGS).strip()
    qualifiers = set()
    for name, pattern in _QUALIFIERS:
        if pattern.search(text):
            qualifiers.add(name)
            # EDTF's % is both "circa" and "uncertain".
            text = pattern.sub(lambda found: "?" if found[0] == "%" else "", text)
    return _rewrite(text.replace("?", ""), _SEPARATORS), qualifiers


def join_qualifiers(qualifiers: set[str]) -> str | None:
    return ", ".join(name for name in _ORDER if name in qualifiers) or None


def _rewrite(text: str, rules: _Rules) -> str:
    for pattern, replacement in rules:
        text = pattern.sub(replacement, text)
    return text
