"""The words of dates in six languages, and their translation into the symbols that the grammar reads.

A word that qualifies a date becomes a *mark*, in capitals. Eras and units become `bc`, `ad`, `cent` and
`mill`. An unknown word stays as it is, so that the grammar refuses it.
"""

import re

from gbsflow.names.folding import without_accents

RANGE = "–"
"""Stands for every separator that can only mean a range. A bare hyphen may also be part of a date."""

PARTS = ("EARLY", "MID", "LATE")
SEASONS = ("SPRING", "SUMMER", "AUTUMN", "WINTER")

_CHRIST = r"(?:j\.?[- ]?c|jesus[- ]christ|chr(?:ist(?:us|um|o)?)?(?:\.? n(?:atum)?)?|cristo)"
_LATER = "later|after(?:wards)?|spater|danach|apres|plus tard|dopo|piu tardi|despues|posterior|post(?:ea)?"
_EARLIER = "earlier|before|fruher|davor|avant|plus tot|prima|antes|anterior|ante(?:a)?"
_OR = "(?:or|and|oder|und|ou|et|o|e|y|vel|aut)"
_NOT = "(?:not?|nicht|non|pas)"
_AFTER = r"after|later than|post(?! ?mortem)|nach|apres|dopo|despues|posterior(?:e|mente)? al?|posterieure? a"
_BEFORE = (
    r"before|earlier than|prior to|pre|ante|vor|avant|prima d(?:i|el|ell[ao']?)|antes|"
    r"anterior(?:e|mente)? al?|anterieure? a"
)
_OLDEST_COPYRIGHT = r"(?:1[7-9]|20)[\d-]{2}"

# Where two entries match at one position, the earlier wins.
_WORDS = (
    (
        "bc",
        rf"b\.? ?c(?:\.? ?e)?|a\. ?(?:de )?c|(?:a|v|av|vor|avant|avanti|ante|antes de|before)\.? ?{_CHRIST}|"
        r"v\. ?u\. ?z|av(?:ant|\.) notre ere",
    ),
    (
        "ad",
        rf"a\.? ?d|c\.? ?e|[dp]\. ?(?:de )?c|(?:[dpn]|apr?|apres|nach|dopo|post|despues de)\.? ?{_CHRIST}|"
        r"anno domini|(?:n\. ?)?u\. ?z|de notre ere",
    ),
    (
        "cent",
        r"cent(?:ury|uries)?|saec(?:ul(?:[oia]|um))?|secc?|secol[oi]|siecles?|siglos?|j(?:ahr)?h(?:dt?)?s?|"
        r"jahrhundert[se]?|ss?(?=(?:\. ?| )[ivx]+(?![a-z]))(?<![\d']s)",
    ),
    ("mill", r"millenni(?:um|a|o|i)|millenaire|milenio|jahrtausends?|jt(?:sd)?"),
    (
        "TPQ",
        rf"t\.?p\.?q|terminus post quem|{_NOT} (?:{_BEFORE})|{_OR} (?:{_LATER})(?![a-z]|\.? ?\d| [a-z])|"
        rf"(?:(?:in|on) or )?(?:{_AFTER})|since|onwards?|seit|depuis|fruhestens|au plus tot|a partir|in poi",
    ),
    (
        "TAQ",
        rf"t\.?a\.?q|terminus ante quem|{_NOT} (?:{_AFTER})|{_OR} (?:{_EARLIER})(?![a-z]|\.? ?\d| [a-z])|"
        rf"(?:(?:in|on) or )?(?:{_BEFORE})|by|spatestens|au plus tard|entro",
    ),
    ("COPYRIGHT", rf"cop(?:yright)?|pc(?={_OLDEST_COPYRIGHT})"),
    ("PHONOGRAM", r"p(?= ?(?:19|20)\d\d)"),
    ("LEGAL_DEPOSIT", r"d\.? ?l(?=\.? \d)"),
    ("C", rf"c(?={_OLDEST_COPYRIGHT}(?!'?s))"),
    ("C_CIRCA", r"c(?=\d{3}|\d+ ?[ab]|[. ] ?\S)"),
    (
        "CIRCA",
        r"circa|circiter|ca|cca|ci|approx(?:imately)?|about|abt|around|um|etwa|gegen|ungefahr|vers|environ|"
        r"env|autour|verso|(?:in|at)torno al?|hacia|alrededor|cerca|aprox(?:imadamente)?|en torno al?|fere",
    ),
    (
        "?",
        r"probably|prob|perhaps|possibly|wohl|vermutlich|wahrscheinlich|vielleicht|probablement|peut-etre|"
        r"probabilmente|forse|probablemente|quizas?|fortasse",
    ),
    ("POSTHUMOUS", r"post ?mortem|posthumous(?:ly)?"),
    ("FLORUIT", r"fl|floruit|flourished|active|tatig|actif|attivo|activo"),
    ("BORN", r"^b(?=\.)|born|geb(?:oren)?"),
    ("DIED", r"^d(?=\.)|died|gest(?:orben)?"),
    ("PRINTING", r"impr|printing|(?:first )?printed|gedruckt|imprime|stampato|impreso"),
    ("PUBLISHED", r"(?:first )?published|publ?|issued|erschienen|publiee?|pubblicat[oa]|publicad[oa]"),
    ("EXHIBITED", r"(?:first )?exhibited|ausgestellt|exposee?|espost[oa]|expuest[oa]"),
    ("DATED", r"(?:signed and )?dated|datiert|datato|fechado"),
    *((word.upper(), word) for word in ("engraved", "cast", "designed", "made", "painted", "written")),
    ("FOUNDED", r"founded|established"),
    ("OLD_STYLE", r"o\.? ?s(?![ .]*[ivx]+\b)|old style"),
    ("NEW_STYLE", r"n\.? ?s|new style"),
    (
        "EARLY",
        r"early|beginning|in(?=\.)|ineunte|initio|anfang|anf|beginn|fruhe[sn]?|debut|inizio?|principios?|"
        r"comienzos?|inicios?",
    ),
    ("MID", r"middle|mid|med(?:io)?|mitte|milieu|mediados"),
    ("LATE", r"late|end|ex|exeunte|ende|spate[sn]?|fin|fine|fines|final(?:es)?"),
    ("SPRING", r"spring|fruhling|fruhjahr|printemps|primavera"),
    ("SUMMER", r"summer|sommer|ete|estate|verano"),
    ("AUTUMN", r"autumn|fall|herbst|automne|autunno|otono"),
    ("WINTER", r"winter|hiver|inverno|invierno"),
    ("between", r"zwischen|entre|tra|fra|inter"),
    ("from", r"von|vom|ab|dal|da|desde"),
    (RANGE, r"(?:up )?to|until|till|through|bis(?: zum)?|jusqu'(?:a|en|au)|fino al?|hasta|usque ad"),
    ("or", r"oder|ou|o(?= )|oppure|vel|aut"),
    ("and", r"und|et|e(?= )(?<= e)|y(?= )"),
)
_WORD = re.compile(
    r"(?<![a-z])(?=[a-z])(?:" + "|".join(f"({words})(?![a-z])" for _, words in _WORDS) + r")(\.(?!\.))?(-)?"
)

