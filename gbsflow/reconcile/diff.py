"""The writes that take the graph from what it holds to what the new claims compose to."""

from gbsflow.claims.summary import Changes
from gbsflow.common.sql import Database, scalar

LIVE = {
    "live_nodes": "id BIGINT, entity VARCHAR, labels VARCHAR[], props VARCHAR, theirs VARCHAR, kept BOOLEAN",
    "live_arcs": "subject BIGINT, type VARCHAR, object BIGINT, key BIGINT, props VARCHAR, theirs VARCHAR, "
    "kept BOOLEAN",
}
"""What was read from Neo4j. `theirs` is a JSON patch that removes the properties which a user set first.
`kept` marks what no dataset claims, but a user has added to."""

_DIFFERS = "(old.labels <> new.labels OR old.props <> new.props)"
_DAMAGED = "NOT json_contains(live.props, json_merge_patch(new.props, live.theirs))"


def plan_changes(db: Database, trusted: bool, strays: bool = False) -> None:
    """Make `node_changes` and `arc_changes`.

    If the graph is trusted to hold what the old claims compose to, the live tables have only the kept nodes
    and arcs. Otherwise they have all. `strays` also deletes what is marked as ours but has no claim.
    """
    _plan_nodes(db, trusted, strays)
    _plan_arcs(db, trusted, strays)


def _plan_nodes(db: Database, trusted: bool, strays: bool) -> None:
    held = f"(live.id IS NOT NULL OR ({trusted} AND old.id IS NOT NULL))"
    relabelled = (
        "live.entity IS DISTINCT FROM new.entity OR NOT list_has_all(live.labels, label_list(new.labels))"
    )
    stray = "(old.id IS NULL AND new.id IS NULL AND NOT live.kept)"
    db.execute(
        f"""
        CREATE OR REPLACE TABLE node_changes AS
        SELECT id, new.entity, new.labels, new.props, coalesce(live.kept, false) AS kept,
               CASE WHEN {stray} THEN join_labels(live.labels) ELSE old.labels END AS old_labels,
               CASE WHEN {stray} THEN live.props ELSE old.props END AS old_props,
               CASE WHEN NOT {held} THEN CASE WHEN new.id IS NOT NULL THEN 'created' END
                    WHEN {stray} THEN CASE WHEN {strays} THEN 'deleted' END
                    WHEN new.id IS NULL THEN 'deleted'
                    WHEN {_DIFFERS} THEN 'updated'
                    WHEN live.id IS NOT NULL AND (live.kept OR {relabelled} OR {_DAMAGED}) THEN 'updated'
               END AS action
        FROM new_nodes AS new FULL JOIN old_nodes AS old USING (id) FULL JOIN live_nodes AS live USING (id)
        WHERE action IS NOT NULL
        """
    )


def _plan_arcs(db: Database, trusted: bool, strays: bool) -> None:
    """An arc's key is the digest of its properties. One that goes and one that comes between the same ends
    are an update, which keeps what a user has added to it."""
    same_ends = "subject, type, object"
    if trusted:
        gone = f"""
            SELECT *, digest(props) AS key, false AS kept
            FROM old_arcs ANTI JOIN new_arcs USING ({same_ends}, props)
            UNION ALL SELECT {same_ends}, '{{}}', key, kept FROM live_arcs"""
        fresh = f"FROM new_arcs ANTI JOIN old_arcs USING ({same_ends}, props)"
    else:
        db.execute(
            f"""
            CREATE OR REPLACE VIEW keyed_old AS SELECT *, digest(props) AS key FROM old_arcs;
            CREATE OR REPLACE TABLE keyed_new AS SELECT *, digest(props) AS key FROM new_arcs;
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


def count_strays(db: Database) -> int:
    """What is marked as ours but has no claim. Follows a plan for a graph that is not trusted."""
    arc = "USING (subject, type, object, key)"
    nodes = "live_nodes ANTI JOIN old_nodes USING (id) ANTI JOIN new_nodes USING (id)"
    arcs = f"live_arcs ANTI JOIN keyed_old {arc} ANTI JOIN keyed_new {arc}"
    return sum(scalar(db, f"SELECT count(*) FROM {live} WHERE NOT kept") for live in (nodes, arcs))


def count_changes(db: Database) -> tuple[Changes, Changes]:
    """Of nodes, and of arcs. What was kept for a user's sake has been counted as deleted before."""
    nodes, arcs = (
        Changes(
            **dict(
                db.execute(
                    f"SELECT CASE WHEN kept THEN 'created' ELSE action END, count(*) FROM {table} "
                    "WHERE NOT (kept AND action = 'deleted') GROUP BY 1"
                ).fetchall()
            )
        )
        for table in ("node_changes", "arc_changes")
    )
    return nodes, arcs
