"""Creates nodes and arcs. The diff knows that they are new, so nothing is merged."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
from neo4j import ManagedTransaction

from gbsflow.errors import GbsflowError
from gbsflow.state.claims import LINEAGE_SEPARATOR
from gbsflow.write import statements
from gbsflow.write.batches import Sender, property_lists, runs_of
from gbsflow.write.handles import NEW_ARCS, place_arcs

_SHARED = 5_000
"""Properties that this many arcs share are sent once for each batch, so those arcs go together."""

# Time nodes go in the order of their chain, which keeps each batch of its arcs among few nodes.
_NODES_IN_ORDER = """
    SELECT id, entity, labels, props FROM node_changes WHERE action = 'created'
    ORDER BY labels, instant, id"""

# A commit pays for each node that it touches. Objects with the same first subject tend to share others, too.
_ARCS_IN_ORDER = f"""
    WITH kinds AS (SELECT value, hash(type, CASE WHEN arcs >= {_SHARED} THEN key END) AS kind FROM arc_values)
    SELECT subject, object, kind, type, props, key
    FROM (SELECT *, min(subject) OVER (PARTITION BY kind, object) AS first_subject
          FROM placed_arcs JOIN kinds USING (value))
    JOIN arc_values USING (value) ORDER BY kind, first_subject, object"""


def create_nodes(sender: Sender) -> None:
    """Also fills `handles` with Neo4j's own id for each, by which arcs find their ends fastest."""
    sender.db.execute("CREATE OR REPLACE TABLE handles (id BIGINT, handle BIGINT)")
    for batch, handles in sender.send(_NODES_IN_ORDER, _create_nodes, lanes=2):
        sender.db.from_arrow(pa.table({"id": batch["id"], "handle": handles})).insert_into("handles")


def create_arcs(sender: Sender) -> None:
    """Follows `create_nodes`."""
    ends = f"SELECT unnest([subject, object]) AS id FROM {NEW_ARCS}"
    finder = Sender(sender.db, sender.turn, lambda done: None)
    for _, found in finder.send(
        f"SELECT DISTINCT id FROM ({ends}) ANTI JOIN handles USING (id)", _find_nodes
    ):
        sender.db.from_arrow(found).insert_into("handles")
    place_arcs(sender.db)
    sender.send_all(_ARCS_IN_ORDER, _create_arcs, lanes=2)


def _create_nodes(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], list[int]]:
    runs = []
    for labels, rows in runs_of(batch, "labels"):
        entries, values = property_lists(rows["props"])
        values |= {"ids": rows["id"].to_pylist(), "entity": rows["entity"][0].as_py()}
        runs.append((statements.create_nodes(labels.split(LINEAGE_SEPARATOR), entries), values))
    return lambda tx: [handle for run in runs for handle in statements.run(tx, *run).value()[0]]


def _find_nodes(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], pa.Table]:
    ids = batch["id"].to_pylist()

    def find(tx: ManagedTransaction) -> pa.Table:
        found, handles = statements.run(tx, statements.FIND_NODES, {"ids": ids}).single(strict=True)
        _expect(len(ids), len(found))
        return pa.table({"id": found, "handle": handles})

    return find


def _create_arcs(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], None]:
    runs = []
    for _, rows in runs_of(batch, "kind"):
        entries, values = property_lists(rows["props"])
        keys = rows["key"].to_numpy()
        one_key = keys.min() == keys.max()
        ends, indexes = np.unique(np.concatenate([rows["subject"], rows["object"]]), return_inverse=True)
        values |= {
            "type": rows["type"][0].as_py(),
            "key": int(keys[0]) if one_key else keys.tolist(),
            "ends": ends.tolist(),
            "s": indexes[: len(rows)].tolist(),
            "o": indexes[len(rows) :].tolist(),
        }
        runs.append((statements.create_arcs(entries, one_key), values))

    def create(tx: ManagedTransaction) -> None:
        done = (statements.run(tx, *run).consume() for run in runs)
        _expect(len(batch), sum(each.counters.relationships_created for each in done))

    return create


def _expect(wanted: int, found: int) -> None:
    if found != wanted:
        raise GbsflowError(
            "Something else deleted nodes that this run needs. Run the command again to mend that."
        )
