"""Orders new arcs so that each batch touches few nodes, since a commit pays for each node that it touches.

Each arc is assigned to its end with fewer arcs, so most nodes get all their arcs in one or two batches.
Nodes are sorted by their neighbour of highest degree, and grouped by that neighbour's own such neighbour,
so that connected nodes share a batch.
"""

HUB = 500
"""A node with this many new arcs is not used to group others: sharing a hub does not make nodes close."""

ARCS_IN_ORDER = f"""
    WITH ranks AS MATERIALIZED (
        SELECT node, row_number() OVER (ORDER BY count(*), node)::INTEGER AS rank, count(*) >= {HUB} AS hub
        FROM (SELECT subject AS node FROM placed_arcs UNION ALL SELECT object FROM placed_arcs)
        GROUP BY node),
    owned AS MATERIALIZED (
        SELECT subject, object, value, least(s.rank, o.rank) AS owner,
               CASE WHEN NOT (s.hub OR o.hub) THEN greatest(s.rank, o.rank) END AS neighbour
        FROM placed_arcs JOIN ranks AS s ON s.node = subject JOIN ranks AS o ON o.node = object),
    leaders AS MATERIALIZED (
        SELECT owner, coalesce(max(neighbour), owner) AS leader FROM owned GROUP BY owner),
    sequence AS (
        SELECT own.owner,
               row_number() OVER (ORDER BY coalesce(next.leader, own.leader), own.leader, own.owner) AS step
        FROM leaders AS own LEFT JOIN leaders AS next ON next.owner = own.leader)
    SELECT subject, object, value, type, props, key
    FROM owned JOIN sequence USING (owner) JOIN arc_values USING (value) ORDER BY step"""
"""Reads `placed_arcs` and `arc_values`, which `place_arcs` makes."""
