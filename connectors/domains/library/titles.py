"""Titles and other transcribed text: taking off ISBD punctuation, and keys that ignore spelling."""

import re
import unicodedata
from functools import lru_cache

_ABBREVIATED = re.compile(r"(?:\b(?:[^\W\d_]|[JSDM]r|Mrs|St|Co|Inc|Ltd|Bros|etc|[eé]d|rev|vol|no)|\.\.)\.$")
_LETTERS = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "ʻ": "", "ʼ": " "}
)
_ACCENTS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u02b9\u02ba]")
# Not \w, which would cut the vowel signs out of Indic and Thai words.
_WORD = re.compile(r"[^\x00-\x22\x24-\x2a\x2c-\x2f\x3a-\x40\x5b-\x60\x7b-\xbf\u2000-\u206f\u3000-\u3003]+")
_ARTICLE_LIST = "the|an|a|les|le|la|l|une|un|der|die|das|eine|ein|el|los|las|una|il|lo|gli|het|een"
_ARTICLES = frozenset(_ARTICLE_LIST.split("|"))
_TRAILING_ARTICLE = re.compile(rf"(.+?)(?: \(({_ARTICLE_LIST})(['’]?) ?\)|, (the|les|le|la))$", re.IGNORECASE)
_CONJUNCTIONS = frozenset({"and", "et", "und", "och", "og", "ja"})

_NUMBER = r"(\d+|[ivx]+|one|two|three|four|five)\b"
_NUMERALS = {
    word: str(number)
    for words in ("i ii iii iv v vi vii viii ix x xi xii", "one two three four five")
    for number, word in enumerate(words.split(), 1)
}
_ANY_NUMBER = re.compile(f" {_NUMBER}", re.IGNORECASE)
_DIVISION = re.compile(rf"\b(?:book|part|pt|livre|partie|buch|teil|libro|liber|parte)\.? {_NUMBER}", re.I)
_VOLUME = re.compile(rf"\b(?:volume|vol|tome|tomo|band|bd|t)\.? {_NUMBER}", re.IGNORECASE)
_COMPANION = re.compile(
    r"\b(?:corrig[eé]s?|solutions manual|answer key|workbook|teacher'?s (?:guide|book|manual)|study guide"
    r"|livre du (?:professeur|ma[iî]tre)|l[oö]sungen)\b",
    re.IGNORECASE,
)
_COLLECTIVE = re.compile(
    r"(?:(?:complete |selected |prose |poetical )?works|selections|novels|poems|plays|essays|short stories"
    r"|correspondence|speeches|songs|laws, etc|treaties, etc|oeuvres|œuvres|werke|sammlung"
    r"|miscellan(?:y|ies|ea)|anthology|collection|recueil|commonplace book|letters|papers|sermons|documents)"
    r"(?:$|[.,] | \()|.*\. (?:selections|extraits|choix|auswahl)\b",
    re.IGNORECASE,
)
# A plural form of music names one work only together with a number or a key.
_MUSICAL_FORM = re.compile(
    r"(?:concertos|sonatas|symphonies|quartets|quintets|trios|suites|overtures|cantatas|operas"
    r"|(?:piano|organ|chamber|orchestra|instrumental|vocal|choral) music)"
    r"(?:$|[.,] (?!.*(?:\d|\bmajor|\bminor)))",
    re.IGNORECASE,
)
_GENERIC = re.compile(
    r"(?:the )?(?:(?:collected|selected|complete|new) )?(?:works|poems|poetry|plays|essays|stories"
    r"|short stories|letters|papers|correspondence|sermons|songs|writings|miscellany|greatest hits|untitled)",
    re.IGNORECASE,
)


@lru_cache(maxsize=1 << 12)
def trim(text: str) -> str:
    """The text without the punctuation that only separates it from the next element."""
    text = text.strip(" ,:;/=")
    if text.endswith(".") and not _ABBREVIATED.search(text[-6:]):
        return text[:-1].rstrip(" ,:;/=")
    return text


def words(text: str) -> list[str]:
    """The words of a text, without case or accents."""
    text = text.casefold()
    if not text.isascii():
        text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
        text = text if text.isascii() else text.translate(_LETTERS)
    return _WORD.findall(text)


def natural_order(title: str) -> str:
    """ "Ile au trésor (L')" as "L'Ile au trésor"."""
    if title.endswith((")", "he", "es", "Le", "La")) and (match := _TRAILING_ARTICLE.match(title)):
        return f"{match[2] or match[4]}{match[3] or ' '}{match[1]}"
    return title


def split_title(text: str) -> tuple[str, str, tuple[str, ...]]:
    """The title proper, subtitle and parallel titles, for records that put them all in one subfield."""
    text, _, _ = trim(text).partition(" / ")
    text, *parallel = text.split(" = ")
    title, _, subtitle = text.partition(" : ")
    return natural_order(title.strip()), subtitle, tuple(parallel)


@lru_cache(maxsize=1 << 18)
def title_key(title: str) -> str:
    """Equal for titles that differ only in case, accents, spacing, punctuation, "&" or a first article."""
    found = words(title)
    if len(found) > 1 and found[0] in _ARTICLES:
        del found[0]
    return "".join([word for word in found if word not in _CONJUNCTIONS]) or title


def is_collective(uniform_title: str) -> bool:
    """Whether it names a kind of compilation ("Works", "Poems. Selections") rather than one work."""
    return bool(_COLLECTIVE.match(uniform_title) or _MUSICAL_FORM.match(uniform_title))


def is_generic(title: str) -> bool:
    """Whether a title proper says only what kind of thing a book is, as "Selected poems" does."""
    return _GENERIC.fullmatch(title.strip("[]")) is not None


def nonfiling_start(title: str, count: str) -> str:
    """The characters that a non-filing indicator skips, unless they end in the middle of a word."""
    if count not in "123456789" or not count:
        return ""
    start = unicodedata.normalize("NFC", unicodedata.normalize("NFD", title)[: int(count)])
    return start if len(start) < len(title) and not start[-1].isalnum() else ""


def find_division(text: str, *, volumes: bool) -> tuple[str, str] | None:
    """Return the wording and key that mark a title as a part of a work, or as a companion to it."""
    numbered = _ANY_NUMBER.search(text)
    if numbered and (match := _DIVISION.search(text) or (volumes and _VOLUME.search(text))):
        return match[0], _NUMERALS.get(match[1].lower(), match[1])
    if match := _COMPANION.search(text):
        return match[0], title_key(match[0])
    return None
