"""MARCXML and MarcXchange, which differ only in their namespace."""

import mmap
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from lxml import etree

from gbsflow.common.safe_xml import iter_xml, parse_xml_bytes
from gbsflow.connectors.domains.library.description import UnreadableRecord
from gbsflow.connectors.domains.library.marc.charsets import fix_text
from gbsflow.connectors.domains.library.marc.record import DELIMITER, Record
from gbsflow.errors import GbsflowError
from gbsflow.source import File

_PREFIX = rb"(?:[\w.-]+:)?"
_START = re.compile(
    rb"<!--.*?-->|(<%brecord\b[^<>]*>)(?=\s*(?:<!--.*?-->\s*)*<%b(?:leader|controlfield|datafield)\b)"
    % (_PREFIX, _PREFIX),
    re.DOTALL,
)
_END = re.compile(rb"</%brecord\s*>" % _PREFIX)
_FIELDS = ("{*}leader", "{*}controlfield", "{*}datafield")
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0*1[0-9a-fA-F]|0*2\d|0*3[01]);")


class Damage(NamedTuple):
    """A record that is not well-formed."""

    reason: str
    text: str
    last: bool = False
    """Nothing follows it, so the file may have been cut short."""


def marc_element(element: etree._Element) -> etree._Element | None:
    """The MARC record at or inside this element. Envelopes such as SRU's have a `record` of their own."""
    for candidate in element.iter("{*}record"):
        if next(candidate.iterchildren(*_FIELDS), None) is not None:
            return candidate
    return None


def parse(element: etree._Element) -> Record:
    leader, tags, texts = "", [], []
    for field in element.iterchildren(*_FIELDS):
        if (tag := field.get("tag")) is None:
            leader = leader or field.text or ""
            continue
        tags.append(tag)
        if len(field):
            indicators = (field.get("ind1") or " ")[0] + (field.get("ind2") or " ")[0]
            subfields = [(subfield.get("code") or " ")[0] + (subfield.text or "") for subfield in field]
            texts.append(DELIMITER.join([indicators, *subfields]))
        else:
            texts.append(field.text or "")
    if not tags:
        raise UnreadableRecord("The record has no fields.")
    fields: dict[str, list[str]] = {}
    for tag, text in zip(tags, fix_text("\x1e".join(texts)).split("\x1e"), strict=True):
        fields.setdefault(tag, []).append(text)
    return Record(leader.ljust(24), fields)


def elements(file: File) -> Iterator[etree._Element | Damage]:
    """Each record's element. After a flaw in the XML, the rest is cut at the record tags and parsed apart."""
    done = 0
    try:
        for element in iter_xml(file, "{*}record"):
            if (found := marc_element(element)) is not None:
                done += 1
                yield found
    except GbsflowError as error:
        damaged = False
        with file.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            for piece in _salvage(data, done):
                damaged = damaged or isinstance(piece, Damage)
                yield piece
            closed = re.search(rb"</%b(?:collection|\w+Response)\s*>\s*$" % _PREFIX, data[-200:])
        if not damaged and not closed:
            yield Damage(str(error).removeprefix(f"{file.name}, "), "", last=True)


def _salvage(data: mmap.mmap, done: int) -> Iterator[etree._Element | Damage]:
    starts = [match.start() for match in _START.finditer(data) if match[1]]
    declared = re.match(rb"\s*<\?xml[^>]*\?>", data[:200])
    line, counted = 1, 0
    for start, limit in islice(pairwise([*starts, len(data)]), done, None):
        line, counted = line + data[counted:start].count(b"\n"), start
        end = _END.search(data, start, limit)
        piece = data[start : end.end() if end else limit]
        # The prefixes were declared further up; which namespaces they stand for does not matter.
        prefixes = set(re.findall(rb"[<\s]([A-Za-z][\w.-]*):\w+[\s=>]", piece)) - {b"xml", b"xmlns"}
        opening = b"<piece%b>" % b"".join(b' xmlns:%b="urn:piece"' % prefix for prefix in prefixes)
        document = (declared[0] if declared else b"") + opening + _CONTROL.sub(b"", piece) + b"</piece>"
        try:
            yield parse_xml_bytes(document, "")[0]
        except GbsflowError as error:
            reason = re.sub(r"\bline (\d+)", lambda m, by=line - 1: f"line {int(m[1]) + by}", str(error))  # type: ignore[misc]
            reason = reason.lstrip(", ") if end else f"line {line}: the record has no end tag."
            yield Damage(reason, piece.decode(errors="replace"), last=limit == len(data))
