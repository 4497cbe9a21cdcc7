"""Splits delimited UTF-8 text into columns, a block at a time, and knows the line that each row starts on.

Arrow parses a block whose quotes and row widths are regular. It would silently misread any other block,
or refuse it whole. Such a block is split row by row, which separates the good rows from the bad.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from gbsflow.errors import GbsflowError

BLOCK_BYTES = 4 << 20
MAX_ROW_BYTES = 16 << 20

Lines = NDArray[np.int64]

_LF, _CR, _QUOTE = b'\n\r"'
_LINE = re.compile(rb"([^\r\n]*+)(?:\r\n?|\n|\Z)")
_BAD_QUOTE = (
    "A cell opens with a quote that is not properly closed. Close it and double the quotes inside, "
    "or set the option `quotes: false` if quotes are plain text in this file."
)
_ROWS_INSIDE_QUOTES = (
    "A quote here and one on a later line enclose what look like whole rows. "
    "Replace ditto marks by what they stand for and close any open quote, "
    "or set the option `quotes: false` if quotes are plain text in this file."
)


@dataclass(frozen=True)
class Dialect:
    delimiter: str = ","
    quotes: bool = True
    pad_rows: bool = False


class Row(NamedTuple):
    line: int
    raw: bytes
    """The row as found, with its line end."""
    cells: list[str]
    fault: str | None

    @property
    def text(self) -> str:
        return self.raw.decode(errors="replace").rstrip("\r\n")


class Block(NamedTuple):
    table: pa.Table
    """Text columns named by their index. An empty cell is null."""
    lines: Lines
    faulty: list[Row]


def read_blocks(
    read: Callable[[int], bytes], dialect: Dialect, width: int, line: int, locate: Callable[[int], str]
) -> Iterator[Block]:
    """Read a stream that starts at `line` as blocks of rows. `locate` names a line in an error."""
    pending = b""
    while True:
        if len(pending) >= MAX_ROW_BYTES:
            raise row_too_long(locate(line))
        fresh = read(min(BLOCK_BYTES, MAX_ROW_BYTES - len(pending)))
        pending += fresh
        if not pending:
            return
        data = trim_to_whole_lines(pending) if fresh else pending
        block, size, line = _parse_regular(data, dialect, width, line) or _parse_row_by_row(
            data, dialect, width, line, final=not fresh
        )
        pending = pending[size:]
        if size:
            yield block


def row_too_long(place: str) -> GbsflowError:
    return GbsflowError(
        f"{place}: the row is longer than the limit of {MAX_ROW_BYTES >> 20} MB. "
        "Look for a quote that is never closed, or for missing line ends."
    )


def trim_to_whole_lines(data: bytes) -> bytes:
    # A carriage return at the very end may be half of a line end.
    return data[: max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1]


def find_line_ends(data: bytes) -> Lines:
    """The offset of the last byte of each line end: LF, CRLF or CR."""
    codes = np.frombuffer(data, np.uint8)
    ends = codes == _LF
    if b"\r" in data:
        returns = codes == _CR
        returns[:-1] &= ~ends[1:]
        ends |= returns
    return np.flatnonzero(ends)


def split_rows(data: bytes, dialect: Dialect, line: int = 1, *, final: bool = True) -> Iterator[Row]:
    """Split whole lines into rows. Unless `data` is `final`, stop at a quoted cell that runs past its end."""
    start = 0
    while start < len(data):
        found = _LINE.match(data, start)
        assert found
        end, fault, lines = found.end(), None, 1
        if dialect.quotes and b'"' in found[1]:
            quoted = _split_quoted(data, start, dialect.delimiter.encode(), final)
            if quoted is None:
                return
            cells, end, fault = quoted
            lines = len(data[start:end].splitlines())
        else:
            cells = found[1].split(dialect.delimiter.encode())
        try:
            texts = [cell.decode() for cell in cells]
        except UnicodeDecodeError:
            texts, fault = [], "The row is not valid UTF-8."
        yield Row(line, data[start:end], texts, fault)
        start, line = end, line + lines


@cache
def _cell_pattern(delimiter: bytes) -> re.Pattern[bytes]:
    """Match one cell. The groups are a quoted cell's content, a plain cell, and the delimiter or line end."""
    return re.compile(
        rb'(?:%(pad)s"((?:[^"]++|"")*+)"%(pad)s|([^%(mark)s\r\n]*+))(%(mark)s|\r\n?|\n|\Z)'
        % {b"mark": re.escape(delimiter), b"pad": b"" if delimiter == b" " else b" *+"}
    )


_UNCLOSED = re.compile(rb' *+"(?:[^"]++|"")*+\Z')


def _split_quoted(
    data: bytes, start: int, delimiter: bytes, final: bool
) -> tuple[list[bytes], int, str | None] | None:
    """Split a row that has quotes into its cells, end offset and fault. None if it needs more data."""
    cells, fault = [], None
    for found in _cell_pattern(delimiter).finditer(data, start):
        inside, plain, ending = found.groups()
        if inside is not None:
            cells.append(inside.replace(b'""', b'"'))
        else:
            cells.append(plain)
            if plain.lstrip(b" ").startswith(b'"'):
                if not final and _UNCLOSED.match(data, found.start()):
                    return None
                # `"Ave" he said` is text as typed, and so is any stray quote between tabs.
                if delimiter != b"\t" and (plain.count(b'"') % 2 or b'\\"' in plain):
                    fault = _BAD_QUOTE
        if ending != delimiter:
            break
    if _encloses_rows(data[start : found.end()], delimiter, len(cells)):
        fault = _ROWS_INSIDE_QUOTES
    return cells, found.end(), fault


