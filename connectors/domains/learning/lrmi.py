"""LRMI and schema.org descriptions, the AMB profile among them."""

from collections.abc import Iterable, Iterator

from gbsflow.connectors.domains.learning.agents import agent_from_name
from gbsflow.connectors.domains.learning.json_ld import Node, Value
from gbsflow.connectors.domains.learning.model import AgentKind, DateKind, LearningObject, Link, Term, Text
from gbsflow.connectors.domains.learning.values import fold_term, is_global, is_uri, is_web_address, last_word
from gbsflow.connectors.domains.learning.vocabulary import COURSES, PURPOSES, RELATIONS

_NAMES = ("name", "preflabel", "headline", "title", "targetname", "educationalrole", "audiencetype", "label")
_ROLES = {
    "creator": "author",
    **{role: role for role in ("author", "contributor", "publisher", "editor", "translator", "illustrator")},
    **{role: role for role in ("provider", "funder", "sponsor", "producer", "director", "instructor")},
}
_FACETS = {
    "about": "concerns",
    "subject": "concerns",
    "learningresourcetype": "hasType",
    "educationallevel": "hasLevel",
    "audience": "hasAudience",
    "educationalrole": "hasAudience",
    "educationaluse": "classedAs",
    "teaches": "teaches",
    "assesses": "assesses",
    "competencyrequired": "requires",
}
_ATTRIBUTES = {"ageRange": "typicalagerange", "version": "version", "status": "creativeworkstatus"}
_DATES: dict[str, DateKind] = {
    "datecreated": "createdIn",
    "created": "createdIn",
    "datepublished": "publishedIn",
    "issued": "publishedIn",
    "uploaddate": "publishedIn",
    "datemodified": "modifiedIn",
    "modified": "modifiedIn",
}
_LINKS = {
    **RELATIONS,
    "syllabussections": "hasPart",
    "hascourse": "hasPart",
    "video": "hasPart",
    "audio": "hasPart",
    "citation": "references",
    "translationofwork": "versionOf",
    "worktranslation": "hasVersion",
}
_BODIES = ("organization", "university", "school", "corporation", "fundingscheme", "fundingagency", "ngo")
_TERMS = {"alignmentobject", "concept", "definedterm", "educationaloccupationalcredential", "categorycode"}
# The types in a page's @graph that are not learning resources.
_SURROUNDINGS = {
    *_TERMS,
    *("person", "website", "breadcrumblist", "listitem", "searchaction", "offer", "place", "postaladdress"),
    *("audience", "educationalaudience", "conceptscheme", "definedtermset", "courseinstance", "event"),
    *("rating", "aggregaterating", "review", "propertyvalue", "contactpoint", "sitenavigationelement"),
}


def find_resources(tops: Iterable[Node]) -> list[Node]:
    """The nodes to read as records. A list of courses, or a page about one, stands for its content."""
    found = []
    for node in tops:
        if "itemlist" in node.types:
            found += [item for item in _sort_by_position([node]) if isinstance(item, Node)]
        elif not node.values("learningresourcetype") and "webpage" in node.types and node.nodes("mainentity"):
            found += node.nodes("mainentity")
        else:
            found.append(node)
    for node in found:
        node.record = _is_resource(node)
    return [node for node in dict.fromkeys(found) if node.record]


def _is_resource(node: Node) -> bool:
    return (
        bool(node.properties) and _agent_kind(node) == "Agent" and not _SURROUNDINGS.intersection(node.types)
    )


def read_lrmi(node: Node) -> LearningObject:
    """Read a node as a learning object. Resources inside it become objects that this record only mentions."""
    objects = {node: LearningObject()}
    waiting = [node]
    while waiting:
        found = objects[current := waiting.pop()]
        _read_attributes(current, found)
        for relationship, value, order in _find_related(current):
            if isinstance(value, Text):
                target = _make_mention(value)
            elif value in objects:
                target = objects[value]
            else:
                target = objects[value] = LearningObject(described=False)
                _read_identifiers(value, target)
                if not value.record:
                    waiting.append(value)
                    if relationship == "hasPart" and not (target.identifiers or target.labels):
                        # Every course may have its own "Introduction".
                        target.within, target.labels = found, [f"part({order})"]
            if not target.is_nameless:
                found.links.append(Link(relationship, target, order))
    return objects[node]


