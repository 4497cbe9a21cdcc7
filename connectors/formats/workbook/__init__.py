"""Excel and OpenDocument workbooks. Each sheet is a table named after it."""

import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pyarrow as pa
from pydantic import BaseModel, ConfigDict, PositiveInt
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from gbsflow.connectors.formats.header import (
    SAMPLE_ROWS,
    UNCERTAIN_HEADER,
    Headings,
    column_names,
    find_header,
    is_uncertain_header,
)
from gbsflow.connectors.formats.records import Names, detect_decimal_mark
from gbsflow.connectors.formats.totals import CLOSING_ROWS, LastRow, Totals, closing_rows
from gbsflow.connectors.formats.workbook.display import SheetCorrections, Shown, Span, cell_text
from gbsflow.connectors.formats.workbook.ods_cells import find_ods_corrections
from gbsflow.connectors.formats.workbook.xls_cells import find_xls_corrections
from gbsflow.connectors.formats.workbook.xlsx_cells import find_xlsx_corrections
from gbsflow.errors import GbsflowError, NeedsOption, suggest
from gbsflow.fetch.archives import Allowance
from gbsflow.source import (
    Connector,
    File,
    Note,
    Notice,
    Origin,
    Reading,
    Rejected,
    Skipped,
    Source,
    Table,
    Unused,
)

_FORMATS_UNREAD = (
    "The formats of this workbook cannot be read, so leading zeros, errors and dates before March 1900 may "
    "differ from what its cells show. Save it as XLSX."
)


class WorkbookOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    sheet: Names = []
    """The sheets to read. By default, all that are not hidden."""
    header: PositiveInt | None = None
    """The header's row. By default it is detected."""
    columns: Headings | None = None
    """The column names of a sheet that has no header."""
    totals: Totals = None
    """What to do with closing totals."""


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        try:
            yield from _read_file(file, source.options, source.scratch)
        except PasswordError:
            raise GbsflowError(f"{file.name} is protected by a password. Save a copy without one.") from None
        except (CalamineError, zipfile.BadZipFile, zlib.error, KeyError, OSError) as error:
            raise GbsflowError(
                f"{file.name} is damaged or is not a workbook ({error}). Open it and save it again as XLSX, "
                "or give it the suffix of its real format."
            ) from None


def _read_file(file: File, options: WorkbookOptions, scratch: Path) -> Iterator[Reading]:
    is_xlsx, by_sheet = False, None
    if zipfile.is_zipfile(file.path):
        with zipfile.ZipFile(file.path) as archive:
            Allowance.of(file).spend(sum(entry.file_size for entry in archive.infolist()))
            is_xlsx = "xl/workbook.xml" in archive.namelist()
            if "content.xml" in archive.namelist():
                by_sheet = find_ods_corrections(archive, file.name, scratch)
    else:
        by_sheet = find_xls_corrections(file.path)
    # Given a stream, calamine goes by the content, so an XLSX file named .xls is still read.
    with file.path.open("rb") as stream, CalamineWorkbook.from_filelike(stream) as book:
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        chosen = [_find_sheet(name, [sheet.name for sheet in sheets], file) for name in options.sheet]
        if not chosen:
            chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
            if len(chosen) < len(sheets):
                yield Note("hidden sheets not read", len(sheets) - len(chosen))
        yield from (Unused(Origin(file.name, each.name, "row")) for each in sheets if each.name not in chosen)
        if by_sheet is None and not is_xlsx:
            yield Notice(_FORMATS_UNREAD, Origin(file.name))
        found = False
        for name in chosen:
            corrections = (
                _find_xlsx_corrections(file, name)
                if is_xlsx
                else (by_sheet or {}).get(name, SheetCorrections())
            )
            origin, is_blank = Origin(file.name, name, "row"), True
            for reading in _read_sheet(book, origin, corrections, options):
                found, is_blank = True, False
                yield reading
            if is_blank:
                yield Unused(origin)
        if not found:
            raise GbsflowError(f"{file.name}: the workbook is empty. A table needs at least its header.")


def _find_sheet(name: str, names: list[str], file: File) -> str:
    for candidate in sorted(names, key=lambda candidate: candidate != name):
        if candidate.casefold().split() == name.casefold().split():
            return candidate
    raise GbsflowError(f'{file.name} has no sheet "{name}". {suggest(name, names)}')


def _find_xlsx_corrections(file: File, sheet: str) -> SheetCorrections:
    with zipfile.ZipFile(file.path) as archive:
        return find_xlsx_corrections(archive, sheet, f'{file.name}, sheet "{sheet}"')


