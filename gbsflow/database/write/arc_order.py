"""An order of new arcs that keeps each batch among few nodes. A commit pays for each node that it touches.

An arc goes with the end that has fewer arcs, so most nodes get theirs in one or two batches, whatever the
types. Each node in turn follows its busiest neighbour, and that one's, which brings a cluster together.
"""

HUB = 500
"""A node with this many new arcs leads no others: to share it says little about what else they share."""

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
    turns AS (
        SELECT own.owner,
               row_number() OVER (ORDER BY coalesce(next.leader, own.leader), own.leader, own.owner) AS turn
        FROM leaders AS own LEFT JOIN leaders AS next ON next.owner = own.leader)
    SELECT subject, object, value, type, props, key
    FROM owned JOIN turns USING (owner) JOIN arc_values USING (value) ORDER BY turn"""
"""Reads the tables of `place_arcs`."""
