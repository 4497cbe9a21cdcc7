"""Reads a MODS record into a `Description`."""

import re

from gbsflow.common.safe_xml import local_name
from gbsflow.connectors.domains.library import imprints, names
from gbsflow.connectors.domains.library.carriers import CONTENT, carrier_named, content_named
from gbsflow.connectors.domains.library.description import (
    Agent,
    Credit,
    Description,
    Item,
    Reference,
    Relation,
    Subject,
    unmapped,
)
from gbsflow.connectors.domains.library.languages import language_codes
from gbsflow.connectors.domains.library.relations import original_title, relation_named
from gbsflow.connectors.domains.library.roles import CREATING, read_roles
from gbsflow.connectors.domains.library.titles import is_collective, trim
from gbsflow.connectors.domains.library.xml.elements import (
    Element,
    find,
    first,
    text,
    texts,
    unmapped_children,
    uris,
)

_MAPPED = (
    *("titleInfo", "name", "typeOfResource", "genre", "originInfo", "language", "physicalDescription"),
    *("abstract", "tableOfContents", "note", "subject", "classification", "relatedItem", "identifier"),
    *("location", "accessCondition", "part", "recordInfo"),
)
_CONTENT = {
    "sound recording-musical": "performed music",
    "sound recording-nonmusical": "spoken word",
    "software, multimedia": "computer data",
    "three dimensional object": "three-dimensional form",
    "mixed material": "mixed material",
}
_RELATIONS: dict[str, Relation] = {
    "host": "containedIn",
    "constituent": "contains",
    "preceding": "continues",
    "succeeding": "continuedBy",
    "reviewOf": "about",
}
_IMPRINT_ROLES = {"production": "producer", "distribution": "distributor", "manufacture": "printer"}
_PROVENANCE = ("ownership", "acquisition", "provenance")
# The part of a Canonical Text Services URN that names the work, without the edition.
_CTS_WORK = re.compile(r"urn:cts:[^:]+:[^.:]+\.[^.:]+")


def describe(mods: Element) -> Description:
    number = next(iter(find(mods, "recordInfo/recordIdentifier")), None)
    found = Description(
        record_id=first(mods, "recordInfo/recordIdentifier"),
        agency="" if number is None else number.get("source", ""),
        revised=re.sub(r"\D", "", first(mods, "recordInfo/recordChangeDate")),
        summary="\n".join(texts(mods, "abstract")),
        contents="\n".join(texts(mods, "tableOfContents")),
        access_terms="\n".join(text(one) or " ".join(uris(one)) for one in find(mods, "accessCondition")),
        credits=_credits(mods),
        genres=tuple(_term(one) for one in (*find(mods, "genre"), *find(mods, "subject/genre")) if text(one)),
        flaws=unmapped_children(mods, _MAPPED, "MODS"),
    )
    # A part of a book or a journal was issued with it.
    hosts = [item for item in find(mods, "relatedItem") if item.get("type") == "host"]
    if hosts and not found.credits:
        found.credits = _credits(hosts[0])
    _read_titles(mods, found)
    _read_imprint(next((one for one in (mods, *hosts) if texts(one, "originInfo")), mods), found)
    _read_form(mods, found)
    _read_notes(mods, found)
    _read_numbers(mods, found)
    _read_locations(mods, found)
    for subject in find(mods, "subject"):
        _read_subject(subject, found)
    for item in find(mods, "relatedItem"):
        _read_related(item, found)
    return found


def title_of(info: Element, *, parts: bool = True) -> str:
    """The title in a `titleInfo`, with its article and the number and name of its part."""
    article = first(info, "nonSort")
    space = "" if article.endswith(("'", "’", "-")) else " "
    more = texts(info, "partNumber") + texts(info, "partName") if parts else []
    return ". ".join(map(trim, [f"{article}{space}{first(info, 'title')}", *more])).lstrip(". ")


def agent_of(name: Element) -> Agent:
    """The agent in a `name` of MODS or MADS. Its name is empty if the element gives none."""
    parts: dict[str, list[str]] = {}
    for part in find(name, "namePart"):
        parts.setdefault(part.get("type", ""), []).append(trim(text(part)))
    numbers = uris(name) + [cited_number(one) for one in find(name, "nameIdentifier")]
    if name.get("type") in ("corporate", "conference"):
        return names.body(". ".join(parts.get("", [])) or first(name, "displayForm"), numbers)
    family, given, dates, terms = (
        " ".join(parts.get(kind, [])) for kind in ("family", "given", "date", "termsOfAddress")
    )
    whole = ", ".join(filter(None, parts.get("") or (family, given))) or first(name, "displayForm")
    return names.person(whole, dates, terms, numbers)


