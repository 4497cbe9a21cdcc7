"""Reads the loaded nodes and arcs back from Neo4j, into the tables with which the diff compares claims."""

import json
import math
from collections.abc import Iterable
from itertools import islice
from typing import Any

from gbsflow.claims.model import encoder
from gbsflow.common.sql import Database, append, load
from gbsflow.database.connection import Graph
from gbsflow.reconcile.diff import LIVE

# A user may store values that JSON lacks, such as Neo4j's own dates.
_encode = encoder(default=repr).encode


def has_kept_items(graph: Graph) -> bool:
    """Whether any node or arc is kept for a user's sake. This is far quicker than reading the kept ones."""
    return bool(graph.rows("MATCH (n:_Kept|_Keeps) RETURN 1 LIMIT 1"))


def read_back(db: Database, graph: Graph | None, everything: bool) -> None:
    """Make `live_nodes` and `live_arcs`, from the whole graph or from only the kept nodes and arcs."""
    for table, columns in LIVE.items():
        load(db, table, columns, [])
    if graph is None or not (everything or has_kept_items(graph)):
        return
    nodes = graph.stream(
        f"MATCH (n:_Node{'' if everything else ':_Kept'}) RETURN n._id, labels(n), properties(n)"
    )
    _fill(db, "live_nodes", (_node(*record) for record in nodes))
    # A row for each subject, because the driver spends far more on a row than on a list's item.
    arcs = graph.stream(
        f"""MATCH (s:{"_Node" if everything else "_Keeps"})
        RETURN s._id, COLLECT {{
            MATCH (s)-[r]->(o:_Node) WHERE r._key IS NOT NULL {"" if everything else "AND r._kept"}
            RETURN [type(r), o._id, properties(r)] }}"""
    )
    _fill(db, "live_arcs", (_arc(subject, *arc) for subject, outgoing in arcs for arc in outgoing))


def _fill(db: Database, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
    rows = iter(rows)
    while chunk := list(islice(rows, 50_000)):
        append(db, table, chunk)


def _node(node: int, labels: list[str], properties: dict[str, Any]) -> tuple[Any, ...]:
    entity = properties.pop("specialization", None)
    own_labels = [label for label in labels if not label.startswith("_")]
    kept = "_Kept" in labels
    former = _former_props(properties) if kept else None
    return node, entity and str(entity), own_labels, *_as_json(properties), kept, former


def _former_props(properties: dict[str, Any]) -> str:
    """The loaded values that a kept node still has. A value that was edited is now the user's."""
    former = json.loads(properties.get("_was") or "{}")
    return _encode({name: value for name, value in former.items() if properties.get(name) == value})


def _arc(subject: int, name: str, object_: int, properties: dict[str, Any]) -> tuple[Any, ...]:
    return subject, name, object_, properties["_key"], *_as_json(properties), "_kept" in properties


def _as_json(properties: dict[str, Any]) -> tuple[str, str]:
    theirs = properties.get("_theirs")
    values = {
        name: repr(value) if isinstance(value, float) and not math.isfinite(value) else value
        for name, value in properties.items()
        if not name.startswith("_")
    }
    return _encode(values) if values else "{}", _encode(dict.fromkeys(theirs)) if theirs else "{}"
