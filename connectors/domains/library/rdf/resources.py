"""One description for each path from a manifestation up to its work, however much of it is stated."""

import re
from collections.abc import Iterator
from typing import get_args

from gbsflow.connectors.domains.library import imprints
from gbsflow.connectors.domains.library.carriers import CONTENT, carrier_named, content_named
from gbsflow.connectors.domains.library.description import (
    UNTITLED,
    Agent,
    Credit,
    Description,
    Item,
    Reference,
    Relation,
    Subject,
    short_hash,
)
from gbsflow.connectors.domains.library.languages import language_codes
from gbsflow.connectors.domains.library.rdf import values
from gbsflow.connectors.domains.library.rdf.graph import Graph, Resource, Text
from gbsflow.connectors.domains.library.rdf.values import codes, text, texts, texts_without_parallels
from gbsflow.connectors.domains.library.relations import relation_named
from gbsflow.connectors.domains.library.roles import role
from gbsflow.connectors.domains.library.titles import trim

_INVERSES: dict[str, Relation] = {
    "^contains": "containedIn",
    "^adapts": "adaptedAs",
    "^continues": "continuedBy",
}
_RELATIONS: dict[str, Relation] = {name: name for name in get_args(Relation)} | _INVERSES
_NOTHING = Resource()


def describe_all(graph: Graph) -> Iterator[tuple[str, Description]]:
    """Each description, with the file that it comes from."""
    resources = list(graph.resources.values())
    for resource in resources:
        _infer_class(resource)
    for resource in resources:
        found: list[Description] = []
        if "Manifestation" in resource.classes:
            expressions = resource.resources("expression") or [_NOTHING]
            if not any(map(_is_only_mentioned, [resource, *expressions])) or resource.all("event", "date"):
                found = [_describe(expression, resource) for expression in expressions]
        elif "Expression" in resource.classes and not resource.all("^expression"):
            found = [] if _is_only_mentioned(resource) else [_describe(resource, _NOTHING)]
        elif "Work" in resource.classes and not resource.all("^work", "^manifested"):
            found = [] if _is_only_mentioned(resource) else [_describe(_NOTHING, _NOTHING, resource)]
        elif "Person" in resource.classes and not any(name[0] == "^" for name in resource.properties):
            agent = values.agent(resource)
            found = [Description(depth="agent", credits=[Credit(agent)])] if agent else []
        for description in found if resource.file else ():
            yield resource.file, description


def _infer_class(resource: Resource) -> None:
    for name, level in (("expression", "Manifestation"), ("work", "Expression"), ("^work", "Work")):
        if resource.resources(name):
            resource.classes.add(level)


def _is_only_mentioned(resource: Resource) -> bool:
    """Whether it is a series, or just something that BIBFRAME points at, and so belongs to that record."""
    return bool(resource.all("^inSeries", "^series", "^associated", "^related")) and not resource.all(
        "by:author"
    )


def _identity(resource: Resource) -> str:
    return f"{resource.scope} {resource.iri or resource.number}"


def _work_of(expression: Resource, manifestation: Resource = _NOTHING) -> Resource:
    """A BIBFRAME Work without a Hub, or an expression without a work, stands for its own work."""
    seen = {expression}
    while not expression.all("work") and (
        sources := [one for one in expression.resources("translates") if one not in seen]
    ):
        seen.add(expression := sources[0])
    works = expression.resources("work") or manifestation.resources("manifested")
    return min(works, key=lambda work: (work.iri, values.title(work)), default=expression)


