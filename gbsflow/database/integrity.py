"""Finds out, without reading the graph back, whether it still holds every node and arc that was loaded.

Neo4j counts the nodes. A count of arcs would not do, since a user's new arc could hide a deleted one, so the
manifest has a checksum of the loaded arcs. Comparing it takes a pass over the arcs. That pass is skipped if
Neo4j has committed no transaction since the graph was last known to be intact.
"""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

from gbsflow.claims.durable import write_atomically
from gbsflow.claims.state_folder import StateFolder
from gbsflow.database.connection import Graph
from gbsflow.database.manifest import GraphCounts, Manifest

_INTACT_AT = "intact-at.txt"


def arc_checksum(subject: str, object_: str) -> str:
    """An expression, valid in both Cypher and SQL, for the checksum of the ids at the ends of some arcs."""
    return f"sum(({subject} % 2147483629 + 1) * ({object_} % 2147483587 + 1) % 2147483647 + 1)"


def add_checksums(first: Mapping[str, int], second: Mapping[str, int]) -> dict[str, int]:
    total = Counter(first)
    total.update(second)
    return {name: checksum for name, checksum in total.items() if checksum}


def count_nodes(graph: Graph) -> int:
    return int(graph.rows("MATCH (:_Node) RETURN count(*) AS count")[0]["count"])


def scan_arcs(graph: Graph) -> dict[str, int]:
    """Work out the checksum of the loaded arcs of each type. It reads every arc, inside Neo4j."""
    rows = graph.rows(
        "MATCH (s:_Node)-[r]->(o) WHERE r._key IS NOT NULL AND r._kept IS NULL "
        f"RETURN type(r) AS type, {arc_checksum('s._id', 'o._id')} AS checksum"
    )
    return {row["type"]: row["checksum"] for row in rows}


def last_transaction(graph: Graph) -> str | None:
    """Identify the database's latest commit, by the bookmark that an empty transaction is given."""
    with graph.session() as session:
        session.run("RETURN 1").consume()
        return " ".join(sorted(session.last_bookmarks().raw_values)) or None


def is_intact(graph: Graph, manifest: Manifest, state_folder: StateFolder, transaction: str | None) -> bool:
    """Whether the graph holds all that its manifest lists. Read `transaction` before the manifest."""
    counts = manifest.counts
    if manifest.pending or manifest.strays or count_nodes(graph) != counts.nodes:
        return False
    if counts.arc_checksums is None:
        return _has_enough_arcs(graph, counts)
    with suppress(OSError):
        if transaction and (state_folder.path / _INTACT_AT).read_bytes() == transaction.encode():
            return True
    found = scan_arcs(graph)
    if any(found.get(name) != checksum for name, checksum in counts.arc_checksums.items()):
        return False
    record_intact(state_folder, transaction)
    return True


def record_intact(state_folder: StateFolder, transaction: str | None) -> None:
    """Remember that the graph was intact after this transaction. The record only saves time."""
    if transaction:
        with suppress(OSError):
            write_atomically(state_folder.path / _INTACT_AT, transaction.encode())


def _has_enough_arcs(graph: Graph, counts: GraphCounts) -> bool:
    if not counts.arcs:
        return True
    found = dict(graph.stream("MATCH (:_Node)-[r]->() RETURN type(r), count(*)"))
    return all(found.get(name, 0) >= count for name, count in counts.arcs.items())
