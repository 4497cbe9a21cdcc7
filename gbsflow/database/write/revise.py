"""Updates and deletes nodes and arcs, and leaves alone whatever a user has added to them.

A node or arc that is no longer claimed is kept, with a mark, if a user has added to it or edited it. A kept
node loses its loaded labels, and keeps its values so that a person can recognise it.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pyarrow as pa
from neo4j import Transaction

from gbsflow.claims.model import props
from gbsflow.common.sql import split_labels
from gbsflow.database.readback import has_kept_items
from gbsflow.database.write import statements
from gbsflow.database.write.batches import Sender

Row: TypeAlias = dict[str, Any]

_NODE_MARKS = ["_id", "_was", "specialization"]
_ARC_MARKS = ["_key", "_kept"]

_CAPTION = "entity || ' ' || quoted(caption(props))"
_GAINED_NAMES = "list_filter(json_keys(props), lambda name: NOT json_exists(old_props, pointer(name)))"


@dataclass(frozen=True)
class Overwritten:
    """A loaded value that a user had changed or removed, and that a run set back to the source's."""

    item: str
    """The caption of the node or arc."""
    name: str
    edited: object
    loaded: object


def mark_user_values(sender: Sender) -> None:
    """Mark the properties and labels that a user has set and that the change is about to assert.

    This must come before the change's first write. Afterwards, a value that equals the source's could be
    either the user's or one that an interrupted attempt wrote.

    Reads: node_changes, arc_changes.
    """
    sender.send_all(
        f"""
        SELECT id, {_GAINED_NAMES} AS names,
               list_filter(label_list(labels), lambda name: name NOT IN label_list(coalesce(old_labels, '')))
               AS gained_labels
        FROM node_changes
        WHERE action = 'updated' AND old_props IS NOT NULL AND len(names) + len(gained_labels) > 0
        """,
        _mark_nodes,
    )
    sender.send_all(
        f"""SELECT subject, type, object, old_key, {_GAINED_NAMES} AS names
        FROM arc_changes WHERE action = 'updated' AND len(names) > 0""",
        _mark_arcs,
    )


def revise_nodes(sender: Sender, action: str) -> Iterator[Overwritten]:
    """Write the rows of `node_changes` that have this action, and yield the edits that they overwrite."""
    nodes = f"SELECT *, {_CAPTION} AS caption FROM node_changes WHERE action = '{action}'"
    for _, edits in sender.send(nodes, _revise_nodes):
        yield from edits


def revise_arcs(sender: Sender, action: str) -> Iterator[Overwritten]:
    """Write the rows of `arc_changes` that have this action, and yield the edits that they overwrite."""
    # Only an update can overwrite an edit. The subject of an updated arc is always among `new_nodes`.
    captions = f"SELECT id, {_CAPTION} AS caption FROM new_nodes WHERE '{action}' = 'updated'"
    arcs = f"""
        SELECT arc.*, digest(props) AS key, 'the ' || type || ' arc of ' || caption AS caption
        FROM arc_changes AS arc LEFT JOIN ({captions}) ON id = subject
        WHERE action = '{action}' ORDER BY type, subject"""
    for _, edits in sender.send(arcs, _revise_arcs):
        yield from edits


def count_kept(sender: Sender) -> int:
    """Count the nodes and arcs that stay for a user's sake.

    The label `_Keeps` lets a run find kept arcs without reading all arcs. It goes with the last of them.
    """
    if not has_kept_items(sender.lock.graph):
        return 0
    return int(sender.lock.run(statements.COUNT_KEPT)[0])


def _mark_nodes(batch: pa.RecordBatch) -> Callable[[Transaction], object]:
    columns = batch.to_pydict()
    values = {"ids": columns["id"], "names": columns["names"], "labels": columns["gained_labels"]}
    return lambda tx: statements.run(tx, statements.MARK_NODES, values).consume()


def _mark_arcs(batch: pa.RecordBatch) -> Callable[[Transaction], object]:
    values = _sought_arcs(batch.to_pylist()) | {"names": batch["names"].to_pylist()}
    return lambda tx: statements.run(tx, statements.MARK_ARCS, values).consume()


