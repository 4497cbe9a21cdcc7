"""A file that is damaged stops the run, and whatever a run deletes is reported by file."""

import json
import random
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from support.catalogues import binary, record
from support.http import Reply, in_turn, serve
from support.offline import claims, load, table, write_files, write_mapping
from support.projects import state_folder
from support.sources import write_xlsx, zipped

import gbsflow
from gbsflow.stages.validate.renames import match_files

SHELF = {"large.csv": table("L", 40), "small.csv": table("S", 3)}
DAMAGED = {
    "header only": "mark,title\n",
    "nothing": "",
    "other header": "colour,size\nred,4\n",
    "column lost": "mark\nS0\nS1\nS2\n",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    write_mapping()
    write_files("shelf", SHELF)


def deleted(summary):
    return [(each.file, each.nodes, each.attributes) for each in summary.deleted]


@pytest.mark.parametrize("recorded", [True, False], ids=["parts recorded", "origins only"])
@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_file_stops_the_run_under_another_path_too(damage, recorded):
    first = load()
    assert not first.warnings
    if not recorded:
        for name in ("parts.json", "inventory.json"):
            (state_folder().claims(first.run) / name).unlink()
    Path("copy.zip").write_bytes(zipped(SHELF | {"small.csv": DAMAGED[damage]}))
    with pytest.raises(gbsflow.GbsflowError, match=r"copy\.zip/small\.csv"):
        load("copy.zip")


def test_a_check_and_a_piece_warn_and_the_flag_allows():
    load()
    write_files("shelf", {"small.csv": "mark,title\n"})
    checked = gbsflow.check("post.yaml")
    assert deleted(checked) == [("shelf/small.csv", 3, 0)]
    for summary in (checked, load(mode="pieces")):
        assert "shelf/small.csv gave nodes" in summary.warnings[0]
    with pytest.raises(gbsflow.Refused, match=r"small\.csv gave nodes"):
        load()
    assert deleted(load(allow_deletions=True)) == [("shelf/small.csv", 3, 0)]
    assert load(force=True).warnings == ["No node or arc comes from shelf/small.csv."]


def test_a_file_of_repeats_gives_nodes_and_may_be_removed():
    write_files("shelf", {"more.csv": table("L", 2)})
    assert not load().warnings
    write_files("shelf", {"more.csv": "mark,title\n"})
    with pytest.raises(gbsflow.Refused, match=r"more\.csv"):
        load()
    for name in ("more.csv", "small.csv"):
        Path("shelf", name).unlink()
    assert deleted(load()) == [("shelf/small.csv", 3, 0)]


def test_an_emptied_sheet_stops_the_run_and_a_removed_one_does_not():
    large, small = ([line.split(",") for line in text.splitlines()] for text in SHELF.values())
    write_xlsx(Path("v1.xlsx"), large=large, small=small, blank=[])
    assert not load("v1.xlsx").warnings
    write_xlsx(Path("final.xlsx"), large=large, small=[])
    with pytest.raises(gbsflow.Refused, match=r'final\.xlsx, sheet "small" gave'):
        load("final.xlsx")
    write_xlsx(Path("final.xlsx"), large=large)
    assert [str(each) for each in load("final.xlsx").deleted] == ['v1.xlsx, sheet "small": 3 nodes']


@pytest.mark.parametrize(
    ("earlier", "present", "pairs"),
    [
        ("old/a/x.csv old/b/x.csv", "new/b/x.csv new/a/x.csv", [(0, 1), (1, 0)]),
        ("p1-2031-01-05.csv p2-2031-01-05.csv", "p1-2031-01-06.csv p2-2031-01-06.csv.gz", [(0, 0), (1, 1)]),
        ("2031-01-05.csv 2031-01-06.csv", "2031-01-06.csv 2031-01-07.csv", [(1, 0)]),
        ("a/x.csv b/x.csv", "a/x.csv c/x.csv", [(0, 0)]),
        ("x.csv y.csv", "https://h.example/x.csv?v=b https://h.example/z.csv", [(0, 0)]),
    ],
)
def test_files_are_recognised_by_the_end_of_their_names(earlier, present, pairs):
    earlier, present = earlier.split(), present.split()
    assert match_files(earlier, present) == {earlier[old]: present[new] for old, new in pairs}


def test_a_broken_record_in_a_package_is_rejected_and_deletes_nothing():
    lom = "<lom><general><title><string>Knots {}</string></title></general></lom>"
    manifest = "<manifest identifier='k'><organizations/><resources/></manifest>"
    files = {f"{n}.xml": lom.format(n) for n in range(9)} | {"imsmanifest.xml": manifest, "p.html": "<p>"}
    write_files("course", files)
    assert not load("course", dataset="learning").warnings
    write_files("course", {"4.xml": lom[:30]})
    summary = load("course", dataset="learning", on_error="quarantine")
    assert (summary.rows.rejected, summary.deleted) == (1, [])
    write_files("course", {"4.xml": ""})
    with pytest.raises(gbsflow.Refused, match=r"4\.xml gave nodes"):
        load("course", dataset="learning")


def test_a_mark_of_deletion_may_leave_a_file_without_nodes():
    Path("marc").mkdir()
    for n in range(9):
        Path(f"marc/{n}.mrc").write_bytes(binary(record(f"001 n{n}", f"245 10$aTides {n}")))
    load("marc", dataset="library")
    mark = record("001 n4", kind="dam")
    Path("marc/marks.mrc").write_bytes(binary(mark))
    summary = load("marc", dataset="library")
    assert ([each.file for each in summary.deleted], summary.warnings) == (["marc/4.mrc"], [])


def test_a_transfer_without_a_length_deletes_only_once_a_second_confirms_it():
    whole, short = (Reply(table("L", n), headers={"ETag": '"1"'}, has_length=False) for n in (40, 37))
    with serve(in_turn(whole, short, whole, short)) as server:
        url = f"{server.url}/letters.csv"
        load(url)
        assert len(server.requests) == 1
        cut = load(url)
        assert (cut.deleted, claims().nodes) == ([], 40)
        assert "second transfer differed" in cut.warnings[0]
        assert deleted(load(url)) == [(url, 3, 0)]
        assert load(url).status == "unchanged"
        assert not any("If-None-Match" in request.headers for request in server.requests)


def damage(text, chance):
    lines = text.splitlines(keepends=True)
    at, line = chance.randrange(len(text)), chance.randrange(len(lines))
    return chance.choice(
        [
            text[:at],
            text[at:],
            text[:at] + chance.choice('",\n;{<\0') + text[at:],
            text[:at] + text[at + chance.randint(1, 12) :],
            "".join(lines[:line]),
            "".join(lines[:line] + lines[line + 1 :]),
            text.replace(chance.choice(["mark", "title"]), "heading"),
            text.replace("\n", ",\n", line).replace("2\n", "2,torn\n"),
        ]
    )


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "xml"])
def test_random_damage_is_refused_or_its_deletions_are_reported(suffix):
    def render(prefix, count):
        rows = [line.split(",") for line in table(prefix, count).splitlines()[1:]]
        if suffix == "xml":
            return "<r>\n" + "".join(f"<l><mark>{m}</mark><title>{t}</title></l>\n" for m, t in rows) + "</r>"
        lines = (json.dumps({"mark": mark, "title": title}) + "\n" for mark, title in rows)
        return "".join(lines) if suffix == "jsonl" else table(prefix, count)

    def letters(summary):
        found = pq.read_table(state_folder().claims(summary.run) / "nodes.parquet")["props"].to_pylist()
        return {props["shelfmark"]: props for props in map(json.loads, found)}

    chance = random.Random(suffix)
    files = {f"{prefix}.{suffix}": render(prefix, 60 if prefix == "A" else 4) for prefix in "ABC"}
    write_files("source", files)
    before = letters(load("source"))
    for _ in range(12):
        name = chance.choice(list(files))
        write_files("source", files | {name: (text := damage(files[name], chance))})
        try:
            summary = load("source", remember=False, on_error=chance.choice(["abort", "quarantine"]))
        except gbsflow.GbsflowError:
            continue
        after = letters(summary) if summary.status == "done" else before
        gone = len(before.keys() - after.keys())
        stripped = sum("title" not in after[mark] for mark in before.keys() & after.keys())
        assert deleted(summary) == ([(f"source/{name}", gone, stripped)] if gone or stripped else []), text


def test_every_summary_says_what_was_deleted(graph, cli):
    first = gbsflow.ingest("post.yaml")
    write_files("shelf", {"small.csv": "mark,title\nS0,\nS1,On tides 1\nT,New\n"})
    assert "shelf/small.csv: 1 node, 1 attribute value" in cli("ingest", "post.yaml").stdout
    assert gbsflow.ingest("post.yaml", force=True).status == "done"
    assert deleted(gbsflow.undo("last")) == [("shelf/small.csv", 1, 0)]
    removed = gbsflow.remove("post")
    assert deleted(removed) == [("shelf/large.csv", 40, 0), ("shelf/small.csv", 3, 0)]
    assert not first.deleted
    assert "shelf/large.csv" in gbsflow.write_report(removed.run).read_text("utf-8")
