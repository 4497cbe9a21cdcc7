"""CSV and TSV files, as people and spreadsheets save them. Each is a table named after the file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any, BinaryIO, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import BaseModel, ConfigDict, PositiveInt, field_validator

from gbsflow.common.code_pages import CodePage
from gbsflow.common.text import open_detected, open_utf8, unicode_only
from gbsflow.connectors.formats.csv import blocks as csv_blocks
from gbsflow.connectors.formats.csv.blocks import Block, Dialect, Row, read_blocks, split_rows
from gbsflow.connectors.formats.header import (
    SAMPLE_ROWS,
    UNCERTAIN_HEADER,
    Headings,
    column_names,
    find_header,
    is_uncertain_header,
    most_frequent,
    weigh_as_header,
)
from gbsflow.connectors.formats.totals import CLOSING_ROWS, LastRow, Totals, closing_rows
from gbsflow.errors import GbsflowError, NeedsOption
from gbsflow.source import Connector, File, Note, Notice, Origin, Reading, Rejected, Skipped, Source, Table

MAX_COLUMNS = 20_000

_NO_DELIMITER = "\x1f"
_DITTO_MARKS = ['"', "''", "〃", "”", "„", "″", '-"-', "ditto", "Ditto"]
_DITTO = "The cell is a ditto mark, and was loaded as it is. Replace it by what it stands for."
_DELIMITERS = "\t;,|"
_EXCEL_HINT = re.compile(rb'"?sep=([\t -~])"?[,;\t]*[\r\n]', re.IGNORECASE)


class DelimitedOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    encoding: str | None = None
    """The code page of a file that is not Unicode. By default it is detected."""
    delimiter: str | None = None
    """One character, or "tab". By default it is detected."""
    header: PositiveInt | None = None
    """The header's line. By default it is detected."""
    columns: Headings | None = None
    """The column names of a file that has no header."""
    quotes: bool = True
    """Whether double quotes enclose cells."""
    pad_rows: bool = False
    """Whether a short row has its last cells left empty."""
    totals: Totals = None
    """What to do with closing totals."""

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, value: str | None) -> str | None:
        if value in ("tab", r"\t"):
            return "\t"
        if value is not None and not re.fullmatch(r"[^\"\r\n\0\x80-\U0010ffff]", value):
            raise ValueError('must be one ASCII character other than a quote, or "tab"')
        return value


@dataclass(frozen=True)
class _Layout:
    dialect: Dialect
    header: list[str]
    """The header's cells, as many as a row has."""
    above: Sequence[Row]
    """The rows before the data, the header included."""
    is_uncertain: bool = False
    """Whether the row above the header could be the header."""


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        yield from read_file(file, source.options)


def read_file(
    file: File, options: DelimitedOptions, name: str | None = None, *, detects_code_page: bool = True
) -> Iterator[Reading]:
    """Read one file as the table `name`, which is by default the file's stem."""
    name = name or PurePath(re.sub(r"\?.*|\.(gz|bz2|xz)$", "", file.name)).stem
    origin = Origin(file.name)
    detects = detects_code_page and not options.encoding
    stream, page = open_detected(file) if detects else (open_utf8(file, options.encoding), None)
    with stream:
        if page:
            yield from _describe_code_page(page, origin)
        start = stream.tell()
        layout = _find_layout(stream, file, options)
        stream.seek(start + sum(len(row.raw) for row in layout.above))
        line = 1 + sum(len(row.raw.splitlines()) for row in layout.above)
        if titles := sum(any(map(str.strip, row.cells)) for row in layout.above[:-1]):
            yield Note("lines above the header", titles)
        if layout.is_uncertain:
            yield Notice(UNCERTAIN_HEADER, origin, layout.above[-1].line)
        names = column_names(layout.header)
        named = [column for column, cell in zip(names, layout.header, strict=True) if cell.strip()]
        blocks = read_blocks(stream.read, layout.dialect, len(names), line, origin.at)
        decimal: Literal[","] | None = "," if layout.dialect.delimiter == ";" else None
        empty = True
        for block in _split_off_totals(map(drop_empty_rows, blocks), origin, layout, options):
            if not isinstance(block, Block):
                yield block
                continue
            for row in block.faulty:
                yield Rejected(origin, row.line, row.fault or "", row.text)
            if repeats := _find_repeated_headers(block, layout.header):
                yield Skipped("repeated header", len(repeats))
                block = _drop_rows(block, repeats)
            if table := block.table.rename_columns(names):
                blank = [c for c in set(names).difference(named) if table[c].null_count == len(table)]
                if empty:
                    yield from _find_ditto_marks(table, block.lines, origin)
                yield Table(name, table.drop_columns(blank), origin, pa.array(block.lines), named, decimal)
                empty = False
        if empty:
            yield Table(name, pa.table({column: pa.array([], pa.string()) for column in named}), origin)


