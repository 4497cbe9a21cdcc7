"""One OAI-PMH response, read even when some of its records are damaged."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import urlsplit

from lxml import etree

from gbsflow.common.safe_xml import as_xml, local_name, parse_xml, parse_xml_bytes
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Origin, Rejected

HEAD_SIZE = 16384

_ROOT = re.compile(rb"<!--.*?-->|<([\w:.-]+)", re.DOTALL)
_LIST = re.compile(rb"<((?:[\w.-]+:)?)(ListRecords|GetRecord)[\s>]")
# MARCXML has a `record` too, but only the protocol's opens with a header.
_RECORD = re.compile(rb"<(?:[\w.-]+:)?record(?:\s[^<>]*)?>\s*<(?:[\w.-]+:)?header[\s>]")


class RecordVersion(NamedTuple):
    """One record, or its deletion, as one response gives it."""

    repository: str
    identifier: str
    datestamp: str
    answered: str
    file: str
    position: int
    xml: str | None
    """None for a deletion."""

    @property
    def key(self) -> str:
        """The record's identity: its identifier if that is a URI, else also the repository."""
        return self.identifier if ":" in self.identifier else f"{self.repository} {self.identifier}"

    @property
    def time(self) -> tuple[str, str]:
        return self.datestamp, self.answered


@dataclass
class Response:
    """The parsed content of one response. `cut` means that it ends before its closing tag."""

    repository: str = ""
    answered: str = ""
    arguments: dict[str, str] = field(default_factory=dict)
    """The request, as the repository repeats it."""
    verb: str | None = None
    errors: dict[str, str] = field(default_factory=dict)
    token: str = ""
    """The resumption token for the next page; empty on the last."""
    has_token_element: bool = False
    cursor: int = 0
    list_size: int = 0
    """The size of the whole list, which may be an estimate."""
    records: int = 0
    versions: list[RecordVersion] = field(default_factory=list)
    rejected: list[Rejected] = field(default_factory=list)
    cut: bool = False

    @property
    def fault(self) -> str | None:
        """The repository's refusal in words. `noRecordsMatch` is only an empty list."""
        faults = [
            f"{code} ({text})" if text else code
            for code, text in self.errors.items()
            if code != "noRecordsMatch"
        ]
        return ", ".join(faults) or None


def is_cut_short(last: Response, count: int, estimate: int, *, resumed: bool) -> bool:
    """Whether a list stopped before its end.

    `last` is the page that names no next one, and `resumed` says that a token led to it. `count` is the
    number of records received, and `estimate` the last `completeListSize`, or 0.
    """
    if resumed and (last.errors or not (last.records or last.has_token_element or estimate)):
        return True
    if count >= estimate:
        return False
    # An empty token ends a list whatever the estimate, unless something else shows that records are missing.
    return not (last.has_token_element and last.records) or last.cursor > count or 2 * count < estimate


def repository_of(url: str) -> str:
    """Identify a repository by its URL's host and path, without the scheme, query or credentials."""
    try:
        parts = urlsplit(url.strip())
    except ValueError:
        return ""
    return parts.netloc.rpartition("@")[2].lower() + parts.path.rstrip("/")


def is_response(file: File) -> bool:
    with file.path.open("rb") as stream:
        return is_response_start(stream.read(HEAD_SIZE))


def is_response_start(head: bytes) -> bool:
    # Dropping the zero bytes reads UTF-16 well enough for this.
    tags = (found[1] for found in _ROOT.finditer(head.replace(b"\0", b"")) if found[1])
    return next(tags, b"").rpartition(b":")[2] == b"OAI-PMH"


def read_response(file: File, repository: str | None = None) -> Response:
    """Parse a response. `repository` is the address that was asked; a saved response names its own."""
    try:
        root = parse_xml(file)
    except GbsflowError as error:
        return _salvage(file, repository, error)
    response = _parse_envelope(root, repository)
    for position, record in enumerate(root.iterfind("*/{*}record"), 1):
        _add_record(response, record, file, position)
    return response


