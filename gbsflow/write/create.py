"""Creates nodes and arcs. The diff knows that they are new, so nothing is merged."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from neo4j import ManagedTransaction

from gbsflow.errors import GbsflowError
from gbsflow.state.claims import LINEAGE_SEPARATOR
from gbsflow.write import statements
from gbsflow.write.batches import Sender, property_lists, runs_of
from gbsflow.write.handles import NEW_ARCS, place_arcs

_Statement: TypeAlias = tuple[str, dict[str, Any]]

FEW = 4_000
"""A batch up to this size goes in one statement that takes any labels, types and properties.

A statement for each kind of row writes faster, but Neo4j takes a tenth of a second or more to plan each.
"""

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


def find_ends(sender: Sender) -> None:
    """Follows `create_nodes`, and finds the handles of the other nodes that new arcs join."""
    ends = f"SELECT unnest([subject, object]) AS id FROM {NEW_ARCS}"
    finder = Sender(sender.db, sender.turn, lambda done: None)
    for _, found in finder.send(
        f"SELECT DISTINCT id FROM ({ends}) ANTI JOIN handles USING (id)", _find_nodes
    ):
        sender.db.from_arrow(found).insert_into("handles")
    place_arcs(sender.db)


def create_arcs(sender: Sender, after: Future[None] | None = None) -> None:
    """Follows `find_ends`. The arcs are sorted at once, but sent only `after` other work."""

    def prepare(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], None]:
        if after:
            after.result()
        return _create_arcs(batch)

    sender.send_all(_ARCS_IN_ORDER, prepare, lanes=2)


def _create_nodes(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], list[int]]:
    runs = [_any_nodes(batch)] if len(batch) <= FEW else list(_nodes_by_kind(batch))
    return lambda tx: [handle for run in runs for handle in statements.run(tx, *run).value()[0]]


def _any_nodes(batch: pa.RecordBatch) -> _Statement:
    rows = batch.to_pylist()
    return statements.CREATE_ANY_NODES, {
        "labels": [[*row["labels"].split(LINEAGE_SEPARATOR), "_Node"] for row in rows],
        "values": [
            {"_id": row["id"], "specialization": row["entity"], **json.loads(row["props"])} for row in rows
        ],
    }


def _nodes_by_kind(batch: pa.RecordBatch) -> Iterator[_Statement]:
    for labels, rows in runs_of(batch, "labels"):
        entries, values = property_lists(rows["props"])
        values |= {"ids": rows["id"].to_pylist(), "entity": rows["entity"][0].as_py()}
        yield statements.create_nodes(labels.split(LINEAGE_SEPARATOR), entries), values


def _find_nodes(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], pa.Table]:
    ids = batch["id"].to_pylist()

    def find(tx: ManagedTransaction) -> pa.Table:
        found, handles = statements.run(tx, statements.FIND_NODES, {"ids": ids}).single(strict=True)
        _expect(len(ids), len(found))
        return pa.table({"id": found, "handle": handles})

    return find


def _create_arcs(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], None]:
    runs = [_any_arcs(batch)] if len(batch) <= FEW else list(_arcs_by_kind(batch))

    def create(tx: ManagedTransaction) -> None:
        done = (statements.run(tx, *run).consume() for run in runs)
        _expect(len(batch), sum(each.counters.relationships_created for each in done))

    return create


def _any_arcs(batch: pa.RecordBatch) -> _Statement:
    values = [{"_key": row["key"], **json.loads(row["props"])} for row in batch.to_pylist()]
    return statements.CREATE_ANY_ARCS, {"types": batch["type"].to_pylist(), "values": values, **_ends(batch)}


def _arcs_by_kind(batch: pa.RecordBatch) -> Iterator[_Statement]:
    for _, rows in runs_of(batch, "kind"):
        entries, values = property_lists(rows["props"])
        keys = rows["key"].to_numpy()
        one_key = keys.min() == keys.max()
        values |= {"type": rows["type"][0].as_py(), "key": int(keys[0]) if one_key else keys.tolist()}
        yield statements.create_arcs(entries, one_key), values | _ends(rows)


def _ends(arcs: pa.RecordBatch) -> dict[str, Any]:
    """Each node's handle once, and the places of each arc's subject and object among those."""
    ends, indexes = np.unique(np.concatenate([arcs["subject"], arcs["object"]]), return_inverse=True)
    return {"ends": ends.tolist(), "s": indexes[: len(arcs)].tolist(), "o": indexes[len(arcs) :].tolist()}


def _expect(wanted: int, found: int) -> None:
    if found != wanted:
        raise GbsflowError(
            "Something else deleted nodes that this run needs. Run the command again to mend that."
        )