QUALIFIERS = {
    mark: mark if mark in ("TPQ", "TAQ") else mark.lower().replace("_", " ")
    for mark in (
        *("COPYRIGHT", "PHONOGRAM", "LEGAL_DEPOSIT", "PRINTING", "PUBLISHED", "EXHIBITED", "DATED"),
        *(
            "ENGRAVED",
            "CAST",
            "DESIGNED",
            "MADE",
            "PAINTED",
            "WRITTEN",
            "FOUNDED",
            "CIRCA",
            "UNCERTAIN",
            "TPQ",
            "TAQ",
        ),
        *("POSTHUMOUS", "FLORUIT", "BORN", "DIED", *PARTS, *SEASONS, "DUAL_DATED", "OLD_STYLE", "NEW_STYLE"),
    )
}
"""The qualifier that each mark gives, in the order in which a date lists them."""

_ARTICLE = re.compile(
    r"(?<![a-z])(?:(?:the|of|in|on|year|anno|annum|ano|jahre?|des|der|dem|den|im|am|de|del|della|dello|du|"
    r"le|la|les|el|los|il|nel|en|l'an|l'anno) |(?:dell|nell|all|l)')(?=[^-–/])"
)
_SPELLINGS = tuple(
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # Typewriters had no figure 1.
        (r"(?<![a-z])l(?=\d{3}(?!\d))", "1"),
        # German authority files write 384 BC as v384, while the French v1850 is "vers 1850".
        (r"(?<![a-z])v(\d{1,3}|1[0-3]\d\d)(?!\d)", r"\1 bc"),
        (
            r"(?:(?<=\d(?:st|nd|rd|th)) ?c|(?<=[\divx]e) s|(?<=[\divx]eme) s)\b\.?(?! ?e\b)",
            " cent ",
        ),
        (r"(?<=[ivx]) s\.?$", " cent"),
        (r"\bc ?(\d\d?(?:st|nd|rd|th))\b(?! [a-z]{3})", r"\1 cent"),
        (r"(?<=\d{3}) ?c\.?$", " ca"),
        (r"(?:\b(?:annees|anni|anos|decada de(?: los)?) (\d{3}0)\b|(\d{3}0)er(?: jahren?)?)", r"\1\2s"),
    )
)
_SIGNS = {
    "©": "COPYRIGHT",
    "℗": "PHONOGRAM",
    "~": "CIRCA",
    "≈": "CIRCA",
    "%": "CIRCA ?",
    "†": "DIED",
    "*": "BORN",
    "≤": "TAQ",
    "<=": "TAQ",
    "<": "TAQ",
    "≥": "TPQ",
    ">=": "TPQ",
    ">": "TPQ",
}
_SIGN = re.compile(r"[©℗~≈%]|^[†*]|^(?:[≤≥]|<=|>=?|<(?!.*>))")
_CHARACTERS = str.maketrans(
    {"−": "-", "‐": "-", "‑": "-", "‒": RANGE, "—": RANGE, "’": "'", "°": "o", "¿": "?"}
    # A raised figure is a footnote or half a century, and must not pass for a digit.
    | dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "^")
)
_LETTER = re.compile("[a-z]")

