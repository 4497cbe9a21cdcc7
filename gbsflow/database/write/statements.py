"""The Cypher that writes a batch.

Neo4j plans a query again when a list parameter changes size. Each statement avoids that by taking its batch
as the one map `$b`. An arc's type and properties are values in that map, so one plan serves all arcs.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from neo4j import ManagedTransaction, Result

from gbsflow.database.connection import Bulk, labelled

_EACH_NODE = "UNWIND range(0, size($b.ids) - 1) AS i"
_FIND_NODE = f"{_EACH_NODE} MATCH (n:_Node {{_id: $b.ids[i]}})"

CREATE_ANY_NODES = """UNWIND range(0, size($b.values) - 1) AS i
    CREATE (n:$($b.labels[i])) SET n = $b.values[i] RETURN collect(id(n))"""

CREATE_ARCS = """UNWIND $b.ends AS handle MATCH (n) WHERE id(n) = handle
    WITH collect(n) AS ends WHERE size(ends) = size($b.ends)
    UNWIND range(0, size($b.s) - 1) AS i
    WITH ends[$b.s[i]] AS s, ends[$b.o[i]] AS o, $b.v[i] AS v
    CREATE (s)-[r:$($b.types[v])]->(o) SET r += $b.values[v]"""

FIND_NODES = "UNWIND $b.ids AS id MATCH (n:_Node {_id: id}) RETURN collect(id), collect(id(n))"

DELETE_OR_READ_NODES = f"""{_FIND_NODE}
    WITH i, n, $b.written[i] IS NOT NULL AND all(key IN keys(n) WHERE key IN $b.written[i][0])
         AND all(label IN labels(n) WHERE label IN $b.written[i][1]) AND NOT EXISTS {{ (n)--() }} AS deletable
    WITH n, deletable, CASE WHEN NOT deletable THEN [i, properties(n), labels(n)] END AS live
    FOREACH (_ IN CASE WHEN deletable THEN [1] ELSE [] END | DELETE n)
    RETURN collect(live)"""

PATCH_NODES = f"{_FIND_NODE} SET n += $b.patches[i] REMOVE n:$($b.removed[i]) SET n:$($b.added[i])"

# The first WITH binds both ends, so that Neo4j looks from the one with fewer arcs.
DELETE_OR_READ_ARCS = """UNWIND range(0, size($b.keys) - 1) AS i
    MATCH (s:_Node {_id: $b.subjects[i]}), (o:_Node {_id: $b.objects[i]}) WITH i, s, o SKIP 0
    MATCH (s)-[r]->(o) WHERE type(r) = $b.types[i] AND r._key = $b.keys[i]
    WITH i, r, $b.written[i] IS NOT NULL AND all(key IN keys(r) WHERE key IN $b.written[i]) AS deletable
    WITH r, deletable, CASE WHEN NOT deletable THEN [i, elementId(r), properties(r)] END AS live
    FOREACH (_ IN CASE WHEN deletable THEN [1] ELSE [] END | DELETE r)
    RETURN collect(live)"""

PATCH_ARCS = """UNWIND $b.patches AS patch MATCH (s)-[r]->() WHERE elementId(r) = patch[0]
    SET r += patch[1] WITH s, r WHERE r._kept SET s:_Keeps"""

COUNT_KEPT = """
    CALL () { MATCH (s:_Keeps) WHERE NOT EXISTS { (s)-[r]->() WHERE r._kept } REMOVE s:_Keeps }
    RETURN COUNT { (:_Kept) } + COUNT { (:_Keeps)-[{_kept: true}]->() }"""


def create_nodes(labels: Sequence[str], entries: Sequence[str]) -> str:
    values = ", ".join(["_id: $b.ids[i]", "specialization: $b.entity", *entries])
    return f"{_EACH_NODE} CREATE (n{labelled([*labels, '_Node'])} {{{values}}}) RETURN collect(id(n))"


def run(tx: ManagedTransaction, cypher: str, batch: Mapping[str, Any]) -> Result:
    return tx.run(cypher, b=Bulk(batch))