def _encloses_rows(row: bytes, delimiter: bytes, width: int) -> bool:
    """Whether each line of a row has the cells of a whole row, as between two stray quotes."""
    lines = list(filter(None, row.splitlines()))
    if len(lines) < 2 or not all(0 < line.count(delimiter) == width - 1 for line in lines):
        return False
    # In prose and addresses, a space or the line's end follows each comma.
    mark = re.escape(delimiter)
    return delimiter == b"\t" or all(
        re.search(rb'^[^"%b]+%b(?! |$)' % (mark, mark), line) for line in lines[1:]
    )


def _has_enclosed_rows(data: bytes, ends: Lines, row_ends: Lines, delimiter: str, width: int) -> bool:
    """Apply `_encloses_rows` to the rows of a block whose first and last lines have a whole row's cells."""
    firsts = np.concatenate([[0], row_ends[:-1] + 1])
    if not (is_tall := firsts < row_ends).any():
        return False
    marks = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(delimiter))
    is_whole = np.diff(np.searchsorted(marks, ends), prepend=0) == width - 1
    suspects = is_tall & is_whole[firsts] & is_whole[row_ends]
    starts = np.concatenate([[0], ends + 1])
    return any(
        _encloses_rows(data[starts[first] : starts[last + 1]], delimiter.encode(), width)
        for first, last in zip(firsts[suspects], row_ends[suspects], strict=True)
    )


def _parse_regular(data: bytes, dialect: Dialect, width: int, line: int) -> tuple[Block, int, int] | None:
    """Parse with Arrow. Return the block, its size in bytes and the next line, or None if it is irregular."""
    starts = None
    if dialect.quotes and b'"' in data:
        quotes = _find_regular_quotes(data, dialect.delimiter)
        if quotes is None:
            return None
        ends = find_line_ends(data)
        row_ends = np.flatnonzero(np.searchsorted(quotes, ends) % 2 == 0)
        if not len(row_ends) or _has_enclosed_rows(data, ends, row_ends, dialect.delimiter, width):
            return None
        data = data[: ends[row_ends[-1]] + 1]
        starts = np.concatenate([[0], row_ends + 1])
    names = [str(index) for index in range(width)]
    # Arrow takes a leading U+FEFF for a byte-order mark.
    if not data or data.startswith("\ufeff".encode()):
        return None
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(
                delimiter=dialect.delimiter,
                quote_char=dialect.quotes and '"',
                newlines_in_values=starts is not None,
                ignore_empty_lines=False,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), null_values=[""], strings_can_be_null=True
            ),
        )
    except pa.ArrowInvalid:
        return None
    if starts is None:
        starts = np.arange(table.num_rows + 1)
    elif len(starts) != table.num_rows + 1:
        return None
    return Block(table, starts[:-1] + line, []), len(data), line + int(starts[-1])


def _find_regular_quotes(data: bytes, delimiter: str) -> Lines | None:
    """The offsets of the quotes, if each one opens a cell, closes one or is doubled."""
    codes = np.frombuffer(data, np.uint8)
    quotes = np.flatnonzero(codes == _QUOTE)
    beside = np.concatenate([quotes[0::2] - 1, quotes[1::2] + 1])
    # Clipping makes a quote at either end of the data its own neighbour.
    regular = np.isin(codes.take(beside, mode="clip"), [ord(delimiter), _LF, _CR, _QUOTE]).all()
    return quotes if regular else None


def _parse_row_by_row(
    data: bytes, dialect: Dialect, width: int, line: int, *, final: bool
) -> tuple[Block, int, int]:
    columns: list[list[str | None]] = [[] for _ in range(width)]
    lines, faulty, size, last = [], [], 0, None
    for last in split_rows(data, dialect, line, final=final):
        size += len(last.raw)
        cells = last.cells
        if last.fault:
            faulty.append(last)
        elif len(cells) != width and "".join(cells).strip() in ("", "```", "\x1a"):
            continue
        elif len(cells) > width or (len(cells) < width and not dialect.pad_rows):
            faulty.append(last._replace(fault=_describe_wrong_width(len(cells), width, dialect.delimiter)))
        else:
            lines.append(last.line)
            for column, cell in zip(columns, cells + [""] * (width - len(cells)), strict=True):
                column.append(cell or None)
    table = pa.table({str(index): pa.array(column, pa.string()) for index, column in enumerate(columns)})
    after = last.line + len(last.raw.splitlines()) if last else line
    return Block(table, np.array(lines, np.int64), faulty), size, after


def _describe_wrong_width(count: int, width: int, delimiter: str) -> str:
    found = f"The row has {count} cell{'s' * (count != 1)} where the table has {width}."
    if count < width:
        return (
            f"{found} Add the missing ones, or set the option `pad_rows: true` to leave the last ones empty."
        )
    mark = "a tab" if delimiter == "\t" else f'"{delimiter}"'
    return f"{found} Put quotes around any cell that holds {mark}."
