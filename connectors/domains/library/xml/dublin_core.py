"""Reads a record of simple or qualified Dublin Core into a `Description`."""

import re
from collections import defaultdict

from gbsflow.common.safe_xml import local_name
from gbsflow.connectors.domains.library import imprints, names
from gbsflow.connectors.domains.library.carriers import CONTENT, carrier_named, content_named
from gbsflow.connectors.domains.library.description import Agent, Credit, Description, Subject
from gbsflow.connectors.domains.library.languages import language_codes
from gbsflow.connectors.domains.library.relations import original_title
from gbsflow.connectors.domains.library.roles import KNOWN, read_roles
from gbsflow.connectors.domains.library.titles import split_title, trim
from gbsflow.connectors.domains.library.xml.elements import Element, text, unmapped_children, uris

NAMESPACES = ("{http://purl.org/dc/elements/1.1/}", "{http://purl.org/dc/terms/}")
_NOTES = ("description", "source", "relation", "coverage", "temporal", "bibliographicCitation")
_RIGHTS = ("rights", "license", "accessRights")
_DATES = ("issued", "date", "created")
_MAPPED = (
    *("title", "alternative", "creator", "contributor", "publisher", "subject", "spatial", "type", "format"),
    *("extent", "identifier", "language", "abstract", "tableOfContents", "provenance", "isPartOf"),
    *(*_NOTES, *_RIGHTS, *_DATES),
)
_CONTENT = {
    "image": "still image",
    "sound": "sounds",
    "software": "computer data",
    "map": "cartographic image",
}
_BODY = re.compile(
    r"\b(?:universit|institut|societ|société|librar|museum|department|council|association|ministry|committee)",
    re.IGNORECASE,
)
_WITH_ROLE = re.compile(r"(.+?)(?:,|\.?) [(\[]?((?:[a-z]{2,}[. ]*)+)[)\]]?\.?")


def describe(record: Element) -> Description:
    fields: defaultdict[str, list[str]] = defaultdict(list)
    for child in record.iterchildren("*"):
        if str(child.tag).startswith(NAMESPACES) and (found := text(child) or " ".join(uris(child))):
            fields[local_name(child.tag)].append(found)

    def lines(*elements: str) -> list[str]:
        return [line for name in elements for line in fields[name]]

    proper, *others = fields["title"] or [""]
    title, subtitle, parallel = split_title(proper)
    kinds = [kind.rsplit("/", 1)[-1] for kind in fields["type"]]
    content = next(
        filter(None, (_CONTENT.get(kind.lower()) or content_named(kind) for kind in kinds)), "text"
    )
    described = Description(
        title=title,
        subtitle=subtitle,
        responsibility=trim(proper.partition(" / ")[2]),
        uniform_titles=tuple(filter(None, map(original_title, lines(*_NOTES)))),
        variant_titles=parallel + tuple(map(trim, others + fields["alternative"])),
        languages=language_codes(fields["language"]),
        content=content,
        carrier=next(
            filter(None, map(carrier_named, kinds + fields["format"])), CONTENT[content].manifestation
        ),
        extent="; ".join(lines("extent", "format")),
        summary="\n".join(fields["abstract"]),
        notes="\n".join(lines(*_NOTES)),
        contents="\n".join(fields["tableOfContents"]),
        access_terms="\n".join(lines(*_RIGHTS)),
        provenance="\n".join(fields["provenance"]),
        # Repositories list the day of deposit beside the date of issue, which is the earliest.
        date=imprints.from_w3c(min(next(filter(None, map(lines, _DATES)), [""]))),
        credits=[_credit(name, main=True) for name in fields["creator"]]
        + [_credit(name, main=False) for name in fields["contributor"]],
        subjects=(
            *[
                Subject("Concept", trim(name))
                for line in fields["subject"]
                for name in line.split(";")
                if trim(name)
            ],
            *[Subject("Place", name) for name in fields["spatial"]],
        ),
        genres=tuple(Subject("Concept", kind) for kind in kinds if kind.lower() not in ("text", "")),
        series=tuple((trim(name), "") for name in fields["isPartOf"]),
        flaws=unmapped_children(record, _MAPPED, "Dublin Core"),
    )
    described.credits = [credit for credit in described.credits if credit.agent.name]
    for line in fields["publisher"]:
        place, _, name = line.rpartition(" : ")
        described.places += imprints.places([place])
        described.publishers += imprints.publishers([name])
    _read_identifiers(fields["identifier"], described)
    return described


def _credit(name: str, *, main: bool) -> Credit:
    """Converters from MARC append the role to the name: "Uno, Ana, translator"."""
    roles: tuple[str, ...] = ()
    if (match := _WITH_ROLE.fullmatch(name)) and KNOWN.issuperset(stated := read_roles((), [match[2]])):
        name, roles = match[1], stated
    agent: Agent = names.body(name) if _BODY.search(name) else names.person(name)
    return Credit(agent, roles or (() if main else ("contributor",)), main)


def _read_identifiers(identifiers: list[str], found: Description) -> None:
    for number in identifiers:
        if number.startswith(("http://", "https://")):
            found.links += (number,)
        elif re.match(r"(?:urn:)?isbn|[\d-]{10,17}X?$", number, re.I) and (isbn := imprints.isbns([number])):
            found.isbns += isbn
        elif issn := re.fullmatch(r"(?:(?:urn:)?issn:? ?)?(\d{4}-\d{3}[\dX])", number, re.IGNORECASE):
            found.issn = issn[1]
        else:
            found.control_numbers += (imprints.control_number("", number),)
