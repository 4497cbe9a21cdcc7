"""A snapshot of Latin WordNet: nine CSV tables, each whole or cut into NAME_0.csv, NAME_1.csv and so on.

Upstream cuts by size, in the middle of rows, and only part 0 has a header.
"""

import codecs
import logging
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.connectors.formats.csv import drop_empty_rows, read_unicode_file
from gbsflow.connectors.formats.csv.blocks import Dialect, find_line_ends, read_blocks, split_rows
from gbsflow.connectors.formats.header import column_names
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.fetch import downloads, redact
from gbsflow.source import Connector, File, Incomplete, Origin, Reading, Rejected, Source, Table, Unused

TABLES = (
    "lemma",
    "phrase",
    "synset",
    "semfield",
    "literalsense",
    "metaphoricsense",
    "metonymicsense",
    "semanticrelation",
    "lexicalrelation",
)
PART_CHARACTERS = 256_000
"""Upstream fills every part but a table's last to exactly this length."""

_FILE = re.compile(rf"(.*[/\\]|)({'|'.join(TABLES)})(?:_(\d+))?\.csv(?:\.gz|\.bz2|\.xz)?", re.IGNORECASE)
_DATED_FOLDER = re.compile(r"\d{4}-\d\d-\d\d[/\\]$")
_COMMIT_IN_URL = re.compile(r"/[0-9a-f]{12,40}/")


def fetch(source: Source, url: str) -> list[File] | None:
    """Download the parts in a folder of a web server. Upstream's one archive would hold all 48 snapshots."""
    if not url.endswith("/") or "#" in url:
        return None
    files = []
    for table in TABLES:
        for number in count():
            address = f"{url}{table}_{number}.csv"
            path = downloads.download(address, source.settings.cache, once=bool(_COMMIT_IN_URL.search(url)))
            files.append(File(path, redact(address)))
            data = path.read_bytes()
            if _is_full(data):
                continue
            if data.endswith(b"\n"):
                break
            downloads.discard(address, source.settings.cache)
            raise FetchError(f"The download of {redact(address)} is corrupt: it ends in the middle of a row.")
    return files


def read(source: Source) -> Iterator[Reading]:
    tables = _find_parts(source)
    firsts = {parts[0] for parts in tables.values()}
    for file in source.files:
        # An older snapshot is not read, and a later part may hold no more than the end of a row.
        yield Unused(Origin(file.name), superseded=file not in firsts)
    for table, parts in tables.items():
        yield from _check_ending(table, parts)
        for reading in read_unicode_file(parts[0], table) if len(parts) == 1 else _read_parts(table, parts):
            yield _clear_placeholder_prosody(reading) if isinstance(reading, Table) else reading


def _find_parts(source: Source) -> dict[str, list[File]]:
    """Return the files of each table, in order. Of several dated snapshots, the newest is used."""
    folders: dict[str, list[tuple[str, int | None, File]]] = defaultdict(list)
    for file in source.files:
        if found := _FILE.fullmatch(file.name):
            folders[found[1]].append((found[2].lower(), int(found[3]) if found[3] else None, file))
    where = ", ".join(map(redact, source.locations[:3]))
    if len(folders) > 1 and all(map(_DATED_FOLDER.search, folders)):
        where = max(folders, key=lambda folder: folder[-11:])
        logging.getLogger(__name__).info("Reading the newest of %d snapshots, %s", len(folders), where)
        folders = {where: folders[where]}
    tables: dict[str, dict[int | None, File]] = {table: {} for table in TABLES}
    for table, number, file in (entry for entries in folders.values() for entry in entries):
        parts = tables[table]
        if parts and (number is None or None in parts or number in parts):
            other = parts.get(number) or next(iter(parts.values()))
            raise GbsflowError(
                f'{other.name} and {file.name} both hold the table "{table}". Give one snapshot only.'
            )
        parts[number] = file
    if missing := [table for table, parts in tables.items() if not parts]:
        raise GbsflowError(
            f"{where}: no file holds the table{'s' * (len(missing) > 1)} {', '.join(missing)}. A snapshot of "
            f"Latin WordNet has nine, each as NAME.csv or in parts such as {missing[0]}_0.csv."
        )
    return {table: _sort_parts(table, parts, where) for table, parts in tables.items()}


def _sort_parts(table: str, parts: dict[int | None, File], where: str) -> list[File]:
    if None in parts:
        return [parts[None]]
    for number in range(len(parts)):
        if number not in parts:
            raise GbsflowError(
                f"{where}: the part {table}_{number}.csv is missing. Fetch the snapshot again."
            )
    return [parts[number] for number in range(len(parts))]


def _is_full(data: bytes) -> bool:
    return len(data.decode(errors="replace")) == PART_CHARACTERS


