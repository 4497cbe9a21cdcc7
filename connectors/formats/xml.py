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
_WRAP = re.compile(r"[ \t]*\n[ \t\n]*[ \t]")
_BREAKS = frozenset(["lb", "cb", "pb", "br", "hr"])
_BLOCKS = re.compile(
    "p|para|ab|div[1-7]?|head|h[1-6]|l|lg|line|sp|speaker|stage|list|item|ul|ol|li|dt|dd|table|row|cell|tr|td"
    "|th|blockquote|opener|closer|salute|signed|dateline|postscript|addrLine|note|space"
)
_WITHIN_WORDS = re.compile(
    "hi|emph|em|strong|b|i|u|sub|sup|span|c|g|seg|pc|am|ex|add|del|supplied|unclear|damage|sic|corr"
)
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
        file.path.stem, origin, zip(lines, rows, strict=True) if by_line else enumerate(rows, 1), wrapped=True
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
            return _WRAP.sub("\n ", (found.text or "").strip())
        # Around inner elements, line breaks are the file's indentation.
        return " ".join(re.sub(r"\s*\0\s*", "", "".join(_walk_text(found))).split())
    return _WRAP.sub("\n ", found.strip()) if isinstance(found, str) else as_text(found)


def _walk_text(element: Element) -> Iterator[str]:
    """Yield an element's text, with a space where markup parts words and a NUL where it joins them."""
    yield element.text or ""
    follows_field = False
    for child in element:
        name = local_name(child.tag)
        edge = (
            "\x00"
            if name in _BREAKS and child.get("break") == "no"
            else " " * bool(name in _BREAKS or _BLOCKS.fullmatch(name))
        )
        is_field = not _WITHIN_WORDS.fullmatch(name) and bool(len(child) or child.text)
        yield edge or " " * (follows_field and is_field)
        yield from _walk_text(child)
        # A note is set inside a sentence, so the punctuation after it stays as close as it was.
        yield (child.tail or "") if (child.tail or " ")[0] in ".,;:" else edge + (child.tail or "")
        follows_field = is_field and not child.tail


def _drop_namespaces(root: Element) -> None:
    for element in root.iter("*"):
        if element.tag.startswith("{"):
            element.tag = local_name(element.tag)


def _element_path(element: Element) -> str:
    return "".join(f"/{local_name(step.tag)}" for step in reversed([element, *element.iterancestors()]))


connector = Connector(read, suffixes=(".xml",), options=XmlOptions, chosen_by_suffix=True)
