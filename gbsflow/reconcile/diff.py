"""Lists the writes that turn the graph in Neo4j into the graph that the new claims compose to."""

from dataclasses import dataclass

from gbsflow.claims.summary import Changes
from gbsflow.common.sql import Database, scalar
from gbsflow.reconcile.compose import ComposedGraph

LIVE = {
    "live_nodes": "id BIGINT, entity VARCHAR, labels VARCHAR[], props VARCHAR, user_patch VARCHAR, "
    "kept BOOLEAN, former_props VARCHAR",
    "live_arcs": "subject BIGINT, type VARCHAR, object BIGINT, key BIGINT, props VARCHAR, "
    "user_patch VARCHAR, kept BOOLEAN",
}
"""The tables of the nodes and arcs that were read back from Neo4j.

`user_patch` is a JSON patch that removes the properties which a user set first. `kept` marks a node or an arc
that no dataset asserts, but that stays because a user has added to it. `former_props` are the loaded values
that a kept node still has.
"""

_DIFFERS = "(old.labels <> new.labels OR old.props <> new.props)"
_DAMAGED = "NOT json_contains(live.props, json_merge_patch(new.props, live.user_patch))"


@dataclass(frozen=True)
class ChangeTables:
    """The names of the tables that list a plan's writes, each row with its `action`."""

    nodes: str
    arcs: str


def plan_changes(
    db: Database, old: ComposedGraph, new: ComposedGraph, trusted: bool, strays: bool = False
) -> ChangeTables:
    """Compare two composed graphs, and return the tables that list the writes.

    If Neo4j is `trusted` to hold `old`, the live tables have only the kept nodes and arcs. Otherwise they
    have all. With `strays`, nodes and arcs that gbsflow wrote but no dataset asserts are deleted too.

    Reads: the tables of `old` and `new`, live_nodes, live_arcs.
    Makes: the returned tables, and keyed_old and keyed_new unless `trusted`.
    """
    return ChangeTables(
        _plan_nodes(db, old.nodes, new.nodes, trusted, strays),
        _plan_arcs(db, old.arcs, new.arcs, trusted, strays),
    )


def _plan_nodes(db: Database, old: str, new: str, trusted: bool, strays: bool) -> str:
    """List the writes of nodes.

    Reads: the tables `old` and `new`, live_nodes. Makes: the returned table.
    """
    in_graph = f"(live.id IS NOT NULL OR ({trusted} AND old.id IS NOT NULL))"
    relabelled = (
        "live.entity IS DISTINCT FROM new.entity OR NOT list_has_all(live.labels, label_list(new.labels))"
    )
    stray = "(old.id IS NULL AND new.id IS NULL AND NOT live.kept)"
    db.execute(
        f"""
        CREATE OR REPLACE TABLE node_changes AS
        SELECT id, new.entity, new.labels, new.props, coalesce(live.kept, false) AS kept,
               CASE WHEN {stray} THEN join_labels(live.labels) ELSE old.labels END AS old_labels,
               CASE WHEN {stray} THEN live.props ELSE coalesce(live.former_props, old.props) END AS old_props,
               CASE WHEN NOT {in_graph} THEN CASE WHEN new.id IS NOT NULL THEN 'created' END
                    WHEN {stray} THEN CASE WHEN {strays} THEN 'deleted' END
                    WHEN new.id IS NULL THEN 'deleted'
                    WHEN {_DIFFERS} THEN 'updated'
                    WHEN live.id IS NOT NULL AND (live.kept OR {relabelled} OR {_DAMAGED}) THEN 'updated'
               END AS action
        FROM {new} AS new FULL JOIN {old} AS old USING (id) FULL JOIN live_nodes AS live USING (id)
        WHERE action IS NOT NULL
        """
    )
    return "node_changes"