def cited_number(identifier: Element) -> str:
    """An identifier as a URI, or after its source in brackets."""
    kind, number = identifier.get("type", ""), text(identifier)
    return number if "://" in number else f"({'DLC' if kind == 'lccn' else kind}){number}"


def _credits(item: Element) -> list[Credit]:
    credits = []
    for name in find(item, "name"):
        terms = find(name, "role/roleTerm")
        codes = [text(term) for term in terms if term.get("type") == "code"]
        codes += [uri for term in terms for uri in uris(term)]
        roles = read_roles(codes, [text(term) for term in terms if term.get("type") != "code"])
        if (agent := agent_of(name)).name:
            # MODS calls every main entry a creator.
            main = name.get("usage") == "primary" or "creator" in roles
            credits.append(Credit(agent, tuple(role for role in roles if role != "creator"), main))
    if credits and not any(one.main or CREATING.intersection(one.roles) for one in credits):
        credits[0] = credits[0]._replace(main=not credits[0].roles)
    return credits


def _read_titles(mods: Element, found: Description) -> None:
    for info in find(mods, "titleInfo"):
        if not (title := title_of(info)):
            continue
        if article := first(info, "nonSort"):
            found.articles += (article,)
        if info.get("type") == "uniform":
            found.uniform_titles += (title,)
            found.work_ids += tuple(map(" ".join, names.identifiers(uris(info))))
        elif info.get("type") or found.title:
            found.variant_titles += (title,)
        else:
            found.title, found.subtitle = title_of(info, parts=False), trim(first(info, "subTitle"))
            found.part = trim(" ".join(texts(info, "partNumber") + texts(info, "partName")))


def _read_imprint(issued: Element, found: Description) -> None:
    for origin in find(issued, "originInfo"):
        bodies = texts(origin, "publisher") + texts(origin, "agent/namePart")
        if role := _IMPRINT_ROLES.get(origin.get("eventType", "")):
            found.credits += imprints.credits(bodies, role)
        else:
            found.publishers += imprints.publishers(bodies)
        terms = find(origin, "place/placeTerm")
        found.places = found.places or imprints.places(text(t) for t in terms if t.get("type") != "code")
    found.edition = trim(first(issued, "originInfo/edition"))
    for name in ("dateIssued", "dateCreated", "copyrightDate", "dateOther"):
        if dates := [date for date in find(issued, f"originInfo/{name}") if text(date)]:
            coded = _date([date for date in dates if date.get("encoding")])
            found.date = _date([date for date in dates if not date.get("encoding")]) or coded
            found.coded_year = coded
            break


def _date(dates: list[Element]) -> str:
    points = {date.get("point"): imprints.from_w3c(trim(text(date))) for date in reversed(dates)}
    start, end = points.get("start"), points.get("end", "").replace("9999", "")
    if start and end and start != end:
        return f"{start} to {end}"
    written = start or points.get(None) or (end and f"not after {end}")
    approximate = any(date.get("qualifier") in ("approximate", "questionable") for date in dates)
    return f"ca. {written}" if approximate and written.isdigit() else written


def _read_form(mods: Element, found: Description) -> None:
    kind = first(mods, "typeOfResource").lower()
    found.content = _CONTENT.get(kind) or content_named(kind) or "text"
    forms = map(carrier_named, texts(mods, "physicalDescription/form"))
    found.carrier = next(filter(None, forms), CONTENT[found.content].manifestation)
    if any(one.get("manuscript") == "yes" for one in find(mods, "typeOfResource")):
        found.carrier = "Manuscript"
    found.extent = trim(first(mods, "physicalDescription/extent"))
    spoken = [one for one in find(mods, "language") if one.get("objectPart", "text") in ("text", "sung")]
    found.languages = language_codes(term for one in spoken for term in texts(one, "languageTerm"))


