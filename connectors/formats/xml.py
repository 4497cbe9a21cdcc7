"""XML by XPath. Each file is a table named after it, with a row for each element that `records` selects.

A record's columns are the paths below it: `title`, `@id`, `author/name`, and `.` for its own text.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, cast

from lxml import etree
from pydantic import BaseModel, ConfigDict

from gbsflow.common.safe_xml import local_name, parse_xml
from gbsflow.common.scalars import as_text
from gbsflow.connectors.formats.records import Row, batch_into_tables
from gbsflow.errors import NeedsOption
from gbsflow.source import Connector, File, Note, Origin, Reading, Source

Element = etree._Element

_LITERAL = re.compile(r"'[^']*'|\"[^\"]*\"")
_PREFIX = re.compile(r"(?<![\w.-])(?!xml:)[^\W\d][\w.-]*:(?!:)")
_LAST_EXACT_LINE = 65_534  # libxml2 keeps an element's line in 16 bits.


class XmlOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    encoding: str | None = None
    """The code page of a file that does not declare its own."""
    records: str | None = None
    """An XPath to the records. By default, the element that repeats."""
    columns: dict[str, str] = {}
    """Further columns, each an XPath from the record."""
    namespaces: dict[str, str] = {}
    """Prefixes for the XPaths, besides the root's own."""


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        yield from _read_file(file, source.options)


def _read_file(file: File, options: XmlOptions) -> Iterator[Reading]:
    root = parse_xml(file, options.encoding)
    namespaces = {prefix: uri for prefix, uri in root.nsmap.items() if prefix} | options.namespaces
    # XPath has no default namespace, so //letter would miss every letter of a TEI file.
    if not any(
        _PREFIX.search(_LITERAL.sub("", path)) for path in [options.records or "", *options.columns.values()]
    ):
        _drop_namespaces(root)
    if options.records:
        records = _select_records(root, options.records, namespaces, file)
    else:
        records = _detect_records(root, file)
        parents = {record.getparent() for record in records}
        beside = sum(len(parent) for parent in parents if parent is not None) - len(records)
        if beside > 0:
            yield Note(f"elements beside the <{local_name(records[0].tag)}> records, not read", beside)
    columns = {name: _XPath(path, namespaces, file) for name, path in options.columns.items()}
    lines = [cast(int, record.sourceline) for record in records]
    by_line = len(set(lines)) == len(lines) and max(lines, default=0) <= _LAST_EXACT_LINE
    rows = (
        _record_to_row(record) | {name: _to_text(path(record)) for name, path in columns.items()}
        for record in records
    )
    origin = Origin(file.name, unit="line" if by_line else "record")
    yield from batch_into_tables(
        file.path.stem, origin, zip(lines, rows, strict=True) if by_line else enumerate(rows, 1)
    )


class _XPath:
    """A compiled XPath whose errors name the file. lxml finds some errors only when it runs the XPath."""

    def __init__(self, path: str, namespaces: dict[str, str], file: File) -> None:
        self._refusal = f'{file.name}: the XPath "{path}" cannot be used'
        try:
            self._evaluate = etree.XPath(path, namespaces=namespaces, smart_strings=False)
        except (etree.XPathError, ValueError, TypeError) as error:
            raise NeedsOption(f"{self._refusal}: {error}.") from None

    def __call__(self, context: Element) -> Any:
        try:
            return self._evaluate(context)
        except etree.XPathError as error:
            remedy = " Declare it in the option `namespaces`." if "prefix" in str(error) else ""
            raise NeedsOption(f"{self._refusal}: {error}.{remedy}") from None


def _select_records(root: Element, path: str, namespaces: dict[str, str], file: File) -> list[Element]:
    found = _XPath(path, namespaces, file)(root)
    if not isinstance(found, list) or not all(isinstance(item, Element) for item in found):
        raise NeedsOption(f'{file.name}: the option `records` must select elements, and "{path}" does not.')
    # A typo in the path must not pass for a source that has been emptied.
    if not found and any(len(element) or (element.text or "").strip() for element in root):
        known = dict.fromkeys(_element_path(element) for element in root.iter("*") if _has_fields(element))
        raise NeedsOption(
            f'{file.name}: the option `records`, "{path}", selects nothing. '
            f"The file has {', '.join(list(known)[:8])}."
        )
    return found


def _detect_records(root: Element, file: File) -> list[Element]:
    """Return the outermost repeating elements with fields, or else the one record inside its wrappers."""
    level = [root]
    while level:
        groups: dict[str, list[Element]] = defaultdict(list)
        for parent in level:
            prefix = _element_path(parent)
            for child in parent:
                groups[f"{prefix}/{local_name(child.tag)}"].append(child)
        structured = {path: group for path, group in groups.items() if any(map(_has_fields, group))}
        repeated = [path for path, group in structured.items() if len(group) > 1]
        if len(repeated) > 1:
            raise NeedsOption(
                f"{file.name} holds several kinds of record: {', '.join(repeated[:8])}. "
                f"Name one with the option `records: {repeated[0]}`."
            )
        if repeated:
            return groups[repeated[0]]
        level = [group[0] for group in structured.values()]
    while len(root) == 1 and _has_fields(root[0]):
        root = root[0]
    if len({child.tag for child in root}) == 1 < len(root):
        return list(root)
    # The attributes of an empty root, such as count="0", are no record.
    return [root] if len(root) or root.getparent() is not None or (root.text or "").strip() else []


def _has_fields(element: Element) -> bool:
    return bool(len(element) or element.attrib)


def _record_to_row(record: Element) -> Row:
    cells: dict[str, list[str]] = defaultdict(list)

    def visit(element: Element, prefix: str) -> None:
        own_text = (element.text or "").strip() or any((child.tail or "").strip() for child in element)
        if own_text or prefix:
            cells[prefix.rstrip("/") or "."].append(_to_text(element) or "")
        for name, value in element.attrib.items():
            cells[f"{prefix}@{local_name(name)}"].append(str(value))
        for child in element:
            visit(child, f"{prefix}{local_name(child.tag)}/")

    visit(record, "")
    return {name: "\n".join(filter(None, texts)) or None for name, texts in cells.items()}


def _to_text(found: object) -> str | None:
    if isinstance(found, list):
        return "\n".join(filter(None, map(_to_text, found))) or None
    if isinstance(found, Element):
        if not len(found):
            return (found.text or "").strip()
        # Around inner elements, line breaks are the file's indentation.
        return " ".join("".join(map(str, found.itertext())).split())
    return as_text(found)


def _drop_namespaces(root: Element) -> None:
    for element in root.iter("*"):
        if element.tag.startswith("{"):
            element.tag = local_name(element.tag)


def _element_path(element: Element) -> str:
    return "".join(f"/{local_name(step.tag)}" for step in reversed([element, *element.iterancestors()]))


connector = Connector(read, suffixes=(".xml",), options=XmlOptions, chosen_by_suffix=True)