def _describe(expression: Resource, manifestation: Resource, work: Resource = _NOTHING) -> Description:
    work = _work_of(expression, manifestation) if work is _NOTHING else work
    levels = list(dict.fromkeys(one for one in (work, expression, manifestation) if one is not _NOTHING))
    heading, named_creator = values.access_point(levels[0])
    uniform = values.title(levels[0]) if work is not _NOTHING else text(manifestation.all("preferredTitle"))
    lower = next(filter(None, map(values.title, reversed(levels))), "")
    uniform = uniform or ("" if work is _NOTHING or (lower and not named_creator) else heading)
    found = Description(
        depth="manifestation"
        if manifestation is not _NOTHING
        else "expression"
        if expression is not _NOTHING
        else "work",
        work_iri=_identity(levels[0]),
        expression_iri=_identity(expression) if expression is not _NOTHING else "",
        title=trim(text(manifestation.all("titleProper"))) or lower or heading or _numbering(levels[0]),
        uniform_titles=(uniform,) if uniform else (),
        languages=language_codes(codes(value for level in levels for value in level.all("language"))),
        summary=text(value for level in levels for value in level.all("summary")),
    )
    variants = [value for level in levels for value in level.all("variantTitle", "title")]
    variants += [
        one for level in levels for title in level.resources("title") for one in title.all("titleProper")
    ]
    found.variant_titles = tuple(map(trim, texts(variants)))
    wordings = [word for level in levels for word in (*texts(level.all("content")), *sorted(level.classes))]
    found.content = next(filter(None, map(content_named, wordings)), "text")
    for level in levels:
        found.credits += _credits(level, level is manifestation, creates=level is work)
        _read_subjects(level, found)
        _read_relations(level, found)
    if named_creator and not any(credit.main for credit in found.credits):
        found.credits.append(Credit(named_creator, main=True))
    if "secondaryinstance" in manifestation.classes:
        found.title = values.title(expression) or found.title  # Its own title is only a note on the carrier.
    if manifestation is not _NOTHING:
        _read_manifestation(manifestation, found)
    else:
        found.key = f"{found.work_iri} {found.expression_iri}"
    return found


def _numbering(resource: Resource) -> str:
    """Volumes and issues have no title, only something like "Issue" and "2"."""
    return f"{text(resource.all('note'))} {text(resource.all('identifier'))}".strip() or UNTITLED


def _credits(level: Resource, issued: bool, *, creates: bool) -> list[Credit]:
    stated: list[tuple[Resource | Text, tuple[str, ...], bool]] = [
        (value, (name[3:],), name in ("by:author", "by:composer"))
        for name, listed in level.properties.items()
        if name.startswith("by:")
        for value in listed
    ]
    for event in () if issued else level.resources("event"):
        stated += [
            (value, ("author" if creates else "contributor",), creates) for value in event.all("agent")
        ]
    for contribution in level.resources("contribution"):
        named = (
            one.iri if isinstance(one, Resource) and one.iri else text([one])
            for one in contribution.all("role")
        )
        roles = tuple(sorted({role(one) for one in named if one}))
        stated += [
            (value, roles, "primarycontribution" in contribution.classes)
            for value in contribution.all("agent")
        ]
    credits = [Credit(agent, roles, main) for value, roles, main in stated if (agent := values.agent(value))]
    return sorted(credits, key=repr)


def _is_work(value: Resource | Text) -> bool:
    return isinstance(value, Resource) and not value.classes.isdisjoint({"Work", "Expression"})


def _read_subjects(level: Resource, found: Description) -> None:
    subjects: list[Subject | Agent | None] = []
    for value in level.all("subject"):
        classes = value.classes if isinstance(value, Resource) else set()
        if _is_work(value):
            _add_reference(found, "about", value)
        elif classes & {"Person", "Body"}:
            subjects.append(values.agent(value))
        elif name := trim(re.sub(r" ?-- ?", " -- ", text([value]))):
            subjects.append(
                Subject("Place" if "Place" in classes else "Event" if "Event" in classes else "Concept", name)
            )
    found.subjects += tuple(filter(None, subjects))
    found.genres += tuple(Subject("Concept", trim(name)) for name in texts(level.all("genre")))


def _add_reference(found: Description, relation: Relation, other: Resource | Text) -> None:
    if isinstance(other, Text):
        other = Resource(properties={"label": [other]})
    work = _work_of(other)
    heading, creator = values.access_point(work)
    title = values.title(work) or values.title(other) or heading or _numbering(work)
    creator = next((credit.agent for credit in _credits(work, False, creates=True) if credit.main), creator)
    if title != UNTITLED:
        found.references += (Reference(relation, title, creator, _identity(work)),)


