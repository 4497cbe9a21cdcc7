"""A user's own connector, and DataFrames."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.mappings import drawn, write_dataset

import gbsflow
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.stages.read.cells import text_columns

RULES = "nodes: {letter: {entity: Letter, attributes: {shelfmark: mark, pages: pages}}}"
IMPORTS = "from gbsflow.source import *\n"


def with_script(code, connector="odd.py:read"):
    Path("odd.py").write_text(code)
    Path("a.dat").write_text("007 4\n")
    return write_dataset(RULES, f"path: a.dat, connector: '{connector}'")


def test_an_edit_of_the_script_is_a_change(graph):
    for pages in (1, 2):
        gbsflow.ingest(
            with_script(f"def read(source):\n    return [dict(mark='a', pages={pages})]", "odd.py")
        )
    assert drawn(graph) == ['Letter {pages: 2, shelfmark: "a"}']


def test_a_package_offers_a_connector_by_an_entry_point(tmp_path, monkeypatch):
    Path("odd_package.py").write_text(
        f"{IMPORTS}def read(source):\n"
        "    origin = Origin(source.files[0].name)\n"
        "    yield Table('t', [dict(mark='a', pages=1), dict(mark='b', pages='x')], origin, [5, 7])\n"
        "    yield Rejected(origin, 9, 'Torn.')\n"
    )
    Path("odd-1.dist-info").mkdir()
    Path("odd-1.dist-info/METADATA").write_text("Name: odd\nVersion: 1\n")
    entries = "[gbsflow.connectors]\nodd = odd_package:read\nlost = no_such_module:read\n"
    Path("odd-1.dist-info/entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    summary = gbsflow.check(with_script("", "odd"), on_error="quarantine")
    assert (summary.rows.loaded, summary.rows.rejected) == (1, 2)
    assert sorted(finding.examples[0][:13] for finding in summary.violations) == [
        "a.dat, line 7",
        "a.dat, line 9",
    ]
    with pytest.raises(GbsflowError, match='"lost" cannot be loaded'):
        gbsflow.check(with_script("", "lost"))


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("def read(source)", "odd.py line 1: SyntaxError"),
        ("def read(source):\n    yield {}['mark']", "odd.py line 2: KeyError"),
        ("def reed(source): ...", 'no function "read". Did you mean "reed"'),
        ("def read(): ...", "function of one argument"),
        ("read = 1", "function of one argument"),
        ("def read(source): ...", "returned no rows"),
        ("def read(source): yield ['a', 1]", "yielded a list"),
        ("def read(source): yield {'mark': '\\udce9'}", "not valid Unicode"),
        (f"{IMPORTS}def read(source): yield Table('t', [['a']], Origin('a'))", "not a list of dicts"),
        (f"{IMPORTS}def read(source): yield Table('t', [], 'a')", "not an Origin"),
        (f"{IMPORTS}def read(source): yield Table('t', [], Origin('a'), [1])", "0 rows and 1 positions"),
    ],
)
def test_a_faulty_script_is_told_in_a_sentence(code, message):
    with pytest.raises(GbsflowError, match=message):
        gbsflow.check(with_script(code))


def test_a_dataframe_is_a_source(graph):
    mapping = write_dataset(RULES, "")
    frame = pd.DataFrame({"mark": ["007", "NA"], "pages": pd.array([2**53 + 1, None], "Int64")})
    gbsflow.ingest(mapping, frame.set_index("mark"))
    assert drawn(graph) == ['Letter {pages: 9007199254740993, shelfmark: "007"}', 'Letter {shelfmark: "NA"}']
    with pytest.raises(gbsflow.Refused, match=r"post, row 1.*may have lost digits"):
        gbsflow.check(mapping, {"post": frame.astype({"pages": float})})
    with pytest.raises(GbsflowError, match='Two columns are called "mark"'):
        gbsflow.check(mapping, frame[["mark", "mark"]])
    with pytest.raises(UsageError, match="not a Series"):
        gbsflow.check(mapping, frame["mark"])


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        (pd.Series([7, None]), "7"),
        (pd.Series([0.1, None], dtype="float32"), "0.1"),
        (pd.Series([0.1, None], dtype="Float32"), "0.1"),
        (pd.Series([True, None], dtype="boolean"), "true"),
        (pd.Series([np.True_, pd.NA], dtype=object), "true"),
        (pd.Series([" a ", None], dtype="category"), "a"),
        (pd.Series(["1894-03-14", None], dtype="datetime64[ns]"), "1894-03-14"),
        (pd.Series(["1894-03", None], dtype="period[M]"), "1894-03"),
        (pd.Series([np.array(["a", "b"]), []]), "a\nb"),
    ],
)
def test_each_dtype_is_read_as_it_prints(cells, text):
    [(_, column)] = text_columns(cells.to_frame())
    assert column.to_pylist() == [text, None]
