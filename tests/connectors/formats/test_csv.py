import csv
import io
from dataclasses import dataclass, field

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from gbsflow.connectors.formats.csv import DelimitedOptions, read_file
from gbsflow.connectors.formats.csv import blocks as csv_blocks
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Rejected, Skipped, Table

CLEAN = 'Id,Name,Pages\nA1,Émile,3\nA2,"Hello, you",\n'
ROWS = [{"Id": "A1", "Name": "Émile", "Pages": "3"}, {"Id": "A2", "Name": "Hello, you"}]
quick = settings(max_examples=100)


@dataclass
class Result:
    rows: list = field(default_factory=list)
    lines: list = field(default_factory=list)
    rejected: dict = field(default_factory=dict)
    skipped: list = field(default_factory=list)


@pytest.fixture
def read(tmp_path):
    def read(text, name="t.csv", **options):
        (tmp_path / name).write_bytes(text.encode())
        result = Result()
        for item in read_file(File(tmp_path / name, name), DelimitedOptions(**options)):
            if isinstance(item, Table) and len(item.rows):
                assert item.name == "t"
                result.rows += [{k: v for k, v in row.items() if v} for row in item.rows.to_pylist()]
                result.lines += item.positions.to_pylist()
            elif isinstance(item, Rejected):
                result.rejected[item.position] = item.reason
            elif isinstance(item, Skipped):
                result.skipped.append(item)
        return result

    return read


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (CLEAN, [2, 3]),
        ("\ufeff" + CLEAN.rstrip(), [2, 3]),
        (CLEAN.replace("\n", "\r"), [2, 3]),
        (CLEAN.replace("\n", "\r\n", 2), [2, 3]),
        ("Id;Name;Pages\nA1;Émile;3\nA2;Hello, you;\n", [2, 3]),
        ("Id\tName\tPages\nA1\tÉmile\t3\nA2\tHello, you\t\n", [2, 3]),
        ("sep=:\nId:Name:Pages\nA1:Émile:3\nA2:Hello, you:\n", [3, 4]),
        ('Id , Name,Pages\nA1,Émile,3\nA2, "Hello, you" ,\n', [2, 3]),
        ("Letters,,\n,,\n" + CLEAN, [4, 5]),
        ("Letters, 1890\n\n" + CLEAN, [4, 5]),
        ("# Source: the attic, box 3, top\n" + CLEAN, [3, 4]),
        ("Exported by:,Ann\nYear:,1999\n" + CLEAN, [4, 5]),
        ("Letter,,Size\n" + CLEAN, [3, 4]),
        ("```csv\n" + CLEAN + "```\n", [3, 4]),
        (CLEAN.replace("3\n", "3\n\n  \n, ,\n") + ",,\n\n", [2, 6]),
        (CLEAN.replace("\n", ",\n"), [2, 3]),
        (CLEAN.replace("\n", ",\n", 1), [2, 3]),
        (CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1), [2, 3]),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, text, lines):
    assert read(text) == Result(ROWS, lines)


def test_values_survive_as_written(read):
    values = ["NA", "null", "nan", "007", "9007199254740993", "a\r\nb", 'say "x"', "`", "k" * 20_000, "\0"]
    text = io.StringIO()
    csv.writer(text).writerows([["n", "value"], *enumerate(values)])
    assert [row["value"] for row in read(text.getvalue()).rows] == values


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("a;b\n1,5;2,5\n", [{"a": "1,5", "b": "2,5"}]),
        ("a,b\n1,x;y;z\n2,x;y;z\n", [{"a": "1", "b": "x;y;z"}, {"a": "2", "b": "x;y;z"}]),
        ("a\nx;y\nz\nw\n", [{"a": "x;y"}, {"a": "z"}, {"a": "w"}]),
        ("a,A ,\n1,2,3\n", [{"a (1)": "1", "A (2)": "2", "column 3": "3"}]),
        (",a\nx,y\n", [{"column 1": "x", "a": "y"}]),
        ("#,a\n1,y\n", [{"#": "1", "a": "y"}]),
        ("a,1990,1991\nx,y,z\n", [{"a": "x", "1990": "y", "1991": "z"}]),
        ('a,b\n5" disk,"Ave" he said\n', [{"a": '5" disk', "b": '"Ave" he said'}]),
        ("a,b\n", []),
    ],
)
def test_layouts_that_could_mislead(read, text, rows):
    result = read(text)
    assert (result.rows, result.rejected) == (rows, {})