def _read_relations(level: Resource, found: Description) -> None:
    for name in level.properties.keys() & _RELATIONS:
        for other in level.all(name):
            if isinstance(other, Text) or "Manifestation" not in other.classes:
                _add_reference(found, _RELATIONS[name], other)
    series = [(value, text(level.all("number"))) for value in level.all("series", "inSeries")]
    # BIBFRAME qualifies a relation by a resource of its own; the older extension calls that a relationship.
    for link in level.resources("relation", "relationship"):
        wording = " ".join(codes(link.all("relationship", "relation")))
        for other in link.all("associated", "related"):
            if "series" in wording.lower():
                series.append((other, text(link.all("number"))))
            elif re.search("translation ?of", wording, re.IGNORECASE) and isinstance(other, Resource):
                found.uniform_titles = tuple(filter(None, [values.title(other)])) or found.uniform_titles
            elif not re.search("other ?(?:physical|edition)", wording, re.IGNORECASE):
                _add_reference(found, relation_named(wording) or "related", other)
    for value, number in series:
        if title := (values.title(value) if isinstance(value, Resource) else "") or trim(text([value])):
            found.series += ((title, trim(number)),)


def _read_manifestation(manifestation: Resource, found: Description) -> None:
    titles = [one for one in values.main_titles(manifestation) if isinstance(one, Resource)]
    events = manifestation.resources("event")
    imprint = [manifestation, *([event for event in events if "publication" in event.classes] or events)]
    numbers = values.identifiers(manifestation)

    def stated(holders: list[Resource], *terms: str) -> list[Resource | Text]:
        return [value for holder in holders for value in holder.all(*terms)]

    found.subtitle = trim(text(stated([manifestation, *titles], "subtitle")))
    found.part = " ".join(texts_without_parallels(stated(titles, "part")))
    found.responsibility = " ; ".join(texts_without_parallels(manifestation.all("responsibility")))
    found.edition = text(manifestation.all("edition"))
    found.extent = text(manifestation.all("extent"))
    found.links = tuple(codes(manifestation.all("url")))
    found.notes = "\n".join(texts(manifestation.all("note")))
    found.isbns = imprints.isbns(texts(one for one in numbers if isinstance(one, Text) or _may_be_isbn(one)))
    found.issn = text(one for one in numbers if isinstance(one, Resource) and "issn" in one.classes)
    found.date = values.date(stated(imprint, "date"))
    if not re.search(r"\d", found.date):
        found.date = text(stated(imprint, "otherDate")) or found.date
    found.places = imprints.places(
        texts_without_parallels(stated(imprint, "place") or stated(imprint, "country"))
    )
    issuers = stated(imprint, "publisher", "agent")
    bodies = [values.agent(one, person=False) for one in issuers if isinstance(one, Resource)]
    # An author who is credited with the making of an edition is not its publisher.
    credited = {credit.agent for credit in found.credits}
    found.publishers = tuple(body for body in bodies if body and body not in credited)
    found.publishers += imprints.publishers(
        texts_without_parallels(one for one in issuers if isinstance(one, Text))
    )
    carriers = [*codes(manifestation.all("carrier")), *sorted(manifestation.classes)]
    named = sorted(filter(None, map(carrier_named, carriers)), key=lambda entity: entity == "ComputerFile")
    found.carrier = named[0] if named else CONTENT[found.content].manifestation
    found.items = tuple(sorted(map(_item, manifestation.resources("item"))))
    found.record_id = manifestation.iri
    found.key = manifestation.iri
    if manifestation.scope:
        content = repr((found.title, found.date, found.isbns, found.extent, found.publishers))
        found.key = f"{manifestation.iri} {short_hash(content)}".strip()


def _may_be_isbn(identifier: Resource) -> bool:
    return (
        "isbn" in identifier.classes or "isbn" in " ".join(texts(identifier.all("category", "label"))).lower()
    )


def _item(item: Resource) -> Item:
    return Item(
        barcode=text(values.identifiers(item)),
        shelfmark=text(item.all("shelfmark")),
        holder=text(item.all("holder")),
        location=text(item.all("location")),
        note="; ".join(texts(item.all("note", "label"))),
    )
