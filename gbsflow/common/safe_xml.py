"""The one place that configures lxml: no network, no outside entities, limits, and errors with lines."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from lxml import etree

from gbsflow.common.text import declared_codec
from gbsflow.errors import GbsflowError
from gbsflow.source import File

_CHUNK = 1 << 16
# Without huge_tree, libxml2 refuses nesting past 256, a text past 10 MB, and entities that multiply.
_SETTINGS: dict[str, Any] = {
    "resolve_entities": "internal",
    "no_network": True,
    "load_dtd": False,
    "huge_tree": False,
    "remove_comments": True,
    "remove_pis": True,
    # Collecting ids would refuse a well-formed file whose xml:id repeats or starts with a digit.
    "collect_ids": False,
}
# UTF-32 comes first, since its little-endian forms start as those of UTF-16 do.
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']""")
_PROLOGUE = re.compile(r"\A[\s\ufeff]*(<\?xml\s[^>]*\?>)?")
_CAUSES = (
    ("Excessive depth", "elements are nested more than 256 deep, which is the limit"),
    ("amplification", "its entities expand to many times the size of the file, which is refused"),
    ("XML_PARSE_HUGE", "one text or attribute is longer than the limit of 10 MB"),
    ("Resource limit", "one text or attribute is longer than the limit of 10 MB"),
)


class _EmptyResolver(etree.Resolver):
    """Answers every request for an outside file with nothing.

    Without `collect_ids`, libxml2 asks for a document's DTD even though `load_dtd` is off.
    """

    def resolve(self, system_url: str, public_id: str, context: Any = None) -> Any:
        return self.resolve_string(" ", context, base_url=None)


def parse_xml(file: File, encoding: str | None = None) -> etree._Element:
    """The root of a whole document, without comments. `encoding` overrides the declaration."""
    with _explained(file.name), file.path.open("rb") as stream:
        return _parse(stream, file.name, encoding, declared_codec(file))


def parse_xml_bytes(data: bytes, name: str, encoding: str | None = None) -> etree._Element:
    """As `parse_xml`, for a document in memory that messages call `name`."""
    with _explained(name):
        return _parse(io.BytesIO(data), name, encoding)


def iter_xml(file: File, tags: str | Sequence[str], encoding: str | None = None) -> Iterator[etree._Element]:
    """Each outermost element with one of these tags (`{*}record` for any namespace), in constant memory.

    An element is emptied when the next one is asked for.
    """
    parser = etree.XMLPullParser(events=("start", "end"), tag=tags, **_SETTINGS)
    parser.resolvers.add(_EmptyResolver())
    depth = 0

    def finished() -> Iterator[etree._Element]:
        nonlocal depth
        for event, element in parser.read_events():
            depth += 1 if event == "start" else -1
            if depth == 0 and isinstance(element, etree._Element):
                yield element
                _forget(element)

    with _explained(file.name), file.path.open("rb") as stream:
        for chunk in _utf8_chunks(stream, file.name, encoding, declared_codec(file)):
            parser.feed(chunk)
            yield from finished()
        parser.close()
        yield from finished()


def local_name(name: object) -> str:
    """An element's tag or an attribute's name, without its namespace."""
    return str(name).rpartition("}")[2]


def as_xml(element: etree._Element) -> str:
    return etree.tostring(element, encoding="unicode", with_tail=False)


def _forget(element: etree._Element) -> None:
    element.clear(keep_tail=True)  # type: ignore[call-arg]
    for node in (element, *element.iterancestors()):
        parent = node.getparent()
        while parent is not None and node.getprevious() is not None:
            del parent[0]


def _parse(stream: IO[bytes], name: str, encoding: str | None, served: str | None = None) -> etree._Element:
    parser = etree.XMLParser(**_SETTINGS)
    parser.resolvers.add(_EmptyResolver())
    for chunk in _utf8_chunks(stream, name, encoding, served):
        parser.feed(chunk)
    root: etree._Element = parser.close()
    return root


def _utf8_chunks(stream: IO[bytes], name: str, encoding: str | None, served: str | None) -> Iterator[bytes]:
    """The document as UTF-8 with plain line ends and no declaration, each line still at its number."""
    encoding = _encoding(stream, name, encoding, served)
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding)
    try:
        chunk = _PROLOGUE.sub(lambda found: "\n" * found[0].count("\n"), text.read(_CHUNK))
        if not chunk.strip() and len(chunk) < _CHUNK // 2:
            raise GbsflowError(f"{name} is empty: it holds no XML.")
        while chunk:
            yield chunk.encode()
            chunk = text.read(_CHUNK)
    except UnicodeError:
        raise GbsflowError(
            f"{name}, line {_first_bad_line(stream, encoding)}: the text is not {encoding.upper()}. Save the "
            'file as UTF-8, or name its encoding in its first line: <?xml version="1.0" '
            'encoding="windows-1252"?>.'
        ) from None
    finally:
        text.detach()


def _encoding(stream: IO[bytes], name: str, given: str | None, served: str | None) -> str:
    """Editors change a file's encoding and leave its declaration, so the bytes are believed first.

    `served` is the charset that a server declared. It counts unless the document names a code page itself.
    """
    head = stream.read(1024)
    for signature, encoding in _SIGNATURES:
        if head.startswith(signature):
            return encoding
    declared = _DECLARED.match(head)
    label = given or (declared[1].decode("ascii", "replace") if declared else "utf-8")
    if served and not given and label.lower().startswith("utf"):
        label = served
    try:
        "".encode(label)
        encoding = codecs.lookup(label).name
    except (LookupError, ValueError):
        raise GbsflowError(f'{name}: the encoding "{label}" is unknown. Save the file as UTF-8.') from None
    if given:
        return encoding
    if encoding.startswith("utf") or (_first_bad_line(stream, "utf-8") is None and "2022" not in encoding):
        return "utf-8"
    # Windows writes its curly quotes and euro signs into files that it labels Latin-1.
    if encoding == "iso8859-1" and _first_bad_line(stream, "cp1252") is None:
        return "cp1252"
    return encoding


def _first_bad_line(stream: IO[bytes], encoding: str) -> int | None:
    stream.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    try:
        while chunk := stream.read(_CHUNK):
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    return None


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise GbsflowError(f"{name} cannot be read: {error.strerror or error}.") from None
    except etree.XMLSyntaxError as error:
        raise GbsflowError(f"{name}, line {error.lineno or 1}: {_cause(error.msg)}.") from None


def _cause(message: str) -> str:
    if entity := re.search(r"Entity '(.+?)' not defined", message):
        return (
            f'the entity "&{entity[1]};" is not defined in this file, and entities are never read from '
            "outside it. Write the character itself, or its number, such as &#160;"
        )
    for sign, cause in _CAUSES:
        if sign in message:
            return cause
    found = re.sub(r",? line \d+, column \d+$", "", " ".join(message.split()))
    if "EntityRef" in message:
        found = 'a bare "&" must be written "&amp;"'
    return f"this is not well-formed XML: {found.rstrip('.')}"