def text_at(element: etree._Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _parse_envelope(root: etree._Element, repository: str | None) -> Response:
    response = Response(
        repository=repository or repository_of(text_at(root, "{*}request")),
        answered=text_at(root, "{*}responseDate"),
        token=text_at(root, "*/{*}resumptionToken"),
    )
    for child in root.iterchildren("*"):
        name = local_name(child.tag)
        if name == "request":
            response.arguments = {str(key): str(value) for key, value in child.attrib.items()}
        elif name == "error":
            response.errors[child.get("code", "error")] = " ".join((child.text or "").split())
        elif name != "responseDate":
            response.verb = name
    if (token := root.find("*/{*}resumptionToken")) is not None:
        response.has_token_element = True
        counts = (token.get(name, "") for name in ("cursor", "completeListSize"))
        response.cursor, response.list_size = (int(count) if count.isdecimal() else 0 for count in counts)
    return response


def _add_record(response: Response, record: etree._Element, file: File, position: int) -> None:
    response.records += 1
    identifier = text_at(record, "{*}header/{*}identifier")
    deleted = record.find("{*}header[@status='deleted']") is not None
    metadata = record.find("{*}metadata/*")
    if not identifier or (metadata is None and not deleted):
        lack = (
            "has no metadata and is not marked as deleted"
            if identifier
            else "has no identifier in its header"
        )
        reason = f"The record {lack}. Fix or remove it, or tell the repository's maintainer."
        response.rejected.append(Rejected(Origin(file.name, unit="record"), position, reason, as_xml(record)))
        return
    xml = None if deleted or metadata is None else as_xml(metadata)
    datestamp = text_at(record, "{*}header/{*}datestamp") or response.answered
    response.versions.append(
        RecordVersion(response.repository, identifier, datestamp, response.answered, file.name, position, xml)
    )


def _salvage(file: File, repository: str | None, error: GbsflowError) -> Response:
    """Parse a malformed response record by record, so that a stray character rejects only one record."""
    origin = Origin(file.name, unit="record")
    data = file.path.read_bytes()
    unreadable = Response(repository or "", rejected=[Rejected(origin, 1, str(error))], cut=True)
    starts = [found.start() for found in _RECORD.finditer(data)]
    opening = _LIST.search(data, 0, starts[0]) if starts else None
    if opening is None:
        return unreadable
    head, closing = data[: starts[0]], b"</%s%s></%sOAI-PMH>" % (opening[1], opening[2], opening[1])
    last = data.rfind(end_tag := b"</%srecord>" % opening[1], starts[-1])
    end = last + len(end_tag) if last >= 0 else len(data)
    whole = data.rstrip().endswith(b"OAI-PMH>")
    try:
        response = _parse_envelope(
            parse_xml_bytes(head + (data[end:] if whole else closing), file.name), repository
        )
    except GbsflowError:
        return unreadable
    lines = 0
    for position, (start, stop) in enumerate(zip(starts, [*starts[1:], end], strict=True), 1):
        chunk = data[start:stop]
        try:
            # Blank lines stand in for the earlier records, so that an error names the file's own line.
            root = parse_xml_bytes(head + b"\n" * lines + chunk + closing, file.name)
        except GbsflowError as damage:
            response.rejected.append(Rejected(origin, position, str(damage), chunk.decode(errors="replace")))
        else:
            for record in root.findall("*/{*}record")[:1]:
                _add_record(response, record, file, position)
        lines += chunk.count(b"\n")
    response.cut = not whole
    if response.cut and all(rejected.position < len(starts) for rejected in response.rejected):
        reason = "The response is cut off here. Save it again."
        response.rejected.append(
            Rejected(origin, len(starts) + 1, reason, data[end:].decode(errors="replace"))
        )
    return response
