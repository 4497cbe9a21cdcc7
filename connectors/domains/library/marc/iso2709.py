"""Binary MARC. Records and fields are cut at their terminators, because stated lengths are often wrong."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import BinaryIO

import pymarc
from pymarc.constants import DIRECTORY_ENTRY_LEN, LEADER_LEN

from gbsflow.connectors.domains.library.description import UnreadableRecord
from gbsflow.connectors.domains.library.marc.charsets import decode
from gbsflow.connectors.domains.library.marc.record import Record

_START = re.compile(rb"[\d ]{5}[a-zA-Z ][a-zA-Z][^\x1d-\x1f]{5}\d{5}[^\x1d-\x1f]{6,7}(?:\w{3}\d{9})+\x1e")
_CONTINUATION = re.compile(rb"..\x1f[^abituz36]")
_PADDING = b"\r\n\x00\x1a\xef\xbb\xbf"
_DIRECTORY = re.compile(rb"(?:\w{3}\d{9})+")


def is_iso2709(head: bytes) -> bool:
    """Whether a record starts anywhere in these bytes: the first one may be the damaged one."""
    return _START.search(head) is not None


def split_records(stream: BinaryIO) -> Iterator[bytes]:
    """Each record's bytes, whatever state they are in."""
    rest = b""
    while block := stream.read(1 << 20):
        *whole, rest = (rest + block).split(b"\x1d")
        for chunk in whole:
            yield from _split_joined_records(chunk.lstrip(_PADDING))
    yield from _split_joined_records(rest.strip(_PADDING))


def _split_joined_records(chunk: bytes) -> Iterator[bytes]:
    """A record that has lost its end runs into the next one, which is found by its leader."""
    if chunk[:5] != b"%05d" % (len(chunk) + 1):
        own = _START.match(chunk)
        starts = [match.start() for match in _START.finditer(chunk, own.end() if own else 1)]
        pieces = (chunk[a:b] for a, b in zip([0, *starts], [*starts, len(chunk)], strict=True))
        yield from (piece for piece in pieces if piece.strip())
    else:
        yield chunk


def parse(data: bytes) -> Record:
    head, terminator, body = data.partition(b"\x1e")
    # The directory is counted from its end, since some systems drop the leader's last blank.
    start = LEADER_LEN - -len(head) % DIRECTORY_ENTRY_LEN
    if not terminator or len(head) < start + DIRECTORY_ENTRY_LEN:
        raise UnreadableRecord(f"These {len(data)} bytes are not a MARC leader and directory with fields.")
    if start < LEADER_LEN - 2 or not _DIRECTORY.fullmatch(head, start):
        raise UnreadableRecord("The record's directory is damaged, so its fields cannot be told apart.")
    leader, directory = head[:start].decode("latin-1").ljust(LEADER_LEN), head[start:].decode()
    listed = len(directory) // DIRECTORY_ENTRY_LEN
    tags, offsets = _column(listed, 0, 3)(directory), _column(listed, 7, 12)(directory)
    flaws: tuple[str, ...] = ()
    if data[:5] != b"%05d" % (len(data) + 1):
        flaws += ("records with a wrong length in the leader",)

    found = body.count(b"\x1e")
    if found == listed - 1 and len(body) - body.rfind(b"\x1e") >= int(directory[-9:-5]):
        found += 1  # Only the last terminator is missing.
    if found != listed or list(offsets) != sorted(offsets):
        lengths = list(map(int, _column(listed, 3, 7)(directory)))
        rebuilt = _rebuild_by_offsets(leader, directory, body, lengths) or _rebuild_by_lengths(body, lengths)
        if not rebuilt and found > listed:
            rebuilt = _rebuild_by_subfields(body, tags)
            flaws += ("records whose broken fields were joined again",)
        if not rebuilt:
            problem = "is cut short" if found < listed else "does not match its directory"
            raise UnreadableRecord(
                f"The record {problem}: {listed} fields are listed, and {found} are complete."
            )
        body = rebuilt

    claims_unicode = leader[9] == "a"
    text, unicode = decode(body, claims_unicode=claims_unicode)
    fields: dict[str, list[str]] = {}
    for tag, field in zip(tags, text.split("\x1e"), strict=False):
        fields.setdefault(tag, []).append(field)
    # UNIMARC does not name its encoding in the leader.
    if unicode != claims_unicode and "245" in fields and not body.isascii():
        flaws += ("records not in the encoding that the leader claims",)
    if "\ufffd" in text:
        flaws += ("records with characters that cannot be decoded",)
    return Record(leader, fields, flaws)


@lru_cache(maxsize=1024)
def _column(entries: int, start: int, end: int) -> Callable[[str], Sequence[str]]:
    """Takes the same characters from each entry of a directory, in one call."""
    slices = [
        slice(at + start, at + end) for at in range(0, entries * DIRECTORY_ENTRY_LEN, DIRECTORY_ENTRY_LEN)
    ]
    return itemgetter(*slices) if entries > 1 else lambda directory: [directory[start:end]]


def _rebuild_by_offsets(leader: str, directory: str, body: bytes, lengths: list[int]) -> bytes | None:
    """Edited records may store fields out of order or keep dead ones, which a sound directory sorts out."""
    offsets = map(int, _column(len(lengths), 7, 12)(directory))
    if any(
        body[at + length - 1 : at + length] != b"\x1e" for at, length in zip(offsets, lengths, strict=True)
    ):
        return None
    base = LEADER_LEN + len(directory) + 1
    head = f"{base + len(body) + 1:05}{leader[5:12]}{base:05}{leader[17:]}{directory}\x1e"
    try:
        record = pymarc.Record(head.encode() + body + b"\x1d", to_unicode=False)
    except (pymarc.PymarcException, ValueError):
        return None
    raw = [field.as_marc() for field in record.fields if isinstance(field, pymarc.RawField)]
    return b"".join(field.replace(b"\x1e", b"") + b"\x1e" for field in raw)


def _rebuild_by_lengths(body: bytes, lengths: list[int]) -> bytes | None:
    """With the offsets wrong, the lengths still show which field holds a stray terminator."""
    pieces = body.split(b"\x1e")[:-1]
    for at, length in enumerate(lengths):
        while len(pieces) > len(lengths) and abs(len(pieces[at]) + len(pieces[at + 1]) + 2 - length) <= 2:
            pieces[at] += pieces.pop(at + 1)
    near = sum(abs(len(piece) + 1 - length) <= 2 for piece, length in zip(pieces, lengths, strict=False))
    return b"\x1e".join(pieces) if len(pieces) == len(lengths) and 2 * near > len(lengths) else None


def _rebuild_by_subfields(body: bytes, tags: Sequence[str]) -> bytes | None:
    """Join a piece to the field before it if it opens with a subfield that never comes first.

    The result is believed only if it accounts for every field but the local ones at the end.
    """
    fields: list[bytes] = []
    for piece in body.split(b"\x1e")[:-1]:
        if fields and _CONTINUATION.match(piece):
            fields[-1] += piece[2:]
        else:
            fields.append(piece)
    if len(fields) <= len(tags) and all(tag.startswith("9") for tag in tags[len(fields) :]):
        return b"\x1e".join(fields)
    return None