def _make_mention(text: Text) -> LearningObject:
    if is_global(text.value):
        return LearningObject(labels=[text.value], described=False)
    return LearningObject(titles=[text], described=False)


def _read_identifiers(node: Node, found: LearningObject) -> None:
    if not found.is_nameless:
        return
    values = [text for value in node.nodes("identifier") for text in value.strings("value")]
    found.identifiers += [node.id] if is_global(node.id) else []
    found.labels += node.strings("url", "contenturl", "identifier", "sameas") + values
    found.titles += node.texts("name", "headline", "title", "alternatename")
    found.descriptions += node.texts("description", "abstract")
    if not is_global(node.id) and node.id and not node.id.startswith(("_:", "#")):
        found.labels.append(node.id)


def _read_attributes(node: Node, found: LearningObject) -> None:
    _read_identifiers(node, found)
    types = [*node.types, *(_word(value) for value in node.values("learningresourcetype"))]
    found.container = bool(
        {"syllabus", "educationaloccupationalprogram", *COURSES} & set(map(fold_term, types))
    )
    for value in node.values("inlanguage", "language"):
        found.languages.append(
            value.string("alternatename", "name") or value.id if isinstance(value, Node) else value.value
        )
    found.set_attribute(
        "url", list(filter(is_web_address, [*node.strings("url"), node.id, *node.strings("contenturl")]))[:1]
    )
    media = [node, *node.nodes("encoding", "associatedmedia")]
    found.set_attribute(
        "format", [text for one in media for text in one.strings("encodingformat", "fileformat")]
    )
    found.set_attribute("interactivity", [_word(value).lower() for value in node.values("interactivitytype")])
    for attribute, name in _ATTRIBUTES.items():
        found.set_attribute(attribute, node.strings(name))
    runs = node.nodes("hascourseinstance")
    workloads = [text for run in runs for text in run.strings("courseworkload")]
    found.durations += [("learningTime", text) for text in node.strings("timerequired") + workloads]
    found.durations += [("duration", text) for text in node.strings("duration")]
    found.dates += [(kind, text) for name, kind in _DATES.items() for text in node.strings(name)]
    found.declare_licences(node.strings("license", "userightsurl"))
    found.rights += node.strings("usageinfo", "copyrightnotice", "rights")
    for terms in node.nodes("license"):
        found.declare_licences(terms.strings("url"))
        found.rights += terms.strings("name")
    for name, role in _ROLES.items():
        for value in node.values(name) + [teacher for run in runs for teacher in run.values(name)]:
            # schema.org's Role stands between a property and its value, and repeats the property.
            is_role = isinstance(value, Node) and any(kind.endswith("role") for kind in value.types)
            for agent in (value.values(name) if isinstance(value, Node) and is_role else []) or [value]:
                _add_contributor(agent, role, found)
    _read_classifications(node, found)


def _agent_kind(node: Node) -> AgentKind:
    if "person" in node.types:
        return "Person"
    return "Organization" if any(kind.endswith(_BODIES) for kind in node.types) else "Agent"


def _add_contributor(value: Value, role: str, found: LearningObject) -> None:
    if isinstance(value, Text):
        agent = agent_from_name(value.value, role)
    else:
        name = value.string("name", "legalname") or " ".join(value.strings("givenname", "familyname"))
        addresses = [value.id, *value.strings("sameas", "url", "identifier")]
        agent = agent_from_name(
            name or (value.id if is_uri(value.id) else ""), role, _agent_kind(value), addresses
        )
    if agent:
        found.contributors.append((agent, role))
    else:
        found.flaws.append("contributors without a name")


