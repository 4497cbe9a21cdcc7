"""Detects each file's format from its content, and gathers the records."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from gbsflow.common.safe_xml import as_xml, local_name, parse_xml, parse_xml_bytes
from gbsflow.common.text import read_unicode
from gbsflow.connectors.domains.learning import json_ld, skos
from gbsflow.connectors.domains.learning.dublin_core import is_dublin_core, read_dublin_core
from gbsflow.connectors.domains.learning.elements import Element, name_of, select
from gbsflow.connectors.domains.learning.lom import is_lom, read_lom
from gbsflow.connectors.domains.learning.lrmi import find_resources, read_lrmi
from gbsflow.connectors.domains.learning.model import LearningObject
from gbsflow.connectors.domains.learning.packages import Package, is_manifest
from gbsflow.connectors.domains.learning.tables import Entry, make_tables
from gbsflow.connectors.remote import oai_pmh
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Incomplete, Note, Origin, Reading, Rejected, Source, Unused

_MANIFEST = "imsmanifest.xml"
_PAGES = {".html", ".htm"}
_JSON = {".json", ".jsonld", ".json-ld", ".jsonl"}
_LOM_START = re.compile(rb"[^<]*(?:<[?!][^>]*>[^<]*)*<(?:[\w.-]+:)?lom\b", re.IGNORECASE)
_NAMELESS = "The record has no identifier, address, title or description. Give it one, or remove it."

Found = Entry | skos.Concept | Rejected | Note | Incomplete | Unused


def read(source: Source) -> Iterator[Reading]:
    entries, concepts = [], []
    for found in _read_all(source):
        if isinstance(found, Entry):
            entries.append(found)
        elif isinstance(found, skos.Concept):
            concepts.append(found)
        else:
            yield found
    yield from make_tables(entries, concepts)


def _read_all(source: Source) -> Iterator[Entry | skos.Concept | Reading]:
    for found in oai_pmh.live_records(source):
        yield _read_harvested(found) if isinstance(found, oai_pmh.Record) else found
    yield from _read_files([file for file in source.files if not oai_pmh.is_response(file)])


def _read_harvested(record: oai_pmh.Record) -> Entry | Rejected:
    # A record in two formats at once is still one record.
    element = next(_records_in(record.metadata), None)
    if element is None:
        return Rejected(
            record.origin, record.position, _describe_unknown_format(record.metadata), as_xml(record.metadata)
        )
    found = _read_element(element)
    (found.identifiers if ":" in record.identifier else found.labels).append(record.identifier)
    return Entry(record.origin, record.position, found)


def _read_files(files: Sequence[File]) -> Iterator[Found]:
    manifests = [file for file in files if file.path.name.lower() == _MANIFEST]
    folders = {file.path.parent for file in manifests}
    used: set[Path] = set()
    for file in manifests:
        yield from _read_file(file, used)
    for file in files:
        if file.path.name.lower() == _MANIFEST:
            continue
        if file.path.resolve() in used:
            yield Note("files read as part of a package")
            yield Unused(Origin(file.name, unit="record"), superseded=True)
        elif folders.isdisjoint(file.path.parents):
            yield from _read_file(file, used)
        else:
            yield from _read_package_file(file)


def _read_package_file(file: File) -> Iterator[Found]:
    """A package's pages, quizzes and data are its content, but a LOM record there is still a record."""
    origin = Origin(file.name, unit="record")
    try:
        root = parse_xml(file) if file.path.suffix.lower() == ".xml" else None
    except GbsflowError as error:
        if _LOM_START.match(_read_head(file)):
            yield from _reject_file(Rejected(origin, 1, str(error)))
            return
        root = None
    if root is not None and name_of(root) == "lom":
        yield _entry(origin, 1, read_lom(root), root)
    else:
        yield Note("content files of packages, which hold no records")
        yield Unused(origin)


def _read_file(file: File, used: set[Path]) -> Iterator[Found]:
    origin = Origin(file.name, unit="record")
    try:
        if file.path.suffix.lower() == ".ttl":
            yield from (concepts := skos.read_vocabulary(file))
            if not concepts:
                yield Note("Turtle files without SKOS concepts")
        elif _has_json(file):
            yield from _read_json_file(file, origin)
        else:
            yield from _read_xml_file(file, origin, used)
    except GbsflowError as error:
        yield from _reject_file(Rejected(origin, 1, str(error)))
    except RecursionError:
        yield from _reject_file(Rejected(origin, 1, "Its parts are nested too deeply to be read."))


