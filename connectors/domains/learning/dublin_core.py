"""Dublin Core, simple or qualified, in `oai_dc` or any other wrapper."""

import re

from gbsflow.connectors.domains.learning.agents import agent_from_name
from gbsflow.connectors.domains.learning.elements import Element, attribute, name_of, select, text_of
from gbsflow.connectors.domains.learning.model import DateKind, LearningObject, Link, Term, Text
from gbsflow.connectors.domains.learning.values import (
    fold_term,
    is_global,
    is_placeholder,
    is_web_address,
    last_word,
)
from gbsflow.connectors.domains.learning.vocabulary import COURSES, RELATIONS

_NAMESPACES = ("{http://purl.org/dc/elements/", "{http://purl.org/dc/terms/")
_ROLES = {"creator": "author", "contributor": "contributor", "publisher": "publisher"}
_FACETS = {"type": "hasType", "educationlevel": "hasLevel", "audience": "hasAudience"}
_DATES: dict[str, DateKind] = {
    "created": "createdIn",
    "issued": "publishedIn",
    "date": "publishedIn",
    "available": "publishedIn",
    "modified": "modifiedIn",
}
_MEDIA_TYPE = re.compile(r"[a-z]+/[\w.+-]+")


def is_dublin_core(element: Element) -> bool:
    return any(str(child.tag).startswith(_NAMESPACES) for child in element)


def read_dublin_core(record: Element, into: LearningObject | None = None) -> LearningObject:
    """Read a Dublin Core record as a new learning object, or add its values to `into`."""
    fields: dict[str, list[Text]] = {}
    for element in record:
        given = _read_value(element)
        if str(element.tag).startswith(_NAMESPACES) and not is_placeholder(given.value):
            fields.setdefault(name_of(element), []).append(given)

    def values(*names: str) -> list[str]:
        return [text.value for name in names for text in fields.get(name, ())]

    found = into or LearningObject()
    found.identifiers += filter(is_global, [attribute(record, "about")])
    found.titles += fields.get("title", []) + fields.get("alternative", [])
    found.descriptions += fields.get("description", []) + fields.get("abstract", [])
    found.languages += values("language")
    found.declare_licences(values("license"))
    found.rights += values("rights")
    found.container |= any(fold_term(kind) in COURSES for kind in values("type"))
    # The element also holds whole citations, and the ISSN or home page that many records share.
    names = [name for name in values("identifier") if " " not in name]
    found.labels += sorted(names, key=lambda name: not is_global(name))
    found.set_attribute("url", [name for name in names if is_web_address(name)][:1])
    found.set_attribute(
        "format", [match[0] for text in values("format") if (match := _MEDIA_TYPE.match(text))]
    )
    for name, role in _ROLES.items():
        found.contributors += [
            (agent, role) for text in values(name) if (agent := agent_from_name(text, role))
        ]
    for name, kind in _DATES.items():
        if name != "date" or "issued" not in fields:
            found.dates += [(kind, text) for text in values(name)]
    found.durations += [("duration", text) for text in values("extent") if re.match(r"PT?\d", text)]
    for subject in values("subject"):
        for part in [subject] if is_web_address(subject) else map(str.strip, subject.split(";")):
            found.classify("concerns", Term("", code=part) if is_web_address(part) else Term(part))
    for name, relationship in _FACETS.items():
        for text in values(name):
            found.classify(relationship, Term(last_word(text.removeprefix("info:eu-repo/semantics/"))))
    for name, relationship in {**RELATIONS, "relation": "seeAlso"}.items():
        for text in values(name):
            if is_global(text):
                found.links.append(Link(relationship, LearningObject(labels=[text], described=False)))
            elif name not in {"relation", "source"}:
                found.links.append(Link(relationship, _make_mention(text)))
    # These two are mostly a series or a citation, which is no learning object.
    found.set_attribute("remarks", [text for text in values("relation", "source") if not is_global(text)])
    return found


def _read_value(element: Element) -> Text:
    """Read an element's value, which RDF/XML may give as an attribute or wrap in a node."""
    labels = select(element, "description|person|organization|agent|concept/value|name|label|preflabel")
    text = text_of(labels[0] if labels else element)
    return text if text.value else Text(attribute(element, "resource"))


def _make_mention(text: str) -> LearningObject:
    """Make an object that a record only refers to. A single word may be a local id or a title."""
    return LearningObject(labels=[] if " " in text else [text], titles=[Text(text)], described=False)
