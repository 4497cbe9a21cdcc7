"""Finds the cells of an Excel 97-2003 workbook that calamine would misread, by their formats."""

import io
from pathlib import Path

import xlrd

from gbsflow.connectors.formats.workbook.display import (
    BUILT_IN_FORMATS,
    Epoch,
    SheetCorrections,
    Shown,
    show_number,
)


def find_xls_corrections(path: Path) -> dict[str, SheetCorrections] | None:
    """Return the corrections for each sheet, by the sheet's name. None if the formats cannot be read."""
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # xlrd reports damage through many built-in exceptions.
        return None
    epoch = Epoch(bool(book.datemode), book.user_name.strip() == "Calc")
    codes = BUILT_IN_FORMATS | {
        key: each.format_str for key, each in book.format_map.items() if each.format_str
    }
    styles = {index: codes.get(style.format_key, "") for index, style in enumerate(book.xf_list)}
    sheets = {}
    for sheet in book.sheets():
        cells = {}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    cells[row, column] = Shown(xlrd.error_text_from_code.get(cell.value, "#N/A"))
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and (
                    shown := show_number(float(cell.value), styles.get(cell.xf_index, ""), epoch)
                ):
                    cells[row, column] = shown
        sheets[sheet.name] = SheetCorrections(cells)
    return sheets
