"""The Cypher that writes a batch.

Neo4j plans a query again when a list parameter changes size. Each statement avoids that by taking its batch
as the one map `$b`. An arc's type and properties are values in that map, so one plan serves all arcs.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from neo4j import Result, Transaction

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

# `loaded` is null for a node or an arc that stays. Otherwise it has the values that gbsflow wrote.
DELETE_OR_READ_NODES = f"""{_FIND_NODE}
    WITH i, n, $b.loaded[i] IS NOT NULL
         AND all(key IN keys(n) WHERE key IN $b.marks OR coalesce(n[key] = $b.loaded[i][key], false))
         AND all(label IN labels(n) WHERE label IN $b.labels[i]) AND NOT EXISTS {{ (n)--() }} AS deletable
    WITH n, deletable, CASE WHEN NOT deletable THEN [i, properties(n), labels(n)] END AS live
    FOREACH (_ IN CASE WHEN deletable THEN [1] ELSE [] END | DELETE n)
    RETURN collect(live)"""

PATCH_NODES = f"{_FIND_NODE} SET n += $b.patches[i] REMOVE n:$($b.removed[i]) SET n:$($b.added[i])"

MARK_NODES = f"""{_FIND_NODE}
    WITH n, [name IN $b.names[i] WHERE n[name] IS NOT NULL AND NOT name IN coalesce(n._theirs, [])] AS names,
         [label IN $b.labels[i] WHERE label IN labels(n)
                                  AND NOT label IN coalesce(n._theirLabels, [])] AS labels
    FOREACH (_ IN names[..1] | SET n._theirs = coalesce(n._theirs, []) + names)
    FOREACH (_ IN labels[..1] | SET n._theirLabels = coalesce(n._theirLabels, []) + labels)"""

# The first WITH binds both ends, so that Neo4j looks from the one with fewer arcs.
# If a user has made an exact copy of an arc, only one of the two is taken.
_FIND_ARC = """UNWIND range(0, size($b.keys) - 1) AS i
    MATCH (s:_Node {_id: $b.subjects[i]}), (o:_Node {_id: $b.objects[i]}) WITH i, s, o SKIP 0
    MATCH (s)-[r]->(o) WHERE type(r) = $b.types[i] AND r._key = $b.keys[i]
    WITH i, collect(r) AS alike
    WITH i, reduce(best = alike[0], r IN alike[1..] |
                   CASE WHEN size(keys(r)) < size(keys(best)) THEN r ELSE best END) AS r"""

DELETE_OR_READ_ARCS = f"""{_FIND_ARC}
    WITH i, r, $b.loaded[i] IS NOT NULL
         AND all(key IN keys(r) WHERE key IN $b.marks OR coalesce(r[key] = $b.loaded[i][key], false))
         AS deletable
    WITH r, deletable, CASE WHEN NOT deletable THEN [i, elementId(r), properties(r)] END AS live
    FOREACH (_ IN CASE WHEN deletable THEN [1] ELSE [] END | DELETE r)
    RETURN collect(live)"""

MARK_ARCS = f"""{_FIND_ARC}
    WITH r, [name IN $b.names[i] WHERE r[name] IS NOT NULL AND NOT name IN coalesce(r._theirs, [])] AS names
    FOREACH (_ IN names[..1] | SET r._theirs = coalesce(r._theirs, []) + names)"""

PATCH_ARCS = """UNWIND $b.patches AS patch MATCH (s)-[r]->() WHERE elementId(r) = patch[0]
    SET r += patch[1] WITH s, r WHERE r._kept SET s:_Keeps"""

COUNT_KEPT = """
    CALL () { MATCH (s:_Keeps) WHERE NOT EXISTS { (s)-[r]->() WHERE r._kept } REMOVE s:_Keeps }
    RETURN COUNT { (:_Kept) } + COUNT { (:_Keeps)-[{_kept: true}]->() }"""


def create_nodes(labels: Sequence[str], entries: Sequence[str]) -> str:
    values = ", ".join(["_id: $b.ids[i]", "specialization: $b.entity", *entries])
    return f"{_EACH_NODE} CREATE (n{labelled([*labels, '_Node'])} {{{values}}}) RETURN collect(id(n))"


def run(tx: Transaction, cypher: str, batch: Mapping[str, Any]) -> Result:
    return tx.run(cypher, b=Bulk(batch))