def read_unicode_file(file: File, name: str | None = None, **options: Any) -> Iterator[Reading]:
    """Call `read_file` for a connector that sets the options itself, and so accepts only Unicode."""
    with unicode_only():
        yield from read_file(file, DelimitedOptions(**options), name, detects_code_page=False)


def _describe_code_page(page: CodePage, origin: Origin) -> Iterator[Note | Notice]:
    yield Note(f"files read in the code page {page.name}")
    if page.example:
        problem = (
            f'The file was read as {page.name}, the likeliest code page, which gives "{page.example}". '
            f"If that is right, set the option `encoding: {page.name}`. If not, name the right one."
        )
        yield Notice(problem, origin)


def _find_ditto_marks(table: pa.Table, lines: csv_blocks.Lines, origin: Origin) -> Iterator[Notice]:
    marks = pa.array(_DITTO_MARKS)
    for name, column in zip(table.column_names, table.columns, strict=True):
        for index in pc.indices_nonzero(pc.is_in(column, marks)).to_pylist():
            yield Notice(_DITTO, origin, int(lines[index]), name)


def drop_empty_rows(block: Block) -> Block:
    empty = None
    for column in block.table.columns:
        blank = pc.or_kleene(pc.is_null(column), pc.utf8_is_space(column))
        empty = blank if empty is None else pc.and_(empty, blank)
        if not pc.any(empty).as_py():
            return block
    return _drop_rows(block, pc.indices_nonzero(empty).to_pylist())


def _drop_rows(block: Block, indices: Sequence[int]) -> Block:
    kept = np.delete(np.arange(len(block.lines)), indices)
    return Block(block.table.take(kept), block.lines[kept], block.faulty)


def _find_repeated_headers(block: Block, header: Sequence[str]) -> list[int]:
    """Return the indices of rows that repeat the header, as where files were joined end to end.

    A table of one column has none, since there the header's word could also be a value.
    """
    named = [(column, cell) for column, cell in zip(block.table.columns, header, strict=True) if cell]
    same = None
    for column, cell in named:
        equal = pc.equal(column, cell) if same is not None else pc.ends_with(column, cell)
        same = equal if same is None else pc.and_(same, equal)
        if len(named) < 2 or not pc.any(same).as_py():
            return []
    return pc.indices_nonzero(same).to_pylist() if named else []


def _split_off_totals(
    blocks: Iterable[Block], origin: Origin, layout: _Layout, options: DelimitedOptions
) -> Iterator[Block | Rejected | Skipped]:
    """Pass the blocks on, but skip or reject the totals and footnotes at the end of the last one."""
    last = None
    for block in blocks:
        if last and not len(block.lines) and len(last.faulty) < CLOSING_ROWS:
            block = last._replace(faulty=last.faulty + block.faulty)
        elif last:
            yield last
        last = block
    if last is None:
        return
    rows = zip(last.lines[-CLOSING_ROWS:], last.table[-CLOSING_ROWS:].to_pylist(), strict=True)
    tail = {int(line): [cell or "" for cell in row.values()] for line, row in rows}
    # A note that was typed under the table lacks the delimiters of its empty cells.
    width, first = len(layout.header), min(tail, default=0)
    for row in last.faulty[-CLOSING_ROWS:]:
        if row.line > first:
            tail[row.line] = row.cells + [""] * (width - len(row.cells))
    numbered = [LastRow(line, cells, 1 + "".join(cells).count("\n")) for line, cells in sorted(tail.items())]
    closing = closing_rows(numbered, origin, options.totals, layout.dialect.delimiter)
    if closing:
        last = _drop_rows(last, np.flatnonzero(last.lines >= min(closing)).tolist())
    yield last._replace(faulty=[row for row in last.faulty if row.line not in closing])
    yield from closing.values()