def _plan_arcs(db: Database, old: str, new: str, trusted: bool, strays: bool) -> str:
    """List the writes of arcs. An arc's key is the digest of its properties.

    An arc that is removed and one that is added between the same ends count as one update, which keeps the
    properties that a user has added.

    Reads: the tables `old` and `new`, live_arcs.
    Makes: the returned view, gone, fresh and rejoined, and keyed_old and keyed_new unless `trusted`.
    """
    same_ends = "subject, type, object"
    if trusted:
        gone = f"""
            SELECT *, digest(props) AS key, false AS kept
            FROM {old} ANTI JOIN {new} USING ({same_ends}, props)
            UNION ALL SELECT {same_ends}, '{{}}', key, kept FROM live_arcs"""
        fresh = f"FROM {new} ANTI JOIN {old} USING ({same_ends}, props)"
    else:
        db.execute(
            f"""
            CREATE OR REPLACE VIEW keyed_old AS SELECT *, digest(props) AS key FROM {old};
            CREATE OR REPLACE TABLE keyed_new AS SELECT *, digest(props) AS key FROM {new};
            CREATE OR REPLACE TABLE intact AS
            SELECT {same_ends}, key FROM live_arcs AS live JOIN keyed_new AS new USING ({same_ends}, key)
            WHERE NOT kept AND (live.props = new.props OR NOT {_DAMAGED});
            """
        )
        gone = f"""
            SELECT {same_ends},
                   CASE WHEN kept THEN '{{}}' ELSE coalesce(old.props, new.props, live.props) END AS props,
                   key, kept
            FROM live_arcs AS live ANTI JOIN intact USING ({same_ends}, key)
            LEFT JOIN keyed_old AS old USING ({same_ends}, key)
            LEFT JOIN keyed_new AS new USING ({same_ends}, key)
            WHERE kept OR {strays} OR coalesce(old.props, new.props) IS NOT NULL"""
        fresh = f"SELECT {same_ends}, props FROM keyed_new ANTI JOIN intact USING ({same_ends}, key)"
    numbered = f"row_number() OVER (PARTITION BY {same_ends} ORDER BY props) AS n"
    db.execute(
        f"""
        CREATE OR REPLACE TABLE gone AS SELECT *, {numbered} FROM ({gone});
        CREATE OR REPLACE TABLE fresh AS {fresh};
        CREATE OR REPLACE TABLE rejoined AS
        SELECT *, {numbered} FROM fresh SEMI JOIN gone USING ({same_ends});
        CREATE OR REPLACE VIEW arc_changes AS
        SELECT *, NULL AS old_props, NULL AS old_key, false AS kept, 'created' AS action
        FROM fresh ANTI JOIN gone USING ({same_ends})
        UNION ALL
        SELECT {same_ends}, rejoined.props, gone.props, key, coalesce(kept, false),
               CASE WHEN key IS NULL THEN 'created' WHEN rejoined.props IS NULL THEN 'deleted'
                    ELSE 'updated' END
        FROM gone FULL JOIN rejoined USING ({same_ends}, n);
        """
    )
    return "arc_changes"


def count_strays(db: Database) -> int:
    """Count the nodes and arcs that gbsflow wrote but no dataset asserts.

    Reads: live_nodes, live_arcs, old_nodes, new_nodes, and keyed_old and keyed_new, which `plan_changes`
        makes only for a graph that is not trusted.
    """
    arc = "USING (subject, type, object, key)"
    nodes = "live_nodes ANTI JOIN old_nodes USING (id) ANTI JOIN new_nodes USING (id)"
    arcs = f"live_arcs ANTI JOIN keyed_old {arc} ANTI JOIN keyed_new {arc}"
    return sum(scalar(db, f"SELECT count(*) FROM {live} WHERE NOT kept") for live in (nodes, arcs))


def count_changes(db: Database, changes: ChangeTables) -> tuple[Changes, Changes]:
    """Count the changes of nodes, and of arcs. A kept node or arc was counted as deleted by an earlier run.

    Reads: the tables of `changes`.
    """
    nodes, arcs = (
        Changes(
            **dict(
                db.execute(
                    f"SELECT CASE WHEN kept THEN 'created' ELSE action END, count(*) FROM {table} "
                    "WHERE NOT (kept AND action = 'deleted') GROUP BY 1"
                ).fetchall()
            )
        )
        for table in (changes.nodes, changes.arcs)
    )
    return nodes, arcs
