"""IEEE LOM: the IEEE binding, IMS Metadata 1.1 to 1.3, and the national profiles built on them."""

import re

from gbsflow.connectors.domains.learning.agents import from_vcard
from gbsflow.connectors.domains.learning.elements import (
    Element,
    content,
    name_of,
    select,
    string,
    strings,
    texts,
)
from gbsflow.connectors.domains.learning.model import DateKind, LearningObject, Link, Term
from gbsflow.connectors.domains.learning.values import (
    decode_entities,
    fold_term,
    is_global,
    is_uri,
    is_web_address,
    last_word,
    normalise_text,
)
from gbsflow.connectors.domains.learning.vocabulary import COURSES, PURPOSES, RELATIONS

_CATEGORIES = "general|lifecycle|metametadata|technical|educational|rights|classification"
_FACETS = {
    "educational/learningresourcetype": "hasType",
    "educational/context|learningcontext": "hasLevel",
    "educational/intendedenduserrole": "hasAudience",
}
_ATTRIBUTES = {
    "difficulty": "educational/difficulty",
    "interactivity": "educational/interactivitytype",
    "status": "lifecycle/status",
}
_DATE_OF_ROLE: dict[str, DateKind] = {"publisher": "publishedIn", "editor": "modifiedIn"}
# These roles act on an object that is finished, perhaps years later.
_LATER_ROLES = re.compile(r"terminat|validat|review")
_YES_OR_NO = {"", "yes", "no", "oui", "non", "ja", "nee", "nein", "si", "sí", "true", "false"}
# Profiles use relations for pictures of the object too.
_PICTURE = re.compile(r"thumbnail|preview|vignette|aperçu", re.IGNORECASE)


def is_lom(element: Element) -> bool:
    """Whether an element is a LOM record. IMS 1.1 calls the root `record`, and packages may leave it out."""
    name = name_of(element)
    return name == "lom" or (name in {"record", "metadata"} and bool(select(element, _CATEGORIES)))


def read_lom(lom: Element, into: LearningObject | None = None) -> LearningObject:
    """Read a LOM record as a new learning object, or add its values to `into`."""
    found = into or LearningObject()
    for general in select(lom, "general"):
        _read_identifiers(general, found)
    found.titles += texts(lom, "general/title")
    found.descriptions += texts(lom, "general/description")
    found.languages += strings(lom, "general/language")
    for keyword in strings(lom, "general/keyword|keywords") + strings(lom, "classification/keyword|keywords"):
        found.classify("concerns", Term(keyword))
    for path, relationship in _FACETS.items():
        for element in select(lom, path):
            found.classify(relationship, Term(_term(element)))
    for name, path in _ATTRIBUTES.items():
        found.set_attribute(name, [term.lower() for term in map(_term, select(lom, path)) if term])
    types = {fold_term(_term(element)) for element in select(lom, "educational/learningresourcetype")}
    levels = {_term(element) for element in select(lom, "general/aggregationlevel")}
    found.container |= bool(types & COURSES or levels & {"3", "4", *COURSES})
    found.set_attribute("version", strings(lom, "lifecycle/version")[:1])
    found.set_attribute("ageRange", strings(lom, "educational/typicalagerange"))
    found.set_attribute("format", [_media_type(text) for text in strings(lom, "technical/format")])
    addresses = [location for location in strings(lom, "technical/location") if is_web_address(location)]
    found.labels += addresses
    found.set_attribute("url", addresses[:1])
    for element in select(lom, "technical/duration"):
        found.durations.append(("duration", _time(element)))
    for element in select(lom, "educational/typicallearningtime"):
        found.durations.append(("learningTime", _time(element)))
    # Dutch and Spanish profiles put the licence where LOM has only yes or no.
    restrictions = map(_term, select(lom, "rights/copyrightandotherrestrictions"))
    found.declare_licences([term for term in restrictions if fold_term(term) not in _YES_OR_NO])
    found.rights += strings(lom, "rights/description")
    for contribution in select(lom, "lifecycle/contribute"):
        _read_contribution(contribution, found)
    for relation in select(lom, "relation"):
        _read_relation(relation, found)
    for classification in select(lom, "classification"):
        _read_classification(classification, found)
    return found


