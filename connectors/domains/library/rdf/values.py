"""Names, titles and agents, which RDF gives as literals or as resources of their own."""

import html
import re
from collections.abc import Iterable

from gbsflow.connectors.domains.library import names
from gbsflow.connectors.domains.library.description import Agent, LifeYear
from gbsflow.connectors.domains.library.rdf.graph import Resource, Text
from gbsflow.connectors.domains.library.rdf.vocabularies import RDA_TERMS
from gbsflow.connectors.domains.library.titles import trim
from gbsflow.dates import from_astronomical

_NAMING = ("titleProper", "personName", "bodyName", "agentName", "label", "appellation", "note")
_VARIANT_TITLES = {"varianttitle", "paralleltitle", "keytitle", "abbreviatedtitle", "collectivetitle"}
_IDENTIFIER = re.compile(r"isbn|issn|identifier|isni|viaf|wikidata|barcode", re.IGNORECASE)
_GENERATED_LABEL = re.compile(r"^(?:Work|Expression|Manifestation) of ")
_ACCESS_POINT = re.compile(r"([^,.]+, [^,]+?(?:, [\d?-]+ ?)?|.+\(.*\d{4}.*\))\. (.+)")


def texts(values: Iterable[Resource | Text], depth: int = 3) -> list[str]:
    """The wording of each value. The order of triples means nothing, so they come sorted."""
    found: list[Text] = []
    for value in values:
        if isinstance(value, Text):
            found.append(value)
        elif depth and (wording := label(value, depth - 1)):
            found.append(Text(wording))
    # A tag with a script marks the parallel form in the original script.
    found.sort(key=lambda one: ("-" in one.language, one.language not in ("", "en"), one.text))
    return list(dict.fromkeys(html.unescape(one.text) if "&quot;" in one.text else one.text for one in found))


def text(values: Iterable[Resource | Text], depth: int = 3) -> str:
    return next(iter(texts(values, depth)), "")


def texts_without_parallels(values: Iterable[Resource | Text]) -> list[str]:
    """As `texts`, without the forms that repeat another in the original script."""
    listed = list(values)
    plain = [value for value in listed if not (isinstance(value, Text) and "-" in value.language)]
    return texts(plain or listed)


def label(resource: Resource, depth: int = 3) -> str:
    for name in _NAMING:
        if found := text([one for one in resource.all(name) if not is_identifier(one)], depth):
            return found
    return RDA_TERMS.get("/".join(resource.iri.split("/")[-2:]), "")


def is_identifier(nomen: Resource | Text) -> bool:
    return isinstance(nomen, Resource) and any(map(_IDENTIFIER.search, texts(nomen.all("category"), 1)))


def identifiers(resource: Resource) -> list[Resource | Text]:
    nomens = [nomen for nomen in resource.all("appellation") if is_identifier(nomen)]
    stated = resource.all("identifier")
    return nomens + [one for one in stated if isinstance(one, Text) or not one.all("status")]


def codes(values: Iterable[Resource | Text]) -> list[str]:
    """For values from controlled lists: their IRIs and their labels."""
    listed = list(values)
    return sorted(value.iri for value in listed if isinstance(value, Resource) and value.iri) + texts(listed)


def main_titles(resource: Resource) -> list[Resource | Text]:
    return [
        one for one in resource.all("title") if isinstance(one, Text) or not one.classes & _VARIANT_TITLES
    ]


def title(resource: Resource) -> str:
    """A title that is stated as one."""
    nomens = [one for one in resource.all("appellation") if not is_identifier(one)]
    stated = resource.all("preferredTitle"), resource.all("titleProper"), main_titles(resource), nomens
    return trim(next(filter(None, map(text, stated)), ""))


def access_point(resource: Resource) -> tuple[str, Agent | None]:
    """The title and creator of a work that has only a label such as "Amos, Tori. Crucify"."""
    heading = _GENERATED_LABEL.sub("", text(resource.all("label")))
    for candidate in [heading] if heading else texts(resource.all("identifier")):
        if match := _ACCESS_POINT.fullmatch(candidate):
            return trim(match[2]), agent(Text(match[1]))
    return heading, None


def agent(value: Resource | Text, *, person: bool = True) -> Agent | None:
    """`person` is what to assume when the data does not say."""
    name = text([value])
    if not name:
        return None
    if isinstance(value, Text):
        value = Resource()
    numbers = [value.iri, *codes(value.all("sameAs")), *texts(identifiers(value))]
    numbers = [re.sub(r"^(?=Q\d+$)", "wikidata:", number) for number in numbers]
    if "Person" not in value.classes and ("Body" in value.classes or not person or " : " in name):
        return names.body(name, numbers)
    found = names.person(name, authorities=numbers)
    spans = value.resources("date")
    return found._replace(
        birth=_year(value.all("birth") or [start for span in spans for start in span.all("date")])
        or found.birth,
        death=_year(value.all("death") or [end for span in spans for end in span.all("end")]) or found.death,
        variants=tuple(sorted({*texts(value.all("variantName", "appellation"))} - {name, *numbers})),
    )


def date(values: Iterable[Resource | Text], depth: int = 3) -> str:
    """A date that may be a literal, a time-span, or an event with a time-span."""
    found = []
    for value in values:
        inner = date(value.all("date"), depth - 1) if isinstance(value, Resource) and depth else ""
        found.append(inner or text([value]))
    return min(filter(None, found), default="")


def _year(values: list[Resource | Text]) -> LifeYear | None:
    written = date(values)
    if match := re.match(r"-\d{4}", written):
        return LifeYear(from_astronomical(int(match[0])))
    return names.life_year(written)