def _reject_file(rejected: Rejected) -> tuple[Rejected, Incomplete]:
    """Reject a damaged file, and mark the source incomplete so that the file's objects are not deleted."""
    return rejected, Incomplete(f"{rejected.origin.file} could not be read to its end.")


def _read_head(file: File) -> bytes:
    """Read a file's first characters in lower case, whichever Unicode encoding it has."""
    with file.path.open("rb") as stream:
        return stream.read(1024).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()


def _has_json(file: File) -> bool:
    head = _read_head(file)
    if head.startswith((b"{", b"[", b"<script", b"<!doctype html", b"<html")):
        return True
    suffix = file.path.suffix.lower()
    return suffix in _PAGES or (suffix in _JSON and not head.startswith(b"<"))


def _read_xml_file(file: File, origin: Origin, used: set[Path]) -> Iterator[Found]:
    root = parse_xml(file)
    if is_manifest(root):
        package = Package(file, root)
        used |= package.used
        yield from (Incomplete(f"{name} could not be read to its end.") for name in package.damaged)
        yield _entry(origin, 1, package.course, root)
        return
    if skos.is_vocabulary(root):
        yield from skos.read_vocabulary(file, root)
        return
    position = 0
    for position, element in enumerate(_records_in(root), 1):
        if name_of(element) == "recorddata":
            yield Rejected(origin, position, "The packed record is not well-formed XML.", element.text or "")
        else:
            yield _entry(origin, position, _read_element(element), element)
    if not position:
        yield Rejected(origin, 1, _describe_unknown_format(root))


def _records_in(element: Element) -> Iterator[Element]:
    """The outermost records, in whatever envelope they come: SRU, RDF, a repository's own."""
    # An envelope may use a Dublin Core element for a date or a title of its own.
    if is_lom(element) or (is_dublin_core(element) and not select(element, "lom|item|dc")):
        yield element
    elif name_of(element) == "recorddata" and (packed := (element.text or "").strip()).startswith("<"):
        # SRU's "string" packing.
        try:
            yield from _records_in(parse_xml_bytes(packed.encode(), "the packed record", "utf-8"))
        except GbsflowError:
            yield element
    elif name_of(element) not in {"extrarecorddata", "extraresponsedata"}:
        for child in element.iterchildren("*"):
            yield from _records_in(child)


def _read_element(element: Element) -> LearningObject:
    return read_lom(element) if is_lom(element) else read_dublin_core(element)


def _entry(origin: Origin, position: int, found: LearningObject, element: Element) -> Entry | Rejected:
    return (
        Rejected(origin, position, _NAMELESS, as_xml(element))
        if found.is_nameless
        else Entry(origin, position, found)
    )


def _describe_unknown_format(element: Element) -> str:
    namespace = str(element.tag).rpartition("}")[0].removeprefix("{")
    if "marc" in namespace.lower():
        return "This is a MARC record, not a learning object. Load it with the dataset library."
    what = f"<{local_name(element.tag)}>" + (f" of {namespace}" if namespace else "")
    return f"{what} holds no LOM, Dublin Core or package manifest. Convert it, or leave it out."


def _read_json_file(file: File, origin: Origin) -> Iterator[Found]:
    text = read_unicode(file)
    position, context_only = 0, False
    for lines_before, block in json_ld.split_documents(text):
        try:
            tops = json_ld.parse(block)
        except (json.JSONDecodeError, RecursionError) as error:
            position += 1
            yield from _reject_file(
                Rejected(origin, position, _describe_json_error(error, lines_before), block)
            )
            continue
        context_only = '"@context"' in block and not any(top.properties or top.types for top in tops)
        for node in find_resources(tops):
            position += 1
            found = read_lrmi(node)
            yield (
                Rejected(origin, position, _NAMELESS, block)
                if found.is_nameless
                else Entry(origin, position, found)
            )
    if position:
        return
    if context_only:
        yield Note("JSON-LD contexts, which hold no records")
        yield Unused(origin)
    elif file.path.suffix.lower() in _PAGES:
        yield Note("web pages that describe no learning object in JSON-LD")
    else:
        yield Rejected(origin, 1, "The file describes no learning object in JSON-LD. Leave it out.", text)


def _describe_json_error(error: Exception, lines_before: int) -> str:
    if isinstance(error, json.JSONDecodeError):
        return f"This is not JSON at line {lines_before + error.lineno}, column {error.colno}: {error.msg}."
    return "The JSON is nested too deeply to be read."
