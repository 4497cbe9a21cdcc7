"""Numbers and dates as a workbook's cells show them."""

from datetime import date

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sources import read_with, write_xlsx

from gbsflow.connectors.formats.workbook import connector
from gbsflow.connectors.formats.workbook.display import Epoch, show_number
from gbsflow.connectors.formats.workbook.ods_cells import _show_date


@pytest.fixture(params=["xlsx", "xls"])
def read_cell(request, tmp_path):
    def read_cell(value, code):
        path = tmp_path / f"a.{request.param}"
        if request.param == "xlsx":
            write_xlsx(path, lambda sheet: setattr(sheet["A2"], "number_format", code), S=[["a"], [value]])
        else:
            sheet = (book := xlwt.Workbook()).add_sheet("S")
            sheet.write(0, 0, "a")
            sheet.write(1, 0, value, xlwt.easyxf(num_format_str=code))
            book.save(path)
        return read_with(connector, path)

    return read_cell


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (42, "0000", "0042"),
        (42, '"Inv. "000', "Inv. 042"),
        (4512, r"000\-000", "004-512"),
        (4512, "#,##0.00", "4512"),
        (4512, r"#\ ##0", "4512"),
        (0.1 + 0.2, "General", "0.3"),
        (-365, "yyyy-mm-dd", "1898-12-30"),
        (-364.5, "yyyy-mm-dd hh:mm", "1898-12-30T12:00:00"),
        (-365, "mmm yyyy", "1898-12"),
        (1, "dd/mm/yyyy", "1900-01-01"),
        (18323, "yyyy", "1950"),
        (0.5, "hh:mm", "12:00:00"),
    ],
)
def test_a_cell_is_read_as_shown(read_cell, value, code, text):
    result = read_cell(value, code)
    assert (result.rows, result.notices) == ([{"a": text}], [])


@pytest.mark.parametrize(("value", "code"), [(0.25, "0%"), (3, '0" kg"'), (45000, "d-mmm")])
def test_a_cell_that_shows_something_else_is_named(read_cell, value, code):
    assert 'sheet "S", row 2, column "a": The cell' in read_cell(value, code).notices[0]


@settings(derandomize=True)
@given(st.dates(date(1582, 10, 15), date(1900, 2, 28)))
def test_an_early_date_of_libreoffice_reads_back_as_itself(day):
    serial = float((day - date(1899, 12, 30)).days)
    assert show_number(serial, "dd/mm/yyyy", Epoch(is_libreoffice=True)).text == day.isoformat()


@pytest.mark.parametrize(
    ("stored", "shown", "text"),
    [
        ("1582-10-14", "04/10/1582", "1582-10-04"),
        ("1931-05-01", "May 31", "1931-05"),
        ("1931-05-01", "1931", "1931"),
    ],
)
def test_an_opendocument_date_is_read_as_shown(stored, shown, text):
    assert _show_date(stored, shown, has_julian=True).text == text