def _term(element: Element) -> str:
    """A vocabulary's value. Where that is a URI, its end is the term unless it is only a number."""
    value = string(element, "value|id") if len(element) else normalise_text(element.text)
    word = last_word(value).replace("_", " ") if is_web_address(value) else value
    if is_web_address(value) and not word.replace(" ", "").isalpha():
        return string(element, "label|entry") or value
    return word or string(element, "label|entry|langstring|string")


def _time(element: Element) -> str:
    plain = normalise_text(element.text)
    return string(element, "duration|datetime") or plain or string(element, "description")


def _media_type(text: str) -> str:
    return text.rpartition("/mediatypes/")[2]


def _read_identifiers(parent: Element, found: LearningObject) -> None:
    for identifier in select(parent, "identifier|catalogentry"):
        entry = string(identifier, "entry") or normalise_text(identifier.text)
        catalog = string(identifier, "catalog|catalogue")
        if catalog.lower() in {"hdl", "handle"} and entry and not is_uri(entry):
            entry = f"hdl:{entry}"
        if is_global(entry):
            found.identifiers.append(entry)
        elif entry:
            found.labels.append(entry if catalog.lower() in {"", "uri", "url"} else f"{catalog}:{entry}")
            # Others may refer to it without naming the catalogue.
            found.labels += [entry] if found.described else []


def _read_contribution(contribution: Element, found: LearningObject) -> None:
    role = next(map(_term, select(contribution, "role")), "").lower()
    for entity in select(contribution, "entity|centity"):
        for card in map(content, select(entity, "vcard") or [entity]):
            if agent := from_vcard(card, role):
                found.contributors.append((agent, role or "contributor"))
            elif card.strip():
                found.flaws.append("contributors whose vCard names nobody")
    for date in map(_time, select(contribution, "date")):
        if not _LATER_ROLES.search(role):
            found.dates.append((_DATE_OF_ROLE.get(role, "createdIn"), date))
        elif date:
            remarks = [found.attributes.get("remarks"), f"{role}: {date}"]
            found.attributes["remarks"] = "; ".join(filter(None, remarks))


def _read_relation(relation: Element, found: LearningObject) -> None:
    kind = next(map(_term, select(relation, "kind")), "")
    if _PICTURE.search(kind):
        return
    relationship = RELATIONS.get(fold_term(kind), "seeAlso")
    for resource in select(relation, "resource"):
        target = LearningObject(described=False, titles=texts(resource, "description"))
        _read_identifiers(resource, target)
        if not target.is_nameless:
            order = sum(link.relationship == "hasPart" for link in found.links) + 1
            found.links.append(Link(relationship, target, order if relationship == "hasPart" else None))


def _read_classification(classification: Element, found: LearningObject) -> None:
    purpose = next(map(_term, select(classification, "purpose")), "")
    relationship = PURPOSES.get(fold_term(purpose), "concerns")
    paths = select(classification, "taxonpath")
    for path in paths:
        scheme = string(path, "source")
        for terms in _read_taxon_paths(path, scheme):
            found.classify(relationship, *terms)
    if not paths and relationship != "concerns":
        found.classify(relationship, Term(string(classification, "description")))


def _read_taxon_paths(parent: Element, scheme: str) -> list[list[Term]]:
    """Return each path of terms. IEEE lists a path's taxa side by side; IMS nests them, and so may fork."""
    taxa = select(parent, "taxon")
    terms = [Term(decode_entities(string(taxon, "entry")), scheme, string(taxon, "id")) for taxon in taxa]
    if name_of(parent) == "taxonpath" and not any(select(taxon, "taxon") for taxon in taxa):
        return [terms]
    return [
        [term, *rest]
        for taxon, term in zip(taxa, terms, strict=True)
        for rest in _read_taxon_paths(taxon, scheme) or [[]]
    ]
