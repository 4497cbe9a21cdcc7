"""Finds the cells of an OpenDocument workbook that calamine would misread, by a pass over its XML.

calamine rounds integers past 2**53, takes an error for an empty cell, and knows nothing of merged cells or of
the format that shows 7 as 007.
"""

import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from gbsflow.common.safe_xml import iter_xml
from gbsflow.connectors.formats.workbook.xlsx_cells import CellCorrection, check_size
from gbsflow.source import File

Span = tuple[tuple[int, int], tuple[int, int]]

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass
class SheetCorrections:
    """The cells of one sheet that calamine would misread, and its merged ranges."""

    cells: list[CellCorrection] = field(default_factory=list)
    merged: list[Span] = field(default_factory=list)
    rows: int = 0
    width: int = 0


def find_ods_corrections(archive: zipfile.ZipFile, name: str, scratch: Path) -> dict[str, SheetCorrections]:
    """Return the corrections for each sheet, by the sheet's name.

    Also refuses a sheet too large to open, since a few bytes can repeat a cell without end.
    """
    sheets: dict[str, SheetCorrections] = defaultdict(SheetCorrections)
    for row in iter_xml(File(Path(archive.extract("content.xml", scratch)), name), f"{_TABLE}table-row"):
        title = next((table.get(f"{_TABLE}name", "") for table in row.iterancestors(f"{_TABLE}table")), "")
        sheet, column = sheets[title], 0
        rows = range(sheet.rows, sheet.rows + _read_count(row, "rows-repeated"))
        for cell in row:
            columns = range(column, column + _read_count(cell, "columns-repeated"))
            if len(cell) or cell.get(f"{_OFFICE}value-type"):
                sheet.width = max(sheet.width, columns.stop)
                check_size(rows.stop, sheet.width, f'{name}, sheet "{title}"')
                if exact := _exact_text(cell):
                    sheet.cells += [CellCorrection(y, x, exact, None) for y in rows for x in columns]
                height, width = _read_count(cell, "rows-spanned"), _read_count(cell, "columns-spanned")
                if height * width > 1:
                    sheet.merged.append(((rows.start, column), (rows.start + height - 1, column + width - 1)))
            column = columns.stop
        sheet.rows = rows.stop
    return sheets


def _read_count(element: etree._Element, what: str) -> int:
    written = element.get(f"{_TABLE}number-{what}", "")
    return max(1, int(written[:18])) if written.isdecimal() else 1


def _exact_text(cell: etree._Element) -> str | None:
    """Return the text of a long integer, an error or a zero-padded number. None for any other cell."""
    value, is_error = cell.get(f"{_OFFICE}value", ""), cell.get(f"{_CALC}value-type") == "error"
    if not (value or is_error):
        return None
    if re.fullmatch(r"-?\d{16,}", value):
        return value
    shown = "".join(map(str, cell[-1].itertext())).strip() if len(cell) else ""
    return shown if is_error or (shown != value == shown.lstrip("0")) else None