def _read_notes(mods: Element, found: Description) -> None:
    notes, provenance = [], []
    for note in (*find(mods, "note"), *find(mods, "physicalDescription/note")):
        if note.get("type") == "statement of responsibility":
            found.responsibility = trim(text(note))
        elif note.get("type") in _PROVENANCE:
            provenance.append(text(note))
        else:
            notes.append(text(note))
    if not found.uniform_titles:
        found.uniform_titles = tuple(filter(None, map(original_title, notes)))
    for part in (*find(mods, "part"), *find(mods, "relatedItem/part")):
        for extent in find(part, "extent"):
            amount = "-".join(text(one) for one in extent.iterchildren("*"))
            notes.append(f"{extent.get('unit', '')} {amount}".strip())
        notes += [f"{one.get('type', '')} {text(one)}".strip() for one in find(part, "detail")]
    found.notes, found.provenance = ("\n".join(filter(None, lines)) for lines in (notes, provenance))


def _read_numbers(mods: Element, found: Description) -> None:
    for identifier in find(mods, "identifier"):
        kind, number = identifier.get("type", ""), text(identifier)
        if not number or identifier.get("invalid") == "yes":
            continue
        if kind.lower() == "isbn":
            found.isbns += imprints.isbns([number])
        elif kind.lower() == "issn":
            found.issn = found.issn or number
        elif number.startswith(("http://", "https://")):
            found.links += (number,)
        else:
            found.control_numbers += (imprints.control_number(kind, number),)
            if work := _CTS_WORK.match(number):
                found.work_ids += (work[0],)
    for mark in find(mods, "classification"):
        found.class_marks += (f"{mark.get('authority', 'local').upper()} {text(mark)}",) * bool(text(mark))


def _read_locations(mods: Element, found: Description) -> None:
    for location in find(mods, "location"):
        found.links += tuple(texts(location, "url"))
        holder = first(location, "physicalLocation")
        for copy in find(location, "holdingSimple/copyInformation") or [location]:
            shelfmark, place = first(copy, "shelfLocator"), first(copy, "subLocation")
            if any(item := Item(first(copy, "itemIdentifier"), shelfmark, holder, place)):
                found.items += (item,)


def _term(element: Element, scheme: str = "") -> Subject:
    is_place = local_name(element.tag) in ("geographic", "hierarchicalGeographic")
    name = " -- ".join(filter(None, map(text, element.iterchildren("*")))) or trim(text(element))
    scheme = element.get("authority", scheme)
    return Subject("Place" if is_place else "Concept", name, scheme, tuple(uris(element)))


def _read_subject(subject: Element, found: Description) -> None:
    agents = [agent for name in find(subject, "name") if (agent := agent_of(name)).name]
    titles = [title for title in map(title_of, find(subject, "titleInfo")) if title]
    if titles and not is_collective(titles[0]):
        found.references += (Reference("about", titles[0], agents[0] if agents else None),)
    elif agents:
        found.subjects += tuple(agents)
    else:
        kinds = ("topic", "geographic", "hierarchicalGeographic", "temporal", "occupation", "genre")
        parts = [one for one in subject.iterchildren("*") if local_name(one.tag) in kinds and text(one)]
        terms = [_term(one, subject.get("authority", "")) for one in parts]
        if terms and local_name(parts[0].tag) != "genre":
            if len(terms) > 1:
                found.subjects += (terms[0],)
                terms = [Subject("Concept", " -- ".join(term.name for term in terms), terms[0].scheme)]
            found.subjects += (terms[0]._replace(identifiers=(*terms[0].identifiers, *uris(subject))),)


def _read_related(item: Element, found: Description) -> None:
    kind = item.get("type", "")
    infos = sorted(
        find(item, "titleInfo"), key=lambda info: (info.get("type") != "uniform", bool(info.get("type")))
    )
    title = next(filter(None, map(title_of, infos)), "")
    if kind in ("host", "otherFormat"):
        found.links += tuple(texts(item, "location/url"))
    if kind == "series" and title:
        found.series += ((title_of(infos[0], parts=False) or title, first(infos[0], "partNumber")),)
    elif not title or is_collective(title) or kind in ("otherFormat", "otherVersion", "original"):
        flaw = unmapped(f"MODS element relatedItem ({kind or 'no type'})")
        found.flaws += (flaw,) * (flaw not in found.flaws)
    else:
        creator = next((one.agent for one in _credits(item) if one.main or "author" in one.roles), None)
        wording = item.get("otherType") or item.get("displayLabel", "")
        relation = _RELATIONS.get(kind) or relation_named(wording) or "related"
        found.references += (Reference(relation, title, creator),)
        if kind == "host":
            numbers = [f"{one.get('type', '')} {text(one)}".strip() for one in find(item, "identifier")]
            found.notes = f"{found.notes}\nIn: {'; '.join([title, *numbers])}".lstrip()
