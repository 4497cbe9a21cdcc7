"""Reads a loaded graph back, to compare it with another or to save it as clean files for the peers."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
from neo4j import GraphDatabase

from gbsflow.database.server import Address

MERGE_KEYS = {"expresses": "sense"}
"""The attribute that tells parallel arcs apart. A MERGE without it would collapse them."""

_IMPORT_TYPES = {"int64": "long", "bool": "boolean", "double": "double", "string": "string"}
_NODE_HEADERS = {"_id": ":ID", "_copy": "_id:long"}
_NODES = "MATCH (n) WHERE n.specialization IS NOT NULL"

Properties = dict[str, Any]


class Node(NamedTuple):
    id: int
    labels: tuple[str, ...]
    properties: Properties


@dataclass(frozen=True)
class Fingerprint:
    """Equal for graphs that are equal but for bookkeeping, whose names start with an underscore."""

    nodes: int
    arcs: int
    digest: int


def fingerprint(address: Address) -> Fingerprint:
    nodes = {node.id: _digest(node.labels, node.properties) for node in _nodes(address)}
    total, arcs = sum(nodes.values()), 0
    for subject, kind, target, properties in _arcs(address):
        total += _digest((nodes[subject], kind, nodes[target]), properties)
        arcs += 1
    return Fingerprint(len(nodes), arcs, total)


def save_clean_files(address: Address, folder: Path, numbers: dict[int, int]) -> None:
    """Save the graph in the form kindest to a loader: typed, sorted, without nulls, with dense integer ids.

    `numbers` maps gbsflow's ids to the dense ones, and is shared so that two snapshots agree.
    """
    node_groups: dict[tuple[Any, ...], list[Node]] = defaultdict(list)
    for node in _nodes(address):
        node_groups[node.properties["specialization"], node.labels, tuple(node.properties)].append(node)
    folder.mkdir(parents=True)
    manifest: dict[str, list[Properties]] = {"nodes": [], "arcs": []}
    entities = {}
    for index, ((entity, labels, _), nodes) in enumerate(node_groups.items()):
        entities.update(dict.fromkeys((node.id for node in nodes), entity))
        rows = [{"_id": numbers.setdefault(node.id, len(numbers)), **node.properties} for node in nodes]
        pq.write_table(table := pa.Table.from_pylist(rows), folder / f"nodes{index}.parquet")
        _save_csv(table.append_column("_copy", table["_id"]), folder / f"nodes{index}.csv", _NODE_HEADERS)
        manifest["nodes"].append(
            {"file": f"nodes{index}", "entity": entity, "labels": labels, "rows": len(rows)}
        )
    arc_groups: dict[tuple[Any, ...], list[Properties]] = defaultdict(list)
    for subject, kind, target, properties in _arcs(address):
        key = MERGE_KEYS.get(kind, "")
        pattern = f"{kind} {{{key}: {json.dumps(properties[key])}}}" if key in properties else kind
        row = {"_subject": numbers[subject], "_object": numbers[target], **properties}
        arc_groups[kind, pattern, entities[subject], entities[target], tuple(properties)].append(row)
    typed = []
    for index, (group, rows) in enumerate(arc_groups.items()):
        table = pa.Table.from_pylist(rows).sort_by("_subject")
        pq.write_table(table, folder / f"arcs{index}.parquet")
        typed.append(table.append_column("_type", pa.repeat(group[0], len(table))))
        about = dict(zip(["pattern", "subject", "object"], group[1:], strict=False))
        manifest["arcs"].append({"file": f"arcs{index}", "rows": len(rows), **about})
    # The importer is quickest with few files.
    arcs = pa.concat_tables(typed, promote_options="default").sort_by("_subject")
    _save_csv(arcs, folder / "arcs.csv", {"_subject": ":START_ID", "_object": ":END_ID", "_type": ":TYPE"})
    (folder / "manifest.json").write_text(json.dumps(manifest))


def _save_csv(table: pa.Table, path: Path, special: dict[str, str]) -> None:
    headers = [special.get(f.name) or f"{f.name}:{_IMPORT_TYPES[str(f.type)]}" for f in table.schema]
    pyarrow.csv.write_csv(table.rename_columns(headers), path)


def _nodes(address: Address) -> Iterator[Node]:
    for labels, properties in _rows(address, f"{_NODES} RETURN labels(n), properties(n)"):
        names = tuple(sorted(label for label in labels if not label.startswith("_")))
        yield Node(properties["_id"], names, _data(properties))


def _arcs(address: Address) -> Iterator[tuple[int, str, int, Properties]]:
    query = f"{_NODES} RETURN n._id, [(n)-[r]->(m) | [type(r), m._id, properties(r)]]"
    for subject, arcs in _rows(address, query):
        for kind, target, properties in arcs:
            yield subject, kind, target, _data(properties)


def _rows(address: Address, query: str) -> Iterator[Any]:
    with (
        GraphDatabase.driver(address.uri, auth=(address.username, address.password)) as driver,
        driver.session(database=address.database, fetch_size=20_000) as session,
    ):
        yield from session.run(query)


def _data(properties: Properties) -> Properties:
    return {name: properties[name] for name in sorted(properties) if not name.startswith("_")}


def _digest(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=8).digest())