OPEN_END = "present|today|now|ongoing|heute|oggi|hoy|aujourd'hui"
_NO_DATE = re.compile(
    r"nd|sd|sa|sf|na|oj|od|nodate(?:given|recorded)?|undated|notdated|unknown|unk|notknown|none|null|"
    r"(?:date|year)(?:is)?(?:unknown|notknown|notgiven|notrecorded|uncertain)|unknown(?:date|year)|"
    r"notrecorded|dateof[a-z]+notidentified|sine(?:anno|dato?|data|die)|ohne(?:jahr|datum|jahresangabe)|"
    r"undatiert|nichtdatiert|(?:datum|jahr)?unbekannt|sansdate|nondatee?|(?:date)?inconnue?|senza(?:data|anno)|"
    r"nondatat[oa]|(?:data)?(?:sconosciut|ignot)[oa]|sin(?:fecha|ano|datar)|(?:fecha)?desconocid[oa]|"
    r"0{4}|0{8}|x{4}|x{8}|u{4}|"
)


def fold_text(text: str) -> str:
    """Return the text in lower case, without accents, and with one spelling of each dash and space."""
    # In lower case and before a year, "b. c." is "born circa" and not an era.
    text = re.sub(r"^([bd])\. ?c(?=\.? ?\d{4})", r"\1. circa", text)
    if not text.isascii():
        text = without_accents(text.translate(_CHARACTERS))
    return " ".join(text.casefold().split())


def is_no_date(text: str) -> bool:
    """Whether the text only says that there is no date, as `n.d.`, `undated`, `o. J.` and `?` do."""
    return bool(_NO_DATE.fullmatch(re.sub(r"[-–\s.,/?()\[\]]", "", fold_text(text))))


def is_open_end(text: str) -> bool:
    """Whether the text stands for the end of a range that has not ended, as `present` does."""
    return bool(re.fullmatch(OPEN_END, fold_text(text)))


def translate(text: str) -> str:
    """Translate folded text: `ca. 254-184 b. c.` gives `CIRCA 254-184 bc`."""
    if _LETTER.search(text):
        for pattern, replacement in _SPELLINGS:
            text = pattern.sub(replacement, text)
        text = _ARTICLE.sub("", _WORD.sub(_translate_word, text))
    return " ".join(_SIGN.sub(lambda found: f" {_SIGNS[found[0]]} ", text).split())


def _translate_word(found: re.Match[str]) -> str:
    *words, _, hyphen = found.groups()
    symbol = _WORDS[words.index(next(filter(None, words)))][0]
    if not hyphen:
        return f" {symbol} "
    # A hyphen that touches a word is never a minus sign. It joins `post-1945`, and divides `333ca.-392`.
    joins = symbol in ("TPQ", "TAQ", "CIRCA") and found[0][-2] != "." and found.end() < len(found.string)
    if joins and not re.search(r"\d[ (]?$", found.string[: found.start()]):
        return f" {symbol} "
    return f" {symbol} {RANGE}"