def _check_ending(table: str, parts: Sequence[File]) -> Iterator[Incomplete]:
    """Detect missing last parts of a table: the last file present is then full, or ends within a row."""
    sizes = [part.path.stat().st_size for part in parts]
    if len(parts) == 1 and sizes[0] > 4 * PART_CHARACTERS:
        return
    last = _read_bytes(parts[-1])
    cut = len(parts) > 1 and bool(last) and not last.endswith((b"\n", b"\r"))
    if _is_full(last) or (cut and sizes[-1] >= min(sizes[:-1])):
        raise GbsflowError(
            f"{parts[-1].name}: the table goes on, but the part {table}_{len(parts)}.csv is missing. "
            "Fetch the snapshot again."
        )
    if cut:
        yield Incomplete(f"{parts[-1].name} has no final line end, so it may have been cut short.")


def _read_bytes(part: File) -> bytes:
    try:
        return part.path.read_bytes().removeprefix(codecs.BOM_UTF8)
    except OSError as error:
        raise GbsflowError(f"{part.name}: cannot be read ({error.strerror}).") from None


class _JoinedParts:
    """A table's parts as one stream, which remembers where its lines fall among them."""

    def __init__(self, parts: Sequence[File]) -> None:
        self._unread = iter(parts)
        self._buffer = bytearray()
        self._line = 1
        self._last_byte = b"\n"
        self._origins: list[Origin] = []
        self._lines_before: list[int] = []
        self.first_lines: list[int] = []
        """For each part read so far, the first line of the stream that starts in it or after it."""

    def peek(self, size: int) -> bytes:
        while len(self._buffer) < size and (part := next(self._unread, None)):
            self._append(part)
        return bytes(memoryview(self._buffer)[:size])

    def read(self, size: int) -> bytes:
        data = self.peek(size)
        del self._buffer[:size]
        return data

    def _append(self, part: File) -> None:
        data = _read_bytes(part)
        if not data:
            raise GbsflowError(f"{part.name}: the part is empty. Fetch the snapshot again.")
        # A CRLF that is cut in two ends a line of each part, but only one of the stream.
        if self._last_byte + data[:1] == b"\r\n":
            self._line -= 1
            self._last_byte = b""
        self._origins.append(Origin(part.name))
        self._lines_before.append(self._line - 1)
        self.first_lines.append(self._line + (self._last_byte not in (b"\n", b"\r")))
        self._line += len(find_line_ends(data))
        self._last_byte = data[-1:]
        self._buffer += data

    def place(self, line: int) -> tuple[Origin, int]:
        """The part in which a line of the stream starts, and its number there."""
        index = int(np.searchsorted(self.first_lines, line, side="right")) - 1
        return self._origins[index], line - self._lines_before[index]

    def locate(self, line: int) -> str:
        origin, position = self.place(line)
        return origin.at(position)


def _read_parts(table: str, parts: Sequence[File]) -> Iterator[Reading]:
    stream, dialect = _JoinedParts(parts), Dialect()
    header = next(split_rows(stream.peek(PART_CHARACTERS), dialect))
    if "id" not in [cell.strip().lower() for cell in header.cells]:
        raise GbsflowError(
            f'{stream.locate(1)}: expected a header with the column "id", found {header.text[:60]!r}. '
            "Parts must be comma-separated UTF-8, as published."
        )
    stream.read(len(header.raw))
    names = column_names(header.cells)
    empty = True
    for block in map(drop_empty_rows, read_blocks(stream.read, dialect, len(names), 2, stream.locate)):
        for row in block.faulty:
            yield Rejected(*stream.place(row.line), row.fault or "", row.text)
        rows = block.table.rename_columns(names)
        cuts = np.unique(np.searchsorted(block.lines, stream.first_lines)).tolist()
        for start, end in pairwise([*cuts, len(rows)]):
            if start < end:
                origin, position = stream.place(int(block.lines[start]))
                positions = block.lines[start:end] - block.lines[start] + position
                yield Table(table, rows[start:end], origin, pa.array(positions))
                empty = False
    if empty:
        yield Table(table, [], stream.place(1)[0], columns=names)


def _clear_placeholder_prosody(table: Table) -> Table:
    """Clear each prosody that only repeats the lemma.

    Later snapshots fill an unknown prosody with the lemma itself, which would update half the lemmas.
    """
    rows = table.rows
    if not isinstance(rows, pa.Table) or not {"lemma", "prosody"} <= set(rows.column_names):
        return table
    marked = pc.if_else(pc.equal(rows["prosody"], rows["lemma"]), None, rows["prosody"])
    rows = rows.set_column(rows.column_names.index("prosody"), "prosody", marked)
    return Table(table.name, rows, table.origin, table.positions, table.columns)


connector = Connector(read, suffixes=(".csv",), fetch=fetch)
