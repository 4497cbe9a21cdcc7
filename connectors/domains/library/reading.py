"""Reading all of a run's files into one catalogue, and that into tables."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TypeAlias

from lxml import etree

from gbsflow.common.safe_xml import as_xml, local_name
from gbsflow.connectors.domains.library.catalogue import Catalogue
from gbsflow.connectors.domains.library.description import Description, Holdings, UnreadableRecord, Withdrawal
from gbsflow.connectors.domains.library.formats import SUFFIXES, detect_format
from gbsflow.connectors.domains.library.marc import iso2709, marcxml
from gbsflow.connectors.domains.library.marc.flavours import interpret
from gbsflow.connectors.domains.library.rdf.graph import Graph, InvalidRdf
from gbsflow.connectors.domains.library.rdf.resources import describe_all
from gbsflow.connectors.domains.library.tables import COLUMNS, make_tables
from gbsflow.connectors.domains.library.xml import records
from gbsflow.connectors.remote import oai_pmh
from gbsflow.dates import Order
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Incomplete, Note, Origin, Reading, Rejected, Skipped, Source, Table, Unused

_UNKNOWN = "is not ISO 2709, MARCXML, MarcXchange, MODS, MADS, Dublin Core, RDF or an OAI-PMH response"
_Meaning: TypeAlias = Description | Holdings | Withdrawal | Skipped


class Options(oai_pmh.HarvestOptions):
    imprint_date_order: Order | None = None
    """How to read a date such as 09/06/2015 in a file whose other dates do not tell."""


def read(source: Source) -> Iterator[Reading]:
    with _without_cycle_collection():
        yield from _read(source)


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """The records stay in memory and form no cycles, so the collector would scan them in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _read(source: Source) -> Iterator[Reading]:
    catalogue = Catalogue()
    yield from gather(source, catalogue)
    yield from (
        Table(name, [], Origin("", unit="record"), columns=names.split()) for name, names in COLUMNS.items()
    )
    yield from make_tables(catalogue, source.options.imprint_date_order)
    yield from (Note(what, count) for what, count in sorted(catalogue.notes.items()) if count)


def gather(source: Source, catalogue: Catalogue) -> Iterator[Reading]:
    """Read all files into the catalogue and finish it. Yield the rejects, skips and notes."""
    graph = Graph()
    files = [file for file in source.files if not oai_pmh.is_response(file)]
    formats = [detect_format(file) for file in files]
    if files and len(files) == len(source.files) and not any(formats):
        others = f", nor are the {len(files) - 1} other files" if len(files) > 1 else ""
        raise GbsflowError(f"{files[0].name} {_UNKNOWN}{others}. Export the records in one of these.")
    for file, found in zip(files, formats, strict=True):
        origin = Origin(file.name, unit="record")
        if found == "iso2709":
            yield from _read_binary(file, origin, catalogue)
        elif found == "marcxml":
            yield from _read_xml(file, origin, catalogue)
        elif found in ("mods", "dublin core"):
            yield from _read_other_xml(file, origin, catalogue, streamed=found == "mods")
        elif found:
            try:
                graph.load(file, found)
            except InvalidRdf as error:
                yield from _reject_file(Origin(file.name), error.line, error.reason)
        elif file.path.suffix.lower() in SUFFIXES:
            yield from _reject_file(origin, 1, f"The file {_UNKNOWN}.")
        else:
            yield Note("files that are in no format of library records")
    yield from _read_graph(graph, catalogue)
    yield from _read_harvest(source, catalogue)
    yield from catalogue.finish()


def _reject_file(origin: Origin, position: int, reason: str, text: str = "") -> Iterator[Reading]:
    yield Rejected(origin, position, reason, text)
    yield Incomplete(f"{origin.file} could not be read to its end")


def _add(
    catalogue: Catalogue, origin: Origin, position: int, read: Callable[[], _Meaning], text: Callable[[], str]
) -> Rejected | Skipped | None:
    try:
        meaning = read()
    except UnreadableRecord as error:
        return Rejected(origin, position, str(error), text())
    return meaning if isinstance(meaning, Skipped) else catalogue.add(origin, position, meaning)


def _add_element(
    catalogue: Catalogue, origin: Origin, position: int, element: etree._Element
) -> Reading | None:
    return _add(
        catalogue, origin, position, lambda: interpret(marcxml.parse(element)), partial(as_xml, element)
    )


def _interpret_binary(data: bytes) -> _Meaning:
    return interpret(iso2709.parse(data))


def _read_binary(file: File, origin: Origin, catalogue: Catalogue) -> Iterator[Reading]:
    left_out = None
    with file.path.open("rb") as stream:
        for position, data in enumerate(iso2709.split_records(stream), 1):
            text = partial(data.decode, errors="backslashreplace")
            if left_out := _add(catalogue, origin, position, partial(_interpret_binary, data), text):
                yield left_out
        stream.seek(max(stream.tell() - 8, 0))
        if isinstance(left_out, Rejected) and b"\x1d" not in stream.read():
            yield Incomplete(f"{file.name} ends in the middle of a record")


def _read_xml(file: File, origin: Origin, catalogue: Catalogue) -> Iterator[Reading]:
    for position, element in enumerate(marcxml.elements(file), 1):
        if not isinstance(element, marcxml.Damage):
            yield from filter(None, [_add_element(catalogue, origin, position, element)])
        elif element.last:
            yield from _reject_file(origin, position, f"At {element.reason}", element.text)
        else:
            yield Rejected(origin, position, f"At {element.reason}", element.text)


def _read_other_xml(file: File, origin: Origin, catalogue: Catalogue, *, streamed: bool) -> Iterator[Reading]:
    position = 0
    try:
        for position, element in enumerate(records.read_records(file, streamed=streamed), 1):
            read = partial(records.interpret, element)
            yield from filter(None, [_add(catalogue, origin, position, read, partial(as_xml, element))])
    except GbsflowError as error:
        yield from _reject_file(origin, position + 1, f"At {str(error).removeprefix(f'{file.name}, ')}")
    else:
        if not position:
            yield Rejected(origin, 1, "The file has no MODS, MADS or Dublin Core record.")


def _read_graph(graph: Graph, catalogue: Catalogue) -> Iterator[Reading]:
    counts = dict.fromkeys(graph.files, 0)
    for name, description in describe_all(graph):
        counts[name] += 1
        catalogue.add(Origin(name, unit="record"), counts[name], description)
    if idle := sum(not count for count in counts.values()):
        yield Skipped("RDF files with no work, edition or agent of their own", idle)
    # A description counts for the first file that mentions it, although other files may complete it.
    yield from (Unused(Origin(name, unit="record"), True) for name in graph.files if name in graph.understood)


def _read_harvest(source: Source, catalogue: Catalogue) -> Iterator[Reading]:
    for record in oai_pmh.live_records(source):
        if not isinstance(record, oai_pmh.Record):
            yield record
        elif (element := marcxml.marc_element(record.metadata)) is not None:
            yield from filter(None, [_add_element(catalogue, record.origin, record.position, element)])
        elif (element := next(records.find_records(record.metadata), None)) is not None:
            read, text = partial(records.interpret, element, record.identifier), partial(as_xml, element)
            yield from filter(None, [_add(catalogue, record.origin, record.position, read, text)])
        else:
            root = local_name(record.metadata.tag)
            yield Rejected(
                record.origin,
                record.position,
                f"The metadata of {record.identifier} is <{root}>, not MARC, MODS or Dublin Core. "
                "Harvest one of these with the option metadata_prefix, or load it as the learning dataset.",
                as_xml(record.metadata),
            )
