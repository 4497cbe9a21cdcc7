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
from gbsflow.write.arc_order import ARCS_IN_ORDER
from gbsflow.write.batches import Sender, property_lists, runs_of
from gbsflow.write.handles import NEW_ARCS, place_arcs

_Statement: TypeAlias = tuple[str, dict[str, Any]]

FEW = 4_000
"""A batch of up to this many nodes goes in one statement that takes any labels and properties.

A statement for each kind of node writes faster, but Neo4j takes a tenth of a second or more to plan each.
"""

# Time nodes go in the order of their chain, which keeps each batch of its arcs among few nodes.
_NODES_IN_ORDER = """
    SELECT id, entity, labels, props FROM node_changes WHERE action = 'created'
    ORDER BY labels, instant, id"""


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

    sender.send_all(ARCS_IN_ORDER, prepare, lanes=2)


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
    values = _ends(batch) | _values(batch)

    def create(tx: ManagedTransaction) -> None:
        done = statements.run(tx, statements.CREATE_ARCS, values).consume()
        _expect(len(batch), done.counters.relationships_created)

    return create


def _values(arcs: pa.RecordBatch) -> dict[str, Any]:
    """Each distinct type with its properties once, and the place of each arc's among those."""
    _, firsts, indexes = np.unique(arcs["value"], return_index=True, return_inverse=True)
    distinct = arcs.take(firsts)
    props = json.loads(f"[{','.join(distinct['props'].to_pylist())}]")
    values = [{"_key": key, **each} for key, each in zip(distinct["key"].to_pylist(), props, strict=True)]
    return {"types": distinct["type"].to_pylist(), "values": values, "v": indexes.tolist()}


def _ends(arcs: pa.RecordBatch) -> dict[str, Any]:
    """Each node's handle once, and the places of each arc's subject and object among those."""
    ends, indexes = np.unique(np.concatenate([arcs["subject"], arcs["object"]]), return_inverse=True)
    return {"ends": ends.tolist(), "s": indexes[: len(arcs)].tolist(), "o": indexes[len(arcs) :].tolist()}


def _expect(wanted: int, found: int) -> None:
    if found != wanted:
        raise GbsflowError(
            "Something else deleted nodes that this run needs. Run the command again to mend that."
        )
