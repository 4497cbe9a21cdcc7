import gzip
import hashlib
import io
import tarfile
from pathlib import Path

import pytest
from support.projects import cache
from support.sources import zipped

from gbsflow.errors import GbsflowError
from gbsflow.fetch import SuffixFilter, archives, gather


@pytest.fixture(autouse=True)
def work(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def write(name, content=b"x"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            if isinstance(content, str):
                entry.type, entry.linkname = tarfile.SYMTYPE, content
                archive.addfile(entry)
            else:
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def found(*locations, **settings):
    files = gather(locations, scratch=Path("scratch"), cache=cache(), suffixes=[".csv"], **settings)
    return [(file.name, file.path.read_bytes()) for file in files]


def names(*locations):
    return [name for name, _ in found(*locations)]


PACKERS = pytest.mark.parametrize(("archive", "pack"), [("a.zip", zipped), ("a.tar.gz", tarred)])


def test_a_folder_gives_its_wanted_files_in_natural_order():
    for name in ["p_10.csv", "p_2.CSV", "sub/q.csv", "notes.txt", ".hidden.csv", "~$p_2.csv", ".git/x.csv"]:
        write(f"in/{name}")
    Path("in/sub/loop").symlink_to("..")
    assert names("in") == ["in/p_2.CSV", "in/p_10.csv", "in/sub/q.csv"]


def test_named_files_and_globs_need_no_known_suffix_and_come_once():
    for name in ["a.dat", "b.dat", "c [1].csv"]:
        write(name)
    assert names("b.dat", "*.dat", "c [1].csv", "./b.dat") == ["b.dat", "a.dat", "c [1].csv"]
    assert names("*") == ["c [1].csv"]


@pytest.mark.parametrize(
    ("location", "message"),
    [
        ("in/leters.txt", 'in/leters.txt does not exist. Did you mean "letters.txt"'),
        ("in/*.csv", "No file matches"),
        ("in", "in holds no file ending in .csv"),
        ("ftp://me:secret@127.0.0.1/a.csv", "^ftp://127.0.0.1/a.csv cannot be fetched"),
    ],
)
def test_finding_nothing_is_an_error(location, message):
    write("in/letters.txt")
    with pytest.raises(GbsflowError, match=message):
        found(location)


def test_a_local_checksum_is_verified():
    write("a.csv")
    assert found("a.csv", sha256=hashlib.sha256(b"x").hexdigest().upper()) == [("a.csv", b"x")]
    with pytest.raises(GbsflowError, match="corrupt or has changed"):
        found("a.csv", sha256="0" * 64)


@PACKERS
def test_archives_are_opened_inside_folders_and_each_other(archive, pack):
    members = {"t.csv": b"1", "__MACOSX/._t.csv": b"", "in.zip": zipped({"u.csv.gz": gzip.compress(b"2")})}
    write(f"in/{archive}", pack(members))
    assert found("in") == [(f"in/{archive}/in.zip/u.csv.gz", b"2"), (f"in/{archive}/t.csv", b"1")]


@PACKERS
def test_a_fragment_takes_one_folder_with_or_without_the_wrapper(archive, pack):
    write(archive, pack({"repo-1/csv/2021/t.csv": b"new", "repo-1/csv/2021-old/t.csv": b"old"}))
    expected = [(f"{archive}/repo-1/csv/2021/t.csv", b"new")]
    assert found(f"{archive}#csv/2021") == found(f"{archive}#repo-1/csv/2021/") == expected
    with pytest.raises(GbsflowError, match="#csv/2022 holds no file"):
        found(f"{archive}#csv/2022")


@PACKERS
@pytest.mark.parametrize("member", ["../../out.csv", "..\\..\\out.csv", "{here}/out.csv"])
def test_an_archive_writes_nothing_outside_its_folder(archive, pack, member):
    write(archive, pack({member.format(here=Path.cwd()): b"x"}))
    with pytest.raises(GbsflowError, match="points outside the archive"):
        found(archive)
    assert not Path("out.csv").exists()


def test_links_in_an_archive_are_not_followed():
    write("private.csv")
    write("a.tgz", tarred({"t.csv": "../../private.csv"}))
    with pytest.raises(GbsflowError, match="is a link"):
        found("a.tgz")


@pytest.mark.parametrize(
    ("archive", "pack"),
    [("a.zip", zipped), ("a.tar.gz", tarred), ("a.csv.gz", lambda members: gzip.compress(members["t.csv"]))],
)
def test_expansion_is_limited(archive, pack, monkeypatch):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 1 << 20)
    write(archive, pack({"t.csv": bytes(4 << 20)}))
    with pytest.raises(GbsflowError, match="expands to more than 1 MiB"):
        found(archive)
    assert sum(path.stat().st_size for path in Path("scratch").rglob("*.csv")) <= 1 << 20


def test_nesting_is_limited():
    content = zipped({"t.csv": b"x"})
    for _ in range(archives.MAX_DEPTH):
        content = zipped({"a.zip": content})
    write("a.zip", content)
    with pytest.raises(GbsflowError, match="nested more than 4 deep"):
        found("a.zip")


@PACKERS
@pytest.mark.parametrize("keep", [0, 40, -4])
def test_an_archive_cut_short_is_refused(archive, pack, keep):
    write(archive, pack({"t.csv": b"a,b\n" * 500})[:keep])
    with pytest.raises(GbsflowError, match="is damaged"):
        found(archive)


def test_a_txt_file_is_a_table_only_where_there_is_no_other():
    for name in ("mixed/a.csv", "mixed/README.txt", "plain/stops.txt"):
        write(name)
    tables = SuffixFilter([".csv", ".tsv"], fallback=[".txt"])
    files = gather(["mixed", "plain"], scratch=Path("scratch"), cache=cache(), suffixes=tables)
    assert [file.path.name for file in files] == ["a.csv", "stops.txt"]