def test_ragged_rows_are_rejected_even_if_the_surplus_is_empty(read):
    text = CLEAN + "A3,Hello, you,\nA4,Ann\nA5,Bob,1\n"
    result = read(text)
    assert result.lines == [2, 3, 6]
    assert "4 cells where the table has 3" in result.rejected[4]
    assert "pad_rows" in result.rejected[5]
    assert read(text, pad_rows=True).lines == [2, 3, 5, 6]


def test_an_unclosed_quote_swallows_no_row(read):
    text = 'a,b\n1,"open\n2,x\n3,"closed"\n'
    result = read(text)
    assert (result.lines, list(result.rejected)) == ([3, 4], [2])
    assert read(text, quotes=False).rows[0] == {"a": "1", "b": '"open'}


def test_ditto_marks_between_tabs_swallow_no_row(read):
    text = 'a\tb\n1\tRome\n2\t"\n3\t"\n'
    assert "quotes: false" in read(text, "t.tsv").rejected[3]
    assert read(text, "t.tsv", quotes=False).lines == [2, 3, 4]


def test_a_totals_row_takes_an_option(read):
    text = CLEAN + "Total,,3\n\n"
    assert "totals: skip" in read(text).rejected[4]
    assert read(text, totals="skip") == Result(ROWS, [2, 3], {}, [Skipped("totals row")])
    assert read(text, totals="keep").lines == [2, 3, 4]


def test_footnotes_go_with_the_totals(read):
    text = CLEAN + "Total,,3\n,,\nSource: the cards,,\n"
    assert sorted(read(text).rejected) == [4, 6]
    assert read(text, totals="skip").rows == ROWS


def test_options_as_the_command_line_gives_them(read):
    assert read("1,2\n", columns="a,b").rows == [{"a": "1", "b": "2"}]
    for options in ({"header": "9" * 20}, {"encoding": "punycode"}):
        with pytest.raises(GbsflowError, match=r"option `header`|not an encoding"):
            read(CLEAN, **options)


def test_files_joined_end_to_end(read):
    assert read(f"{CLEAN}\ufeff{CLEAN}") == Result(ROWS * 2, [2, 3, 5, 6], {}, [Skipped("repeated header")])


def test_options_settle_the_layout(read):
    assert read("x y\na b\n1 2\n", header=2, delimiter=" ").rows == [{"a": "1", "b": "2"}]
    assert read("1;2\n", columns=["a", "b"]) == Result([{"a": "1", "b": "2"}], [1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n \n", "the file is empty"),
        ("x" * 2000, "line 1: the row is longer than the limit"),
        ("a,b\n1,2\n3," + "x" * 2000, "line 3: the row is longer than the limit"),
        ('a,b\n1,"' + "x\n" * 2000, "line 2: .* never closed"),
    ],
)
def test_refusals(read, monkeypatch, text, message):
    monkeypatch.setattr(csv_blocks, "MAX_ROW_BYTES", 1000)
    with pytest.raises(GbsflowError, match=message):
        read(text)


@quick
@given(
    rows=st.lists(st.lists(st.text('aé", \r\n', max_size=5), min_size=2, max_size=2), max_size=8),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    block=st.sampled_from([1, 7, 1000]),
)
def test_whatever_is_written_is_read_back_with_its_line(read, monkeypatch, rows, end, block):
    monkeypatch.setattr(csv_blocks, "BLOCK_BYTES", block)
    text, expected = "n,a,b" + end, Result()
    for a, b in rows:
        expected.lines.append(len(text.splitlines()) + 1)
        expected.rows.append({key: cell for key, cell in {"n": "1", "a": a, "b": b}.items() if cell})
        line = io.StringIO()
        csv.writer(line).writerow([1, a, b])
        assume(not csv_blocks._encloses_rows(line.getvalue().encode(), b",", 3))
        text += line.getvalue()[:-2] + end
    assert read(text) == expected


@quick
@given(body=st.text('a,"\r\n ', max_size=30), block=st.sampled_from([1, 5, 1000]))
def test_arrow_and_the_row_by_row_parser_agree(read, monkeypatch, body, block):
    text = "x,y\n1,2\n" + body
    with monkeypatch.context() as patch:
        patch.setattr(csv_blocks, "_parse_regular", lambda *_: None)
        expected = read(text, header=1, delimiter=",")
    with monkeypatch.context() as patch:
        patch.setattr(csv_blocks, "BLOCK_BYTES", block)
        assert read(text, header=1, delimiter=",") == expected
