"""Works out which parts of a graph that was read back were written by gbsflow.

The diff changes only what the old composed graph has. These functions adjust its two inputs for that.
"""

from collections.abc import Sequence

from gbsflow.common.sql import Database
from gbsflow.reconcile.compose import ComposedGraph


def add_partly_written(db: Database, old: ComposedGraph, partial: Sequence[ComposedGraph]) -> None:
    """Add to `old` whatever Neo4j holds of changes that were begun and then given up.

    A property takes the value that Neo4j holds if any of the graphs has that value. Otherwise a user has set
    it, and it stays as it is in `old`.

    Reads: live_nodes, the tables of `partial`. Changes: the nodes and arcs of `old`.
    """
    nodes, arcs = (" UNION ".join(f"FROM {getattr(g, t)}" for g in partial) for t in ("nodes", "arcs"))
    db.execute(
        f"""
        CREATE OR REPLACE TABLE versions AS
        WITH begun AS (FROM (({nodes}) EXCEPT FROM {old.nodes}) SEMI JOIN live_nodes USING (id))
        SELECT *, false AS applied FROM begun
        UNION ALL SELECT *, true FROM {old.nodes} SEMI JOIN begun USING (id);

        DELETE FROM {old.nodes} WHERE id IN (SELECT id FROM versions);

        INSERT INTO {old.nodes}
        WITH candidates AS (
            SELECT version.id, key, value, applied, json_exists(live.props, pointer(key)) AS is_set,
                   json_contains(live.props, json_object(key, value)) AS is_live
            FROM versions AS version JOIN live_nodes AS live USING (id), json_each(version.props)),
        members AS (
            SELECT id, string_agg(member(key, value), ',' ORDER BY key) AS members
            FROM (SELECT id, key, arg_max(value, is_live) AS value FROM candidates
                  WHERE is_live OR (applied AND is_set) GROUP BY ALL)
            GROUP BY id)
        SELECT id, any_value(entity), join_labels(list(label_list(labels)).flatten().list_distinct()),
               '{{' || coalesce(any_value(members), '') || '}}', any_value(instant)
        FROM versions LEFT JOIN members USING (id) GROUP BY id;

        INSERT INTO {old.arcs} ({arcs}) EXCEPT FROM {old.arcs};
        """
    )


def leave_out_copied_arcs(db: Database, written: Sequence[ComposedGraph]) -> None:
    """Drop the live arcs that a user made by copying a loaded arc with all its properties, `_key` included.

    Such an arc is in none of the graphs that gbsflow has `written`, although its ends are. Of several arcs
    with the same ends, type and key, only the plainest is taken for the loaded one.

    Reads: live_nodes, the tables of `written`. Changes: live_arcs.
    """
    nodes = " UNION ALL ".join(f"SELECT id FROM {graph.nodes}" for graph in written)
    arcs = " UNION ALL ".join(
        f"SELECT subject, type, object, digest(props) AS key FROM {graph.arcs}" for graph in written
    )
    db.execute(
        f"""
        CREATE OR REPLACE TABLE stray_nodes AS
        SELECT id FROM live_nodes ANTI JOIN ({nodes}) USING (id) WHERE NOT kept;

        CREATE OR REPLACE TABLE live_arcs AS
        FROM live_arcs WHERE kept OR subject IN (FROM stray_nodes) OR object IN (FROM stray_nodes)
        UNION ALL
        (FROM live_arcs SEMI JOIN ({arcs}) USING (subject, type, object, key)
         WHERE NOT (kept OR subject IN (FROM stray_nodes) OR object IN (FROM stray_nodes))
         QUALIFY row_number() OVER (PARTITION BY subject, type, object, key ORDER BY length(props)) = 1);
        """
    )
