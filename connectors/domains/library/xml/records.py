"""Finds the MODS, MADS and Dublin Core records in a file or a harvest, and reads each by its standard."""

from collections.abc import Iterator

from gbsflow.common.safe_xml import as_xml, iter_xml, local_name, parse_xml
from gbsflow.connectors.domains.library.description import (
    OTHER_AUTHORITIES,
    Description,
    short_hash,
    with_title,
)
from gbsflow.connectors.domains.library.xml import dublin_core, mads, mods
from gbsflow.connectors.domains.library.xml.elements import Element
from gbsflow.source import File, Skipped


def find_records(element: Element) -> Iterator[Element]:
    """Yield the records at or inside an element. Dublin Core may come in a wrapper of any name."""
    children = list(element.iterchildren("*"))
    if local_name(element.tag) in ("mods", "mads", "dc") or any(
        str(child.tag).startswith(dublin_core.NAMESPACES) and local_name(child.tag) != "dc"
        for child in children
    ):
        yield element
    else:
        for child in children:
            yield from find_records(child)


def read_records(file: File, *, streamed: bool) -> Iterator[Element]:
    return iter_xml(file, ("{*}mods", "{*}mads")) if streamed else find_records(parse_xml(file))


def interpret(record: Element, identifier: str = "") -> Description | Skipped:
    """Read a record. One without a number of its own takes the `identifier` that a repository gave it."""
    standard = local_name(record.tag)
    if standard == "mads":
        if not (found := mads.describe(record)):
            return Skipped(OTHER_AUTHORITIES)
    else:
        found = with_title(mods.describe(record) if standard == "mods" else dublin_core.describe(record))
    if not found.record_id:
        found.record_id = identifier
        found.key = identifier or short_hash(" ".join(as_xml(record).split()))
    return found
