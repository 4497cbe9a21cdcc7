import zipfile
from datetime import date, datetime

import pytest
from support.sources import read_with, write_ods, write_xlsx, zipped

from gbsflow.connectors.formats.workbook import connector
from gbsflow.errors import GbsflowError

HEADER = ["Shelfmark", "Author", "Pages"]
BODY = [["007", "NA", 3], ["A 2", "Zoë\nLee", 2.5]]
ROWS = [
    {"Shelfmark": "007", "Author": "NA", "Pages": "3"},
    {"Shelfmark": "A 2", "Author": "Zoë\nLee", "Pages": "2.5"},
]


@pytest.fixture(params=["xlsx", "ods"])
def either(request, tmp_path):
    write = write_xlsx if request.param == "xlsx" else write_ods
    return lambda **sheets: write(tmp_path / f"a.{request.param}", **sheets)


@pytest.fixture
def xlsx(tmp_path):
    return lambda rows, edit=None, **more: write_xlsx(tmp_path / "a.xlsx", edit, Letters=rows, **more)


def patched(path, edits):
    """The workbook with edits to its first sheet that the writers cannot make."""
    sheet = "content.xml" if path.suffix == ".ods" else "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in edits.items():
        assert old in parts[sheet]
        parts[sheet] = parts[sheet].replace(old, new, 1)
    path.write_bytes(zipped(parts))
    return path


@pytest.mark.parametrize(
    ("grid", "numbers"),
    [
        ([HEADER, *BODY], [2, 3]),
        ([["Letters of the estate"], [], HEADER, BODY[0], [], BODY[1]], [4, 6]),
        ([[], *([None, *row] for row in [HEADER, *BODY])], [3, 4]),
        ([HEADER, BODY[0], HEADER, BODY[1]], [2, 4]),
    ],
    ids=["clean", "title and gaps", "offset", "header again"],
)
def test_layouts_give_the_same_rows_with_their_true_numbers(either, grid, numbers):
    path = either(Letters=grid)
    result = read_with(connector, path)
    assert result.rows == ROWS
    assert result.places == [f'{path.name}, sheet "Letters", row {number}' for number in numbers]


def test_dates_are_written_in_iso_form(either):
    result = read_with(connector, either(S=[["a", "b"], [date(1950, 3, 4), "4 March 1850"]]))
    assert result.rows == [{"a": "1950-03-04", "b": "4 March 1850"}]


def test_a_totals_row_needs_a_decision(either):
    path = either(S=[HEADER, *BODY, ["Total", None, 5.5]])
    assert "row 4: This row at the end looks like totals" in read_with(connector, path).rejected[0]
    assert read_with(connector, path, totals="skip").counts == {"totals row": 1}
    assert len(read_with(connector, path, totals="keep").rows) == 3


def test_options_place_or_supply_the_header(either):
    assert read_with(connector, either(S=[["x", "y", "z"], HEADER, *BODY]), header=2).rows == ROWS
    assert read_with(connector, either(S=BODY), columns=HEADER).rows == ROWS


def test_cells_are_read_as_the_sheet_shows_them(xlsx):
    def edit(sheet):
        for reference, code in {"A2": "000", "B2": "mmm-yy", "C2": "yyyy", "G2": "000"}.items():
            sheet[reference].number_format = code

    day = date(1950, 3, 1)
    path = xlsx([list("abcdefg"), [7, day, day, 1234567, datetime(1950, 3, 1, 9, 30), "#N/A"]], edit)
    rows = read_with(connector, patched(path, {"1234567": "9007199254740993"})).rows
    assert list(rows[0].values()) == [
        "007",
        "1950-03",
        "1950",
        "9007199254740993",
        "1950-03-01T09:30:00",
        "#N/A",
    ]


def test_a_formula_gives_its_result_or_is_rejected(xlsx):
    path = xlsx([["a", "b"], ["x", "=1+1"]])
    assert "row 2: The formula in B2 has never been calculated" in read_with(connector, path).rejected[0]
    assert read_with(connector, patched(path, {"</f><v></v>": "</f><v>2</v>"})).rows == [{"a": "x", "b": "2"}]


def test_merged_cells(xlsx):
    def edit(sheet):
        for span in ("A1:A2", "B1:C1", "A3:A4"):
            sheet.merge_cells(span)

    path = xlsx([["Author", "Letter"], [None, "Place", "Pages"], ["Ada", "Bath", 1], [None, "York", 2]], edit)
    assert read_with(connector, path).rows == [
        {"Author": "Ada", "Place": "Bath", "Pages": "1"},
        {"Author": "Ada", "Place": "York", "Pages": "2"},
    ]


def test_hidden_sheets_are_read_only_by_name(xlsx):
    path = xlsx([HEADER, *BODY], lambda sheet: setattr(sheet, "sheet_state", "hidden"), Open=[["a"], ["1"]])
    result = read_with(connector, path)
    assert (result.tables, result.counts) == (["Open"], {"hidden sheets not read": 1})
    assert read_with(connector, path, sheet="letters ").rows == ROWS
    with pytest.raises(GbsflowError, match=r'no sheet "Leters"\. Did you mean "Letters"'):
        read_with(connector, path, sheet="Leters")


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_laid_out(xlsx):
    path = xlsx([HEADER], lambda sheet: sheet.cell(1_000_000, 16_000, "x"))
    with pytest.raises(GbsflowError, match="over the limit of 50,000,000 cells"):
        read_with(connector, path)


def test_content_decides_the_format(xlsx):
    path = xlsx([HEADER, *BODY])
    assert read_with(connector, path.rename(path.with_suffix(".xls"))).rows == ROWS
    for content in (b"", b"a,b\n1,2\n", path.with_suffix(".xls").read_bytes()[:900]):
        path.write_bytes(content)
        with pytest.raises(GbsflowError, match=r"a\.xlsx is damaged or is not a workbook"):
            read_with(connector, path)


def test_footnotes_are_no_records(tmp_path):
    rows = [
        ["Name", "Pages"],
        ["Ada", 2],
        ["Notes on tea", None],
        ["Total", 2],
        [],
        ["Source: the card index"],
    ]
    path = write_xlsx(tmp_path / "a.xlsx", Letters=rows)
    assert len(read_with(connector, path).rejected) == 2
    assert [row["Name"] for row in read_with(connector, path, totals="skip").rows] == ["Ada", "Notes on tea"]


def test_opendocument_cells_are_read_as_shown(tmp_path):
    calc = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    edits = {
        "<text:p>7<": "<text:p>007<",
        "><text:p>Ada": ' table:number-rows-spanned="2"><text:p>Ada',
        "><text:p>#N/A": f' office:string-value="" xmlns:c="{calc}" c:value-type="error"><text:p>#N/A',
    }
    rows = [["Name", "No", "Words"], ["Ada", 7, 2**53 + 1], [None, 8, "#N/A"]]
    assert read_with(connector, patched(write_ods(tmp_path / "a.ods", Letters=rows), edits)).rows == [
        {"Name": "Ada", "No": "007", "Words": "9007199254740993"},
        {"Name": "Ada", "No": "8", "Words": "#N/A"},
    ]


def test_opendocument_repeats_are_limited(tmp_path):
    edits = {"<table:table-row>": '<table:table-row table:number-rows-repeated="999999999">'}
    with pytest.raises(GbsflowError, match="over the limit"):
        read_with(connector, patched(write_ods(tmp_path / "a.ods", Letters=[["a"]]), edits))
