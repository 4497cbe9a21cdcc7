"""Damaged files of the state folder, and a damaged backup in the graph."""

import os
import shutil

import pytest
from support.letters import many
from support.projects import connect, state_folder

import gbsflow
from gbsflow.claims.inventory import read_inventory
from gbsflow.database import claims_backup
from gbsflow.database.lock import write_lock


def flip_a_bit(path):
    data, before = bytearray(path.read_bytes()), path.stat()
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


DAMAGE = {
    "emptied": lambda path: path.write_bytes(b""),
    "replaced": lambda path: path.write_text("{}"),
    "altered": flip_a_bit,
    "deleted": lambda path: path.unlink(),
}


def files_of(claims):
    optional = ("checksums.parquet", "inventory.json")
    return {path: path.read_bytes() for path in claims.rglob("*.*") if path.name not in optional}


def as_earlier_release(home, graph):
    for path in [*home.glob("runs/*/claims/inventory.json"), *home.rglob("*.spare")]:
        path.unlink()
    graph.rows("MATCH (c:_Claims) REMOVE c._crc")


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_each_file_heals(letters, graph, home, damage):
    run = letters.load(many(12)).run
    claims = state_folder().claims(run)
    (claims / "memory" / "bookmark.txt").write_text("page 7")
    state_folder().write_version(state_folder().version(run))
    graph.rows("MATCH (c:_Claims) DELETE c")
    gbsflow.ingest(letters.mapping)
    expected, summary = files_of(claims), state_folder().run(run)
    others = [
        claims / "inventory.json",
        claims.with_name("run.json"),
        home / "graph.json",
        home / "format.json",
    ]
    for path in [claims / "checksums.parquet", *expected, *others]:
        damage(path)
        assert gbsflow.check(letters.mapping).status == "unchanged", path
        assert files_of(claims) == expected, path
    assert state_folder().run(run) == summary
    assert letters.load(many(11)).nodes.deleted == 1


@pytest.mark.parametrize("earlier", [False, True], ids=["with an inventory", "without one"])
def test_each_command_heals(letters, graph, home, earlier):
    letters.load(many(11))
    letters.load(many(12))
    for command in (
        gbsflow.audit,
        gbsflow.datasets,
        gbsflow.write_report,
        lambda: gbsflow.why("Letter", {"shelfmark": "MS 1"}),
        lambda: gbsflow.export_graph("letters.ttl"),
        lambda: gbsflow.ingest(letters.mapping),
        lambda: gbsflow.undo("last"),
        lambda: gbsflow.remove("letters"),
    ):
        if earlier:
            as_earlier_release(home, graph)
        claims = state_folder().claims(state_folder().last_seen()["letters"].run)
        expected = files_of(claims)
        flip_a_bit(claims / "origins.parquet")
        (claims / "arcs.parquet").write_bytes(b"")
        command()
        assert files_of(claims) == expected
        assert read_inventory(claims)
    assert not graph.dump()


@pytest.mark.parametrize(
    "damage",
    ["DELETE c", "SET c._bytes = $zeros", "SET c._bytes = 'text'", "SET c._parts = 2", "REMOVE c._run"],
)
def test_a_damaged_backup_heals_even_in_an_unchanged_run(letters, graph, home, damage):
    letters.load(many(12))
    graph.rows(f"MATCH (c:_Claims) {damage}", zeros=bytes(99))
    assert gbsflow.ingest(letters.mapping).status == "unchanged"
    shutil.rmtree(home)
    summary = letters.load(many(11))
    assert (summary.nodes.deleted, summary.warnings) == (1, [])


def test_damaged_claims_are_not_backed_up_and_a_load_replaces_them(letters, graph, caplog):
    run = letters.load(many(12)).run
    expected, folder = graph.dump(), state_folder()
    graph.rows("MATCH (c:_Claims) DELETE c")
    flip_a_bit(folder.claims(run) / "nodes.parquet")
    with (
        connect() as connection,
        write_lock(connection, "test") as lock,
        pytest.raises(gbsflow.GbsflowError, match="not backed up"),
    ):
        claims_backup.save(lock, folder, folder.last_seen())
    gbsflow.ingest(letters.mapping)
    assert "damaged both in the state folder and in the graph" in caplog.text
    assert graph.dump() == expected and gbsflow.audit().ok


@pytest.mark.parametrize("earlier", [False, True], ids=["with an inventory", "without one"])
def test_what_cannot_heal_names_a_remedy(letters, graph, home, monkeypatch, earlier):
    first, second = (letters.load(many(count)).run for count in (11, 12))
    if earlier:
        as_earlier_release(home, graph)
    folder, expected = state_folder(), graph.dump()
    shutil.copy(folder.claims(second) / "nodes.parquet", folder.claims(first))
    with pytest.raises(gbsflow.Refused, match=r"is damaged.*Ingest the older source"):
        gbsflow.undo("last")
    for path in folder.folder(second).glob("run.*"):
        path.write_text("[")
    with pytest.raises(gbsflow.GbsflowError, match=f"run {second} cannot be undone"):
        gbsflow.undo("last")
    assert graph.dump() == expected

    (folder.claims(second) / "arcs.parquet").unlink()
    monkeypatch.delenv("NEO4J_URI")
    with pytest.raises(gbsflow.GbsflowError, match=r"only the graph can restore it.*GBSFLOW_HOME"):
        gbsflow.check(letters.mapping)