def _read_classifications(node: Node, found: LearningObject) -> None:
    for name, relationship in _FACETS.items():
        for value in node.values(name):
            plain = relationship in {"hasType", "hasAudience"}
            found.classify(relationship, *([Term(_word(value))] if plain else _term_path(value)))
    if "course" in node.types:
        found.classify("hasType", Term("course"))
    keywords = node.values("keywords")
    for keyword in keywords:
        if isinstance(keyword, Text) and len(keywords) == 1:
            for word in keyword.value.split(","):
                found.classify("concerns", Term(word.strip()))
        else:
            found.classify("concerns", *_term_path(keyword))
    # Early LRMI examples use the class's name for the property.
    for alignment in node.nodes("educationalalignment", "alignmentobject"):
        found.classify(
            PURPOSES.get(fold_term(alignment.string("alignmenttype")), "concerns"), *_term_path(alignment)
        )
    for value in node.values("courseprerequisites"):
        if not _is_work(value):
            found.classify("requires", *_term_path(value))


def _label(node: Node) -> str:
    """Return a node's label: the English one if there are several, as the terms of LOM are English."""
    names = sorted(node.texts(*_NAMES), key=lambda text: not text.language.startswith("en"))
    return names[0].value if names else node.string("targetdescription", "description")


def _word(value: Value) -> str:
    """The end of a URI if that is a word, so that a term is the same with and without its labels."""
    label, uri = (_label(value), value.id) if isinstance(value, Node) else (value.value, value.value)
    word = last_word(uri).replace("_", " ")
    if is_web_address(uri) and word.replace(" ", "").isalpha():
        return word
    return last_word(label) if is_web_address(label) and label != uri else label or uri


def _term_path(value: Value) -> list[Term]:
    if isinstance(value, Text):
        return [Term("", code=value.value) if is_uri(value.value) else Term(value.value)]
    chain = [value]
    while (broader := chain[0].nodes("broader")) and broader[0] not in chain:
        chain.insert(0, broader[0])
    return [_term(node) for node in chain]


def _term(node: Node) -> Term:
    names = ("educationalframework", "inscheme", "indefinedtermset")
    scheme = node.string(*names) or next(map(_label, node.nodes(*names)), "")
    return Term(
        _label(node), scheme, node.id if is_uri(node.id) else node.string("targeturl", "termcode", "url")
    )


def _is_work(value: Value) -> bool:
    """Whether a prerequisite is a course, and not a competency in words."""
    return is_global(value.value) if isinstance(value, Text) else not _TERMS.intersection(value.types)


def _find_related(node: Node) -> Iterator[tuple[str, Value, int | None]]:
    parts = [value for name, kind in _LINKS.items() if kind == "hasPart" for value in node.values(name)]
    for order, part in enumerate(_sort_by_position(parts), 1):
        yield "hasPart", part, order
    for name, relationship in _LINKS.items():
        for value in node.values(name) if relationship != "hasPart" else ():
            if isinstance(value, Text) or "website" not in value.types:
                yield relationship, value, _position(node) if relationship == "partOf" else None
    yield from (("requires", value, None) for value in node.values("courseprerequisites") if _is_work(value))


def _position(value: Value) -> int | None:
    position = value.string("position") if isinstance(value, Node) else ""
    return int(position) if position.isdecimal() and len(position) < 10 else None


def _sort_by_position(values: list[Value]) -> list[Value]:
    """Expand item lists, and sort the values by `position` where it is given, else as written."""
    entries: list[Value] = []
    for value in values:
        is_list = isinstance(value, Node) and "itemlist" in value.types
        entries += value.values("itemlistelement") if isinstance(value, Node) and is_list else [value]
    entries.sort(key=lambda entry: (_position(entry) is None, _position(entry) or 0))
    return [
        item
        for entry in entries
        for item in (entry.values("item") if isinstance(entry, Node) else []) or [entry]
    ]
