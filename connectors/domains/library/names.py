"""Name headings: their life dates, their authority numbers, and when two may name one agent."""

import re
from collections.abc import Iterable
from functools import lru_cache

from gbsflow.connectors.domains.library.description import Agent, LifeYear
from gbsflow.connectors.domains.library.titles import trim, words

_AUTHORITIES = {
    "wikidata": r"(?:wikidata\.org/(?:entity|wiki)/|^\(?(?:wikidata|wkp)[):] ?)(Q\d+)$",
    "viaf": r"(?:viaf\.org/viaf/|^\(?viaf[):] ?)(\d+)",
    "isni": r"(?:isni\.org/(?:isni/)?|^\(?isni[):]? ?)((?:\d ?){15}[\dX])",
    "orcid": r"(?:orcid\.org/|^\(orcid\))([\dX-]{19})",
    "lcnaf": r"(?:id\.loc\.gov/(?:authorities/names|rwo/agents)/|oclc\.org/laf/|^\(DLC\) ?)"
    r"(n[a-z]? *[\d-]+)",
    "gnd": r"(?:d-nb\.info/gnd/|^\(DE-588\))([\dX-]+)",
    "idref": r"(?:idref\.fr/|^\(IdRef\))(\d{8}[\dX])",
    "bnf": r"ark:/12148/(cb\w+)",
}
_AUTHORITY_PATTERNS = {name: re.compile(pattern, re.IGNORECASE) for name, pattern in _AUTHORITIES.items()}
_CONTROL_NUMBER = re.compile(r"\(([\w-]+)\) ?(\S.*)")
_DATES_IN_NAME = re.compile(r"(.+?)(?:,? \(([^()]*\d[^()]*)\)|, ((?:[a-z.]+ )?-?\d{2,4}\b.*))$")
_REMARK_IN_NAME = re.compile(r"(.+?) (\(.+\))")
_SURNAME_FIRST = re.compile("[\u3400-\u9fff\uac00-\ud7af]")
_LATIN_LETTER = re.compile("[A-Za-z]")
_OWN_HEADING = re.compile(r"\(([A-Z][^,()]+), ?([A-Z].*)\)")
_BEFORE_CHRIST = re.compile(r"\bB\.? ?C|av(?:\.|ant) ?J|\bv\. ?Chr|\ba\. ?C\b|\bv\d")
_AFTER_CHRIST = re.compile(r"\bA\.? ?D|\bC\.? ?E\b|apr?(?:\.|ès) ?J|\bn\. ?Chr")
_NOT_A_LIFE = re.compile(r"\b(?:fl|active|cent|century|siècle|jh|sec)\b|\d(?:st|nd|rd|th|e)\b", re.IGNORECASE)
_APPROXIMATE = re.compile(r"\?|\bca?\b|approx|circa|\bor\b|\bum\b|vers")
# "19.." is how French catalogues write an unknown year of the twentieth century.
_YEAR = re.compile(r"(?<!\d)(\d{3,4}|\d\d?(?!\.\.|[xXu?]{2}))(?!\d|\.\?)")
_DESIGNATION = re.compile(r"[ (]|(?:saint|pope|king|queen|emperor|sir|pseud|bishop)", re.IGNORECASE)
_DIED = re.compile(r"(?:d\.|died|m\.|mort|gest\.|†)")


