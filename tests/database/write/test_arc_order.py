import random
from itertools import groupby, product

from hypothesis import given
from hypothesis import strategies as st
from support.letters import letter

from gbsflow.common.sql import database, load
from gbsflow.database.write import batches
from gbsflow.database.write.arc_order import ARCS_IN_ORDER, HUB
from gbsflow.database.write.handles import place_arcs


def in_order(folder, arcs):
    """Arcs are (subject, type, object, props), and a node's id is its handle."""
    with database(folder) as db:
        columns = "subject BIGINT, type VARCHAR, object BIGINT, props VARCHAR, action VARCHAR"
        load(db, "arc_changes", columns, [(*arc, "created") for arc in arcs])
        ends = {end for arc in arcs for end in (arc[0], arc[2])}
        load(db, "handles", "id BIGINT, handle BIGINT", [(end, end) for end in ends])
        place_arcs(db)
        return [(s, kind, o, props) for s, o, _, kind, props, _ in db.execute(ARCS_IN_ORDER).fetchall()]


ends = st.integers(0, 12) | st.just(1 << 50)


@given(st.sets(st.tuples(ends, st.sampled_from("ab"), ends, st.sampled_from(["{}", '{"n":1}']))))
def test_each_arc_comes_once(tmp_path, arcs):
    assert sorted(in_order(tmp_path, arcs)) == sorted(arcs)


def test_the_arcs_of_a_cluster_stay_together_despite_their_types_and_a_shared_hub(tmp_path):
    chance = random.Random(1)
    hub, *nodes = chance.sample(range(1_000_000), 1 + 8 * HUB)
    clusters = [nodes[start : start + 8] for start in range(0, len(nodes), 8)]
    arcs = [(node, "in", hub, "{}") for each in clusters for node in each[:5]]
    arcs += [(s, chance.choice("abc"), o, "{}") for each in clusters for s, o in product(each[:5], each[5:])]
    chance.shuffle(arcs)
    cluster_of = {node: number for number, each in enumerate(clusters) for node in each}
    visited = [cluster_of[subject] for subject, *_ in in_order(tmp_path, arcs)]
    stays = [number for number, _ in groupby(visited)]
    assert sorted(stays) == list(range(len(clusters)))


def test_the_arcs_of_one_batch_each_get_their_own_type_and_properties(letters, graph, monkeypatch):
    monkeypatch.setattr(batches, "MAX_ROWS", 16)
    roles = {f"MS {n}": ["scribe", "signer", f"hand {n}", None][n % 4] for n in range(40)}
    letters.load(
        [letter(mark, "Ada", Role=role or "", Answers="MS 40") for mark, role in roles.items()]
        + [letter("MS 40")]
    )
    found = graph.rows(
        "MATCH (l:Letter)-[r]->(:Person), (l)-->(:Letter) RETURN l.shelfmark AS mark, r.role AS role"
    )
    assert {row["mark"]: row["role"] for row in found} == roles