def _find_layout(stream: BinaryIO, file: File, options: DelimitedOptions) -> _Layout:
    """Detect the delimiter and the header from the start of the file, unless the options give them."""
    head = stream.read(csv_blocks.MAX_ROW_BYTES)
    final = len(head) < csv_blocks.MAX_ROW_BYTES
    head = head if final else csv_blocks.trim_to_whole_lines(head)
    hint = _EXCEL_HINT.match(head)

    def sample(delimiter: str) -> list[Row]:
        rows = split_rows(head, Dialect(delimiter, options.quotes), final=final)
        return list(islice(rows, SAMPLE_ROWS + min(options.header or 0, len(head))))

    delimiter = options.delimiter or (hint and hint[1].decode())
    if not delimiter:
        by_suffix = "\t" if file.name.lower().endswith((".tsv", ".tab")) else ","
        scores = {mark: _score_delimiter(sample(mark), options.header) for mark in by_suffix + _DELIMITERS}
        delimiter = max(scores, key=scores.__getitem__)
        is_one_column = len(options.columns) == 1 if options.columns else scores[delimiter] == (0, 0)
        if is_one_column and not options.header and not _ends_rows(delimiter, head):
            delimiter = _NO_DELIMITER
    rows, skipped = sample(delimiter), int(bool(hint))
    dialect = Dialect(delimiter, options.quotes, options.pad_rows)
    if not rows and not final:
        raise csv_blocks.row_too_long(Origin(file.name).at(1))
    index = find_header([row.cells for row in rows[skipped:]])
    if index is None:
        raise GbsflowError(f"{file.name}: the file is empty. A table needs at least its header.")
    if options.columns and not options.header:
        return _Layout(dialect, options.columns, rows[:skipped])
    index += skipped
    if options.header:
        index = next((n for n, row in enumerate(rows) if row.line == options.header), None)
        if index is None:
            raise NeedsOption(f"{file.name}: no row starts on line {options.header}, the option `header`.")
    place, header = Origin(file.name).at(rows[index].line), rows[index]
    if header.fault:
        raise NeedsOption(f"{place}: {header.fault}")
    if len(header.cells) > MAX_COLUMNS:
        raise GbsflowError(f"{place}: {len(header.cells):,} columns are over the limit of {MAX_COLUMNS:,}.")
    is_uncertain = not options.header and is_uncertain_header([row.cells for row in rows], index)
    names = options.columns or _fit_header(header.cells, rows[index + 1 :])
    return _Layout(dialect, names, rows[: index + 1], is_uncertain)


def _ends_rows(delimiter: str, head: bytes) -> bool:
    """Whether most of the first lines end with the delimiter."""
    lines = head[:10_000].splitlines()
    return sum(line.endswith(delimiter.encode()) for line in lines) * 2 >= len(lines)


def _score_delimiter(rows: Sequence[Row], header_line: int | None) -> tuple[int, int]:
    """Score a sample that one delimiter has split: the number of rows of the usual width, and that width."""
    rows = [row for row in rows if row.line >= (header_line or 1) and any(row.cells)]
    widths = [len(row.cells) for row in rows if not row.fault]
    width = most_frequent(widths[len(widths) // 2 :])
    # A delimiter that the header lacks is a character of the data, such as a decimal comma.
    index = 0 if header_line else find_header([row.cells for row in rows])
    if not rows or index is None or len(rows[index].cells) < 2:
        return 0, 0
    if index == 1 and rows[0].line + 1 == rows[1].line and _is_list_with_punctuation(rows):
        return 0, 0
    return sum(count in (width, len(rows[index].cells)) and count > 1 for count in widths) - index, width


def _is_list_with_punctuation(rows: Sequence[Row]) -> bool:
    """Whether a lone heading stands over lines in which a space follows each delimiter, as in "Lee, Ann"."""
    is_spaced = all(cell.startswith(" ") for row in rows for cell in row.cells[1:])
    return len(rows[0].cells) == 1 and is_spaced and weigh_as_header([row.cells for row in rows], 1) <= 0


def _fit_header(header: list[str], body: Sequence[Row]) -> list[str]:
    """Pad or trim the header where a trailing delimiter ends only the header, or only the rows."""
    rows = [row.cells for row in body if any(map(str.strip, row.cells))]
    width = most_frequent(map(len, rows))
    if width > len(header):
        trailing = all(len(row) > len(header) for row in rows) and not any(
            "".join(row[len(header) :]).strip() for row in rows if len(row) == width
        )
        return header + [""] * (width - len(header)) if trailing and width <= MAX_COLUMNS else header
    return header[:width] if rows and not "".join(header[width:]).strip() else header


connector = Connector(
    read,
    suffixes=(".csv", ".tsv", ".tab"),
    options=DelimitedOptions,
    chosen_by_suffix=True,
    fallback_suffixes=(".txt",),
)