def _revise_nodes(batch: pa.RecordBatch) -> Callable[[Transaction], list[Overwritten]]:
    rows = _decoded(batch)
    sought = {
        "ids": [row["id"] for row in rows],
        "loaded": [None if row["labels"] else row["old"] for row in rows],
        "labels": [
            None if row["labels"] else [*_labels(row["old_labels"]), "_Node", "_Kept", "_Keeps"]
            for row in rows
        ],
        "marks": _NODE_MARKS,
    }

    def revise(tx: Transaction) -> list[Overwritten]:
        staying = statements.run(tx, statements.DELETE_OR_READ_NODES, sought).value()[0]
        if patches := [_node_patch(rows[index], live, labels) for index, live, labels in staying]:
            columns = {name: [patch[name] for patch in patches] for name in patches[0]}
            statements.run(tx, statements.PATCH_NODES, columns).consume()
        return [edit for index, live, _ in staying for edit in _find_edits(rows[index], live)]

    return revise


def _node_patch(row: Row, live: Row, labels: list[str]) -> Row:
    """Build one node's entry in each list that `PATCH_NODES` reads. It leaves out what is already right."""
    wanted = _labels(row["labels"]) or ["_Kept"]
    user_labels = set(live.get("_theirLabels", ())).intersection(labels)
    if row["labels"]:
        patch = _patch(row, live) | {"specialization": row["entity"], "_was": None}
    else:
        former = {name: value for name, value in row["old"].items() if name not in live.get("_theirs", ())}
        patch = {"_theirs": None, "_was": live.get("_was") or props(**former)}
    patch["_theirLabels"] = sorted(user_labels.intersection(wanted)) or None
    loaded_labels = {*_labels(row["old_labels"]), "_Kept"}.intersection(labels) - user_labels
    return {
        "ids": row["id"],
        # By their spelling, since Python takes 1, 1.0 and True for equal.
        "patches": {name: value for name, value in patch.items() if repr(value) != repr(live.get(name))},
        "removed": sorted(loaded_labels.difference(wanted)),
        "added": [label for label in wanted if label not in labels],
    }


def _revise_arcs(batch: pa.RecordBatch) -> Callable[[Transaction], list[Overwritten]]:
    rows = _decoded(batch)
    loaded = [None if row["props"] else row["old"] for row in rows]
    sought = _sought_arcs(rows) | {"loaded": loaded, "marks": _ARC_MARKS}

    def revise(tx: Transaction) -> list[Overwritten]:
        staying = statements.run(tx, statements.DELETE_OR_READ_ARCS, sought).value()[0]
        patches = []
        for index, handle, live in staying:
            row = rows[index]
            marks = {"_key": row["key"], "_kept": None} if row["props"] else {"_kept": True}
            patches.append([handle, _patch(row, live) | marks])
        if patches:
            statements.run(tx, statements.PATCH_ARCS, {"patches": patches}).consume()
        return [edit for index, _, live in staying for edit in _find_edits(rows[index], live)]

    return revise


def _sought_arcs(rows: Sequence[Row]) -> Row:
    columns = {"subjects": "subject", "objects": "object", "types": "type", "keys": "old_key"}
    return {name: [row[column] for row in rows] for name, column in columns.items()}


def _user_names(row: Row, live: Row) -> set[str]:
    """Find the properties that a run must leave alone.

    A user set them before any source did, or edited a value that the source now no longer gives.
    """
    old, new = row["old"], row["new"]
    names = {name for name in live.get("_theirs", ()) if name in live}
    names |= {name for name in new.keys() - old.keys() if live.get(name, new[name]) != new[name]}
    return names | {name for name in old.keys() - new.keys() if live.get(name, old[name]) != old[name]}


def _patch(row: Row, live: Row) -> Row:
    """Work out the changes to the properties of a node or an arc. None removes a property."""
    users = _user_names(row, live)
    changes = {name: row["new"].get(name) for name in {*row["old"], *row["new"]} - users}
    return changes | {"_theirs": sorted(users & row["new"].keys()) or None}


def _find_edits(row: Row, live: Row) -> Iterator[Overwritten]:
    for name in sorted((row["old"].keys() & row["new"].keys()) - _user_names(row, live)):
        if live.get(name) not in (row["old"][name], row["new"][name]):
            yield Overwritten(row["caption"], name, live.get(name), row["new"][name])


def _decoded(batch: pa.RecordBatch) -> list[Row]:
    rows: list[Row] = batch.to_pylist()
    for row in rows:
        row["old"], row["new"] = (json.loads(row[column] or "{}") for column in ("old_props", "props"))
    return rows


def _labels(joined: str | None) -> list[str]:
    return split_labels(joined) if joined else []