def _read_sheet(
    book: CalamineWorkbook, origin: Origin, corrections: SheetCorrections, options: WorkbookOptions
) -> Iterator[Reading]:
    sheet = book.get_sheet_by_name(origin.sheet or "")
    values = sheet.to_python(skip_empty_area=False)
    grid = [list(map(cell_text, row)) for row in values]
    for (row, column), shown in corrections.cells.items():
        _extend_grid(grid, row, column)
        grid[row][column] = shown.text or grid[row][column]
    decimal = detect_decimal_mark(chain.from_iterable(values))
    for reading in _grid_to_table(
        grid, sheet.merged_cell_ranges or corrections.merged, corrections.cells, origin, options
    ):
        yield replace(reading, decimal=decimal) if isinstance(reading, Table) else reading


def _extend_grid(grid: list[list[str]], row: int, column: int) -> None:
    """Make room for a cell that lies beyond the last one in which calamine saw a value."""
    width = max(len(grid[0]) if grid else 0, column + 1)
    if row >= len(grid) or width > len(grid[0]):
        grid.extend([] for _ in range(len(grid), row + 1))
        for cells in grid:
            cells.extend([""] * (width - len(cells)))


def _grid_to_table(
    grid: list[list[str]],
    merged: list[Span],
    corrected: dict[tuple[int, int], Shown],
    origin: Origin,
    options: WorkbookOptions,
) -> Iterator[Reading]:
    """Turn a sheet's cells into a table, without its title, repeated headers, totals and faulty rows."""
    filled = [index for index, row in enumerate(grid) if any(map(str.strip, row))]
    if not filled:
        return
    left = min(next(n for n, cell in enumerate(grid[index]) if cell.strip()) for index in filled)
    top = _find_header_index(grid, filled[0], left, merged, origin, options)
    if above := sum(index < top for index in filled):
        yield Note("lines above the header", above)
    is_detected = not (options.header or options.columns or any(start[0] == top - 1 for start, _ in merged))
    if is_detected and top and is_uncertain_header(grid[top - 1 : top + SAMPLE_ROWS], 1):
        yield Notice(UNCERTAIN_HEADER, origin, top + 1)
    _fill_down(grid, merged)
    header = [""] * left + options.columns if options.columns else grid[top]
    header = (header + [""] * len(grid[0]))[: len(grid[0])]
    body = {index + 1: grid[index] for index in filled if index > top}
    # In a single column, the header's word again could be a value.
    repeats = [number for number, row in body.items() if row == header and sum(map(bool, row)) > 1]
    for number in repeats:
        del body[number]
    if repeats:
        yield Skipped("repeated header", len(repeats))
    tail = [LastRow(number, body[number][left:]) for number in list(body)[-CLOSING_ROWS:]]
    for number, closing in closing_rows(tail, origin, options.totals, "\t").items():
        del body[number]
        yield closing
    faults = {row + 1: shown.fault for (row, _), shown in corrected.items() if shown.fault}
    for number in sorted(faults.keys() & body.keys()):
        yield Rejected(origin, number, faults[number], "\t".join(body.pop(number)))
    columns, names = {}, column_names(header)
    for (row, index), shown in corrected.items():
        if shown.warning and row + 1 in body:
            yield Notice(shown.warning, origin, row + 1, names[index])
    for index, column in enumerate(names):
        cells = [row[index] or None for row in body.values()]
        if header[index].strip() or any(cells):
            columns[column] = pa.array(cells, pa.string())
    yield Table(origin.sheet or "", pa.table(columns), origin, list(body))


def _find_header_index(
    grid: list[list[str]], first: int, left: int, merged: list[Span], origin: Origin, options: WorkbookOptions
) -> int:
    if options.header:
        if options.header > len(grid) or not any(grid[options.header - 1]):
            raise NeedsOption(f"{origin.at(options.header)} is empty, but the option `header` names it.")
        return options.header - 1
    if options.columns:
        return -1
    top = first + (find_header([row[left:] for row in grid[first : first + SAMPLE_ROWS]]) or 0)
    # A heading that spans columns names a group, and the row below it names the group's columns.
    while top + 1 < len(grid) and any(
        start[0] == end[0] == top and start[1] < end[1] and all(grid[top + 1][start[1] : end[1] + 1])
        for start, end in merged
    ):
        top += 1
    return top


def _fill_down(grid: list[list[str]], merged: list[Span]) -> None:
    """Copy the value of a cell that is merged over several rows into each of these rows."""
    for (top, left), (bottom, _) in merged:
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = grid[top][left]


connector = Connector(
    read, suffixes=(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), options=WorkbookOptions, chosen_by_suffix=True
)
