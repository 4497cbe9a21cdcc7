"""Updates and deletes nodes and arcs, and leaves alone whatever a user has added to them.

A node or arc that is no longer claimed is kept if it has such additions. It loses its loaded values, and gets
a mark.
"""

import json
from collections.abc import Callable
from typing import Any

import pyarrow as pa
from neo4j import ManagedTransaction

from gbsflow.common.sql import split_labels
from gbsflow.database.readback import has_kept_items
from gbsflow.database.write import statements
from gbsflow.database.write.batches import Sender

_NODE_MARKS = ["_id", "_was", "specialization"]
_ARC_MARKS = ["_key", "_kept"]

_UPDATED = "(SELECT id FROM node_changes WHERE action = 'updated')"
AT_UPDATED_NODE = f"(subject IN {_UPDATED} OR object IN {_UPDATED})"
"""Writing such an arc needs a lock that the update of its node takes."""


def revise_nodes(sender: Sender, action: str) -> None:
    """Write the rows of `node_changes` that have this action."""
    sender.send_all(f"FROM node_changes WHERE action = '{action}'", _revise_nodes)


def revise_arcs(sender: Sender, action: str, where: str = "true") -> None:
    """Write the rows of `arc_changes` that have this action, and that meet the condition `where`."""
    arcs = f"SELECT *, digest(props) AS key FROM arc_changes WHERE action = '{action}' AND {where}"
    sender.send_all(f"{arcs} ORDER BY type, subject", _revise_arcs)


def _patch(live: dict[str, Any], old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    """Work out the changes to properties. A property that a user set before any source did is left alone."""
    theirs = {name for name in live.get("_theirs", ()) if name in live}
    theirs |= {name for name, value in new.items() if name not in old and live.get(name, value) != value}
    changes = {name: new.get(name) for name in {*old, *new} - theirs}
    return changes | {"_theirs": sorted(theirs & new.keys()) or None}


def _decoded(batch: pa.RecordBatch) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = batch.to_pylist()
    for row in rows:
        row["old"], row["new"] = (json.loads(row[column] or "{}") for column in ("old_props", "props"))
    return rows


def _labels(joined: str | None) -> list[str]:
    return split_labels(joined) if joined else []


def _revise_nodes(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], None]:
    rows = _decoded(batch)
    ids = [row["id"] for row in rows]
    # Null for a node that is not to be deleted.
    written = [
        None
        if row["labels"]
        else [[*row["old"], *_NODE_MARKS], [*_labels(row["old_labels"]), "_Node", "_Kept", "_Keeps"]]
        for row in rows
    ]

    def revise(tx: ManagedTransaction) -> None:
        staying = statements.run(
            tx, statements.DELETE_OR_READ_NODES, {"ids": ids, "written": written}
        ).value()[0]
        if patches := [_node_patch(rows[index], *live) for index, *live in staying]:
            columns = {name: [patch[name] for patch in patches] for name in patches[0]}
            statements.run(tx, statements.PATCH_NODES, columns).consume()

    return revise


def _node_patch(row: dict[str, Any], live: dict[str, Any], labels: list[str]) -> dict[str, Any]:
    """One node's entry in each list that `PATCH_NODES` reads. What is right already is left out."""
    was = None if row["labels"] else live.get("_was", row["old_props"])
    wanted = _labels(row["labels"]) or ["_Kept"]
    patch = _patch(live, row["old"], row["new"]) | {"specialization": row["entity"], "_was": was}
    return {
        "ids": row["id"],
        # By their spelling, since Python takes 1, 1.0 and True for equal.
        "patches": {name: value for name, value in patch.items() if repr(value) != repr(live.get(name))},
        "removed": sorted({*_labels(row["old_labels"]), "_Kept"}.intersection(labels).difference(wanted)),
        "added": [label for label in wanted if label not in labels],
    }


def _revise_arcs(batch: pa.RecordBatch) -> Callable[[ManagedTransaction], None]:
    rows = _decoded(batch)
    sought = {
        "subjects": [row["subject"] for row in rows],
        "objects": [row["object"] for row in rows],
        "types": [row["type"] for row in rows],
        "keys": [row["old_key"] for row in rows],
        "written": [None if row["props"] else [*row["old"], *_ARC_MARKS] for row in rows],
    }

    def revise(tx: ManagedTransaction) -> None:
        staying = statements.run(tx, statements.DELETE_OR_READ_ARCS, sought).value()[0]
        patches = []
        for index, handle, live in staying:
            row = rows[index]
            marks = {"_key": row["key"], "_kept": None} if row["props"] else {"_kept": True}
            patches.append([handle, _patch(live, row["old"], row["new"]) | marks])
        if patches:
            statements.run(tx, statements.PATCH_ARCS, {"patches": patches}).consume()

    return revise


def count_kept(sender: Sender) -> int:
    """Count the nodes and arcs that stay for a user's sake.

    `_Keeps` lets a run find kept arcs without reading all arcs. It goes when the last of them does.
    """
    if not has_kept_items(sender.lock.graph):
        return 0
    return int(sender.lock.run(statements.COUNT_KEPT)[0])
