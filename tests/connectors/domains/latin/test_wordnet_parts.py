import shutil
from pathlib import Path

import pytest
from support.http import files, serve
from support.projects import cache

from gbsflow.connectors.domains.latin import wordnet as latin_wordnet
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.fetch import gather
from gbsflow.services.demo import SAMPLES
from gbsflow.source import Incomplete, Source, Table

SAMPLE = SAMPLES / "latin-wordnet"


@pytest.fixture
def snapshot(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "csv" / "2021-05-24")


def source(folder, found=None):
    found = found or gather([str(folder)], scratch=folder, cache=cache(), suffixes=[".csv"])
    return Source([str(folder)], found, {}, folder, folder, folder)


def rows(folder, table, found=None):
    return [
        (Path(item.origin.file).name, position, row)
        for item in latin_wordnet.read(source(folder, found))
        if isinstance(item, Table) and item.name == table
        for position, row in zip(item.positions.to_pylist(), item.rows.to_pylist(), strict=True)
    ]


def recut(folder, table, size):
    parts = sorted(folder.glob(f"{table}_*.csv"))
    data = b"".join(part.read_bytes() for part in parts)
    for part in parts:
        part.unlink()
    for number, start in enumerate(range(0, len(data), size)):
        (folder / f"{table}_{number}.csv").write_bytes(data[start : start + size])
    return data


@pytest.mark.parametrize("table", ["lemma", "synset"])
@pytest.mark.parametrize("size", [7, 50, 333, 10_000])
def test_a_row_is_placed_in_the_part_where_it_starts(snapshot, table, size):
    expected = [row for *_, row in rows(snapshot, table)]
    data = recut(snapshot, table, size)
    found = rows(snapshot, table)
    assert [row for *_, row in found] == expected
    for name, line, row in found:
        number, offset = divmod(data.index(f"\n{row['id']},".encode()) + 1, size)
        assert name == f"{table}_{number}.csv"
        assert line == (snapshot / name).read_bytes()[:offset].count(b"\n") + 1


def test_a_table_may_be_whole(snapshot):
    (snapshot / "lemma_0.csv").rename(snapshot / "lemma.csv")
    name, line, row = rows(snapshot, "lemma")[0]
    assert (name, line, row["lemma"]) == ("lemma.csv", 2, "beatus")


def test_prosody_is_kept_only_where_it_adds_something(snapshot):
    prosody = {row["lemma"]: row["prosody"] for *_, row in rows(snapshot, "lemma")}
    assert (prosody["beatus"], prosody["miser"]) == ("beātus", None)


@pytest.mark.parametrize("number", [0, 2, 3])
def test_a_missing_part_is_named(snapshot, number):
    recut(snapshot, "synset", 500)
    (snapshot / f"synset_{number}.csv").unlink()
    with pytest.raises(GbsflowError, match=rf"synset_{number}\.csv is missing"):
        rows(snapshot, "synset")


def test_a_full_last_part_shows_that_more_is_missing(snapshot, monkeypatch):
    monkeypatch.setattr(latin_wordnet, "PART_CHARACTERS", (snapshot / "phrase_0.csv").stat().st_size)
    with pytest.raises(GbsflowError, match=r"phrase_1\.csv is missing"):
        rows(snapshot, "phrase")


def test_a_last_part_cut_short_is_an_incomplete_read(snapshot):
    part = snapshot / "synset_1.csv"
    part.write_bytes(part.read_bytes()[:-5])
    assert any(isinstance(item, Incomplete) for item in latin_wordnet.read(source(snapshot)))


def test_a_code_page_is_not_met_with_an_option_that_does_not_exist(snapshot):
    (snapshot / "lemma_0.csv").write_text("id,lemma\n1,aër\n", "cp1252")
    with pytest.raises(GbsflowError, match=r"lemma_0\.csv, line 2: .* is not UTF-8\. Save it as UTF-8\.$"):
        rows(snapshot, "lemma")


def test_a_missing_table_is_named(snapshot):
    (snapshot / "semfield_0.csv").unlink()
    with pytest.raises(GbsflowError, match="no file holds the table semfield"):
        rows(snapshot, "lemma")


def test_of_dated_snapshots_the_newest_is_read(snapshot):
    older = shutil.copytree(snapshot, snapshot.with_name("2019-10-29"))
    (older / "lemma_0.csv").write_text("id,lemma\n1,uetus\n")
    assert rows(snapshot.parent, "lemma") == rows(snapshot, "lemma")
    older.rename(snapshot.with_name("copy"))
    with pytest.raises(GbsflowError, match="Give one snapshot only"):
        rows(snapshot.parent, "lemma")


def test_a_pinned_folder_is_downloaded_once_and_a_corrupt_part_again(snapshot, monkeypatch, tmp_path):
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(latin_wordnet, "PART_CHARACTERS", (snapshot / "synset_0.csv").stat().st_size)
    contents = {f"/0123456789ab/{path.name}": path.read_bytes() for path in snapshot.iterdir()}
    whole = contents["/0123456789ab/synset_1.csv"]
    with serve(files(contents)) as server:
        url = f"{server.url}/0123456789ab/"
        contents["/0123456789ab/synset_1.csv"] = whole[:-9]
        with pytest.raises(FetchError, match=r"synset_1\.csv is corrupt"):
            latin_wordnet.fetch(source(snapshot), url)
        contents["/0123456789ab/synset_1.csv"] = whole
        latin_wordnet.fetch(source(snapshot), url)
        assert len(server.requests) == len(contents) + 1
    cached = latin_wordnet.fetch(source(snapshot), url)
    assert rows(snapshot, "synset", cached) == rows(snapshot, "synset")
