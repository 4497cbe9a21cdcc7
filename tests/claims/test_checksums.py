"""The checksums by which two runs are compared only save time."""

import duckdb
import pytest
from support.letters import letter, many
from support.projects import state_folder

import gbsflow
from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import CHECKSUMS
from gbsflow.claims.summary import Changes
from gbsflow.common.sql import database


def lose(path):
    path.unlink()


def hash_otherwise(path):
    duckdb.read_parquet(str(path)).select("id, hash(checksum) AS checksum, deletable").write_parquet(
        str(other := path.with_name("other.parquet"))
    )
    other.replace(path)


@pytest.mark.parametrize("change", [lose, hash_otherwise])
def test_claims_of_another_release_give_the_same_difference(letters, graph, fresh, change):
    first = letters.load([*many(20), letter("A", Subject="Rain", Role="scribe"), letter("B")])
    change(state_folder().claims(first.run) / CHECKSUMS)
    with pytest.raises(gbsflow.Refused, match="would delete 24 of the 52 "):
        letters.load([*many(8), letter("A"), letter("B")])
    summary = letters.load([*many(20), letter("A", Subject="Snow", Role="signer"), letter("C")])
    assert summary.nodes == summary.arcs == Changes(created=1, updated=1, deleted=1)
    assert graph.dump() == fresh(letters.mapping)


def test_lost_checksums_are_worked_out_as_they_were(letters, graph, tmp_path):
    run = letters.load(many(9, Written="1890-05", Role="scribe")).run
    folder = state_folder()
    version = folder.version(run)
    with database(tmp_path) as db:
        stored = db.execute(stored_checksums(folder, version)).fetchall()
        lose(folder.claims(run) / CHECKSUMS)
        assert sorted(db.execute(stored_checksums(folder, version)).fetchall()) == sorted(stored)
    assert len(stored) == version.nodes


def test_changing_every_node_and_arc_is_no_deletion(letters, graph):
    letters.load(many(20, Subject="Rain", Role="scribe"))
    summary = letters.load(many(20, Subject="Snow", Role="signer"))
    assert summary.nodes == summary.arcs == Changes(updated=20)
