from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from support.sources import read_with

from gbsflow.connectors.formats.parquet import connector
from gbsflow.dates import Point, read_date
from gbsflow.errors import GbsflowError


@pytest.fixture
def read(tmp_path):
    def save_and_read(column):
        pq.write_table(pa.table({"a": column}), tmp_path / "t.parquet")
        return read_with(connector, tmp_path / "t.parquet").rows

    return save_and_read


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        (pa.array([9007199254740993, None]), ["9007199254740993", None]),
        (pa.array([2**64 - 1], pa.uint64()), ["18446744073709551615"]),
        (pa.array([3.0, 0.1, float("nan")], pa.float32()), ["3", "0.1", None]),
        (pa.array([Decimal("1.10")]), ["1.10"]),
        (pa.array(["007", "NA"]).dictionary_encode(), ["007", "NA"]),
        (pa.array([True, False]), ["true", "false"]),
        (pa.array([date(1894, 3, 4)]), ["1894-03-04"]),
        (pa.array([datetime(1894, 3, 4), datetime(1894, 3, 4, 9)]), ["1894-03-04", "1894-03-04T09:00:00"]),
        (pa.array([["x", "y"], []]), ["x\ny", None]),
        (pa.array(["é".encode(), b"\xff"]), ["é", "ff"]),
        (pa.array([], pa.string()), []),
    ],
)
def test_values_as_text(read, column, texts):
    assert [row.get("a") for row in read(column)] == texts


def test_structs_and_maps_become_columns(read):
    assert read(pa.array([{"b": {"c": 1}}]))[0]["a.b.c"] == "1"
    assert read(pa.array([[("k", "v")]], pa.map_(pa.string(), pa.string())))[0]["a.k"] == "v"


def test_days_before_the_common_era_keep_their_year(read):
    ides, year_zero = -735_160, -719_528
    rows = read(pa.array([ides, year_zero], pa.date32()))
    assert [read_date(row["a"]).start for row in rows] == [Point(-44, 3, 15), Point(-1, 1, 1)]


def test_a_damaged_file_is_refused(tmp_path):
    (tmp_path / "t.parquet").write_bytes(b"PAR1 and no more")
    with pytest.raises(GbsflowError, match=r"t\.parquet cannot be read as Parquet"):
        read_with(connector, tmp_path / "t.parquet")
