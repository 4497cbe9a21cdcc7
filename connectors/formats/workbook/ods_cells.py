"""Finds the cells of an OpenDocument workbook that calamine would misread, by a pass over its XML.

calamine rounds integers past 2**53, takes an error for an empty cell, and knows nothing of merged cells or of
formats. The file holds the text that each cell shows, which tells what its format does.
"""

import re
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from lxml import etree

from gbsflow.common.safe_xml import iter_xml
from gbsflow.connectors.formats.workbook.display import (
    DECORATED,
    YEARLESS,
    Kind,
    SheetCorrections,
    Shown,
    calendar_day,
    check_size,
    date_text,
    show_result,
)
from gbsflow.source import File

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[\s.,'’]\d{3})+")
_ORDINAL_TO_JULIAN_DAY = 1_721_425


@dataclass
class _Sheet(SheetCorrections):
    rows: int = 0
    width: int = 0


def find_ods_corrections(archive: zipfile.ZipFile, name: str, scratch: Path) -> dict[str, SheetCorrections]:
    """Return the corrections for each sheet, by the sheet's name.

    Also refuses a sheet too large to open, since a few bytes can repeat a cell without end.
    """
    sheets: dict[str, _Sheet] = defaultdict(_Sheet)
    for row in iter_xml(File(Path(archive.extract("content.xml", scratch)), name), f"{_TABLE}table-row"):
        title = next((table.get(f"{_TABLE}name", "") for table in row.iterancestors(f"{_TABLE}table")), "")
        sheet, column = sheets[title], 0
        rows = range(sheet.rows, sheet.rows + _read_count(row, "rows-repeated"))
        for cell in row:
            columns = range(column, column + _read_count(cell, "columns-repeated"))
            if len(cell) or cell.get(f"{_OFFICE}value-type"):
                sheet.width = max(sheet.width, columns.stop)
                check_size(rows.stop, sheet.width, f'{name}, sheet "{title}"')
                if shown := _show_cell(cell):
                    sheet.cells |= {(y, x): shown for y in rows for x in columns}
                height, width = _read_count(cell, "rows-spanned"), _read_count(cell, "columns-spanned")
                if height * width > 1:
                    sheet.merged.append(((rows.start, column), (rows.start + height - 1, column + width - 1)))
            column = columns.stop
        sheet.rows = rows.stop
    return dict(sheets)


def _read_count(element: etree._Element, what: str) -> int:
    written = element.get(f"{_TABLE}number-{what}", "")
    return max(1, int(written[:18])) if written.isdecimal() else 1


def _show_cell(cell: etree._Element) -> Shown | None:
    value, day = cell.get(f"{_OFFICE}value", ""), cell.get(f"{_OFFICE}date-value")
    is_error = cell.get(f"{_CALC}value-type") == "error"
    if not (value or day or is_error):
        return None
    if re.fullmatch(r"-?\d{16,}", value):
        return Shown(value)
    text = "".join(map(str, cell[-1].itertext())).strip() if len(cell) else ""
    if is_error:
        return Shown(text)
    if day:
        return _show_date(day, text, has_julian=cell.get(f"{_CALC}value-type") is not None)
    if text != value and cell.get(f"{_OFFICE}value-type") != "currency":
        digits = re.search(r"\d(.*\d)?", text)
        is_value = digits and value.isdecimal() and re.sub(r"\D", "", text).lstrip("0") == value.lstrip("0")
        is_code = digits and re.match(r"0\d|\d+\D", digits[0]) and not _GROUPED.fullmatch(digits[0])
        if is_value and is_code and not re.fullmatch(r"0[.,]0+", text):
            return Shown(text)
        if digits and re.search(r"%|(?![eE][+-]\d)[^\W\d]", text):
            return Shown(warning=DECORATED)
    with suppress(ValueError):
        return show_result(float(value)) if cell.get(f"{_TABLE}formula") else None
    return None


def _show_date(stored: str, text: str, has_julian: bool) -> Shown | None:
    try:
        gregorian = date.fromisoformat(stored[:10])
    except ValueError:
        return Shown(text or None, "The date is not of the years 1 to 9999, so the text shown was read.")
    day = calendar_day(gregorian.toordinal() + _ORDINAL_TO_JULIAN_DAY, has_julian)
    numbers = re.findall(r"\d+", text)
    parts = len(numbers) + bool(re.search(r"[^\W\d]{3}", text))
    kind: Kind = "day"
    if 0 < parts < 3 and all(len(number) <= 4 for number in numbers):
        years = {day[0], day[0] % 100} - ({day[2]} if parts > 1 else set())
        if years.isdisjoint(map(int, numbers)):
            return Shown(warning=YEARLESS)
        kind = "year" if parts == 1 else "month"
    if kind == "day" and day == (gregorian.year, gregorian.month, gregorian.day):
        return None
    return Shown(date_text(day, kind) + (stored[10:].removesuffix("T00:00:00") if kind == "day" else ""))
