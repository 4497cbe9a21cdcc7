"""Creates nodes and arcs. The diff knows that they are new, so nothing is merged."""

import json
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

import numpy as np
import pyarrow as pa
from neo4j import Transaction

from gbsflow.common.sql import listed, literal, split_labels
from gbsflow.database.write import statements
from gbsflow.database.write.arc_order import ARCS_IN_ORDER
from gbsflow.database.write.batches import Sender, parsed, property_lists
from gbsflow.database.write.handles import NEW_ARCS, place_arcs
from gbsflow.errors import GbsflowError

FEW = 4_000
"""Kinds with up to this many new nodes share one statement, which takes any labels and properties.

A statement for each kind writes faster, but Neo4j takes a tenth of a second or more to plan each.
"""

_NEW_NODES = "(SELECT id, entity, labels, props FROM node_changes WHERE action = 'created')"


def create_nodes(sender: Sender) -> None:
    """Create the new nodes, and note Neo4j's own id for each, by which arcs find their ends fastest.

    Reads: node_changes. Makes: handles.
    """
    db = sender.db
    db.execute("CREATE OR REPLACE TABLE handles (id BIGINT, handle BIGINT)")
    kinds = db.execute(f"SELECT labels FROM {_NEW_NODES} GROUP BY labels HAVING count(*) > {FEW} ORDER BY 1")
    common = [labels for (labels,) in kinds.fetchall()]
    groups = {f"labels = {literal(labels)}": _nodes_of_one_kind for labels in common}
    groups[f"NOT list_contains({listed(common)}, labels)"] = _any_nodes
    for chosen, prepare in groups.items():
        nodes = f"FROM {_NEW_NODES} WHERE {chosen} ORDER BY labels, id"
        for batch, handles in sender.send(nodes, prepare, lanes=2):
            db.from_arrow(pa.table({"id": batch["id"], "handle": handles})).insert_into("handles")


def find_ends(sender: Sender) -> None:
    """Look up the handles of the existing nodes that new arcs join.

    Reads: arc_changes. Adds to: handles. Makes: placed_arcs, arc_values.
    """
    ends = f"SELECT unnest([subject, object]) AS id FROM {NEW_ARCS}"
    finder = Sender(sender.db, sender.lock, lambda done: None)
    for _, found in finder.send(
        f"SELECT DISTINCT id FROM ({ends}) ANTI JOIN handles USING (id)", _find_nodes
    ):
        sender.db.from_arrow(found).insert_into("handles")
    place_arcs(sender.db)


def create_arcs(sender: Sender, after: Future[None] | None = None) -> None:
    """Create the new arcs. They are sorted at once, but sent only when the work `after` is done.

    Reads: placed_arcs, arc_values.
    """

    def prepare(batch: pa.RecordBatch) -> Callable[[Transaction], None]:
        if after:
            after.result()
        return _create_arcs(batch)

    sender.send_all(ARCS_IN_ORDER, prepare, lanes=2)


def _any_nodes(batch: pa.RecordBatch) -> Callable[[Transaction], list[int]]:
    rows = batch.to_pylist()
    values = {
        "labels": [[*split_labels(row["labels"]), "_Node"] for row in rows],
        "values": [
            {"_id": row["id"], "specialization": row["entity"], **json.loads(row["props"])} for row in rows
        ],
    }
    return lambda tx: statements.run(tx, statements.CREATE_ANY_NODES, values).value()[0]


def _nodes_of_one_kind(batch: pa.RecordBatch) -> Callable[[Transaction], list[int]]:
    entries, values = property_lists(batch["props"])
    values |= {"ids": batch["id"].to_pylist(), "entity": batch["entity"][0].as_py()}
    cypher = statements.create_nodes(split_labels(batch["labels"][0].as_py()), entries)
    return lambda tx: statements.run(tx, cypher, values).value()[0]


def _find_nodes(batch: pa.RecordBatch) -> Callable[[Transaction], pa.Table]:
    ids = batch["id"].to_pylist()

    def find(tx: Transaction) -> pa.Table:
        found, handles = statements.run(tx, statements.FIND_NODES, {"ids": ids}).single(strict=True)
        _expect(len(ids), len(found))
        return pa.table({"id": found, "handle": handles})

    return find


def _create_arcs(batch: pa.RecordBatch) -> Callable[[Transaction], None]:
    values = _ends(batch) | _values(batch)

    def create(tx: Transaction) -> None:
        done = statements.run(tx, statements.CREATE_ARCS, values).consume()
        _expect(len(batch), done.counters.relationships_created)

    return create


def _values(arcs: pa.RecordBatch) -> dict[str, Any]:
    """List each distinct pair of type and properties once, and give each arc its index in that list."""
    _, firsts, indexes = np.unique(arcs["value"], return_index=True, return_inverse=True)
    distinct = arcs.take(firsts)
    props = parsed(distinct["props"])
    values = [{"_key": key, **each} for key, each in zip(distinct["key"].to_pylist(), props, strict=True)]
    return {"types": distinct["type"].to_pylist(), "values": values, "v": indexes.tolist()}


def _ends(arcs: pa.RecordBatch) -> dict[str, Any]:
    """List each node's handle once, and give each arc the indexes of its subject and object in that list."""
    ends, indexes = np.unique(np.concatenate([arcs["subject"], arcs["object"]]), return_inverse=True)
    return {"ends": ends.tolist(), "s": indexes[: len(arcs)].tolist(), "o": indexes[len(arcs) :].tolist()}


def _expect(wanted: int, found: int) -> None:
    if found != wanted:
        raise GbsflowError(
            "Something else deleted nodes that this run needs. Run the command again to restore them."
        )