def identifiers(texts: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """The authority numbers among these URIs and control numbers, one for each authority file."""
    found: dict[str, str] = {}
    for text in texts:
        for name, pattern in _AUTHORITY_PATTERNS.items():
            if match := pattern.search(text.strip(" .")):
                number = normal_lccn(match[1]) if name == "lcnaf" else match[1].replace(" ", "")
                found.setdefault(name, number.lower() if name in ("lcnaf", "bnf") else number.upper())
                break
        else:
            if (match := _CONTROL_NUMBER.fullmatch(text.strip(" ."))) and match[1].lower() != "uri":
                found.setdefault(match[1], match[2].replace(" ", ""))
    return tuple(sorted(found.items()))


def subject_id(identifier: str) -> str:
    """The form in which a subject's URI and its control number are equal."""
    if match := re.search(r"id\.loc\.gov/authorities/(?:\w+/)?([a-z]+\d+)", identifier):
        return f"(DLC){match[1]}"
    return identifier.replace(" ", "").replace("https://", "http://")


def normal_lccn(text: str) -> str:
    """A Library of Congress control number without blanks, a hyphen or a mark of revision."""
    year, hyphen, serial = text.partition("/")[0].replace(" ", "").partition("-")
    return year + serial.zfill(6) if hyphen else year


def life_year(text: str, *, before_christ: bool = False) -> LifeYear | None:
    years = _YEAR.findall(text)
    # In "1950 May 3" and "3 May 1950" the year is the longest number.
    year = int(max(years, key=len)) if years else 0
    if not 0 < year < 2200:
        return None
    before_christ = before_christ or _BEFORE_CHRIST.search(text) is not None
    return LifeYear(-year if before_christ else year, _APPROXIMATE.search(text) is not None)


@lru_cache(maxsize=1 << 14)
def life_dates(text: str) -> tuple[LifeYear | None, LifeYear | None]:
    """Birth and death from "1775-1817", "70-19 B.C.", "d. 1616" and the like. Years of activity give none."""
    if _NOT_A_LIFE.search(text):
        return None, None
    first, dash, last = re.sub(r"J\.?-C", "JC", text).replace("–", "-").partition("-")
    if not dash:
        return (None, life_year(first)) if _DIED.match(first) else (life_year(first), None)
    death = life_year(last)
    birth = life_year(first, before_christ=bool(death and death.year < 0 and not _AFTER_CHRIST.search(first)))
    if birth and death and not 0 <= death.year - birth.year <= 125:
        return None, None
    return birth, death


def person(name: str, dates: str = "", qualifier: str = "", authorities: Iterable[str] = ()) -> Agent:
    """A person, whose dates may also stand in the name: "Szabó, Ákos (1936-....)"."""
    name = trim(name.partition(" :")[0])  # The text after " :" is a role.
    # Chinese catalogues follow the transcription of a Western name with its own heading, in brackets.
    if qualifier and not _LATIN_LETTER.search(name) and (own := _OWN_HEADING.fullmatch(trim(qualifier))):
        return person(f"{own[1]}, {own[2]}", dates, authorities=authorities)._replace(variants=(name,))
    if match := _DATES_IN_NAME.match(name):
        inside, _, remark = (match[2] or match[3]).partition(";")
        name, dates, qualifier = match[1], dates or inside, qualifier or f" {remark}"
        name = name.partition(" (")[0]
    elif match := _REMARK_IN_NAME.fullmatch(name):
        name, qualifier = match[1], qualifier or match[2]
    # People entered under a forename have the rest of their name apart: "Chrétien, de Troyes".
    if qualifier and "," not in name and not _DESIGNATION.match(qualifier):
        byname, _, qualifier = trim(qualifier).partition(",")
        name = f"{name} {byname}"
    dates = trim(dates).strip("() ")
    birth, death = life_dates(dates) if dates else (None, None)
    return Agent(name, True, dates, birth, death, identifiers(authorities), trim(qualifier).strip("() "))


def body(name: str, authorities: Iterable[str] = ()) -> Agent:
    return Agent(trim(name), person=False, identifiers=identifiers(authorities))


def direct_order(agent: Agent) -> str:
    """ "Austen, Jane" as "Jane Austen"."""
    surname, comma, rest = agent.name.partition(",")
    if not (agent.person and comma):
        return agent.name
    if _SURNAME_FIRST.match(surname):
        return f"{surname} {rest.strip()}"
    forenames, comma, suffix = rest.strip().partition(",")
    space = "" if forenames.endswith(("'", "’")) and not forenames.endswith((" de'", " de’")) else " "
    return f"{forenames}{space}{surname}{comma}{suffix}".strip()


def name_words(agent: Agent) -> tuple[str, ...]:
    return tuple(words(direct_order(agent))) or (agent.name,)


def establish(heading: Agent, references: Iterable[Agent]) -> Agent:
    """The agent of an authority record, with the names that refer to its heading."""
    others = [other for other in references if other.name]
    return heading._replace(
        established=True,
        variants=tuple(sorted({other.name for other in others}.union(heading.variants) - {heading.name})),
        bare_variants=tuple(sorted({one.name for one in others if not (one.dates or one.qualifier)})),
    )
