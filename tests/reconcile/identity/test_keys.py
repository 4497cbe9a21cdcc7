"""A source key names one node, and reads back as itself."""

from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st
from support.artists import NORTH, write
from support.projects import state_folder

import gbsflow
from gbsflow.common.sql import database
from gbsflow.reconcile.corrections.file import Correction, append_corrections, parse_corrections
from gbsflow.reconcile.identity.keys import SourceKey, find_nodes, read_keys
from gbsflow.reconcile.resolution import open_known

texts = st.text(st.sampled_from("ab =;:,\"{}\n'é-"), min_size=1, max_size=8)


@given(
    st.sampled_from([None, "north"]), st.dictionaries(st.sampled_from(["code", "name"]), texts, min_size=1)
)
def test_a_key_survives_the_file(dataset, values):
    key = SourceKey.of(dataset, values)
    [row] = parse_corrections(append_corrections("", [Correction("remove", "Person", str(key))]), "").values()
    assert row.nodes == [("Person", key)]


def test_keys_of_every_kind_are_found_from_the_claims_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = """nodes:
  dated: {entity: Person, key: [name, birthDate], attributes: {name: Name, birthDate: Born, town: Town}}
  numbered: {entity: Studio, key: [], id: Code, attributes: {name: Town}}"""
    version = state_folder().version(gbsflow.check(write("north", NORTH[:1], rules=rules)).run)
    with database(Path()) as db:
        open_known(db, state_folder(), {"north": version})
        nodes = dict(db.execute("SELECT id, entity FROM known_nodes WHERE instant IS NULL").fetchall())
        keys = read_keys(db, nodes)
        assert sorted(map(str, keys.values())) == [
            "north: birthDate=1871; name=Ottilie Brandvold",
            "north: id=N1",
        ]
        assert find_nodes(db, [(nodes[node], key) for node, key in keys.items()]) == [[node] for node in keys]
