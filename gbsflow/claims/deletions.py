"""Finds the claims that a change of a dataset deletes or adds, by the file that made them."""

from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import POSITION_BITS, ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import Deletion
from gbsflow.claims.tables import open_claims
from gbsflow.common.sql import Database


def count_deletions(db: Database, old: str, new: str, only: str | None = None) -> list[Deletion]:
    """Count the nodes, arcs and attribute values that the claims `old` have and the claims `new` lack.

    `old` and `new` are prefixes of table names. `only` is a query for the ids of the nodes that may differ.

    Reads: nodes and arcs with both prefixes, and origins with the prefix `old`.
    """
    nodes, arcs = (f"WHERE {column} IN ({only})" if only else "" for column in ("id", "subject"))
    found = db.execute(
        f"""
        WITH nodes_before AS MATERIALIZED (SELECT id, props, place FROM {old}nodes {nodes}),
        nodes_after AS MATERIALIZED (SELECT id, props FROM {new}nodes {nodes}),
        arcs_before AS MATERIALIZED (SELECT subject, type, object, props, place FROM {old}arcs {arcs}),
        arcs_after AS MATERIALIZED (SELECT subject, type, object, props FROM {new}arcs {arcs}),
        -- An arc with other values between the same ends is a change, so only a surplus is deleted.
        replacing AS (
            SELECT subject, type, object, count(DISTINCT props) AS replacements
            FROM arcs_after ANTI JOIN arcs_before USING (subject, type, object, props) GROUP BY ALL),
        dropped AS (
            FROM arcs_before ANTI JOIN arcs_after USING (subject, type, object, props)
            LEFT JOIN replacing USING (subject, type, object)),
        lost AS (
            SELECT place, 1 AS nodes, 0 AS arcs, 0 AS attributes
            FROM nodes_before ANTI JOIN nodes_after USING (id)
            UNION ALL SELECT place, 0, 1, 0 FROM dropped WHERE replacements IS NULL
            UNION ALL SELECT place, 0, 1, 0 FROM dropped WHERE replacements IS NOT NULL
                QUALIFY row_number() OVER (PARTITION BY subject, type, object ORDER BY place) > replacements
            UNION ALL SELECT place, 0, 0, len(list_filter(had, lambda name: NOT list_contains(has, name)))
            FROM (SELECT place, json_keys(was.props) AS had, flatten(list(json_keys(now.props))) AS has
                  FROM (FROM nodes_before ANTI JOIN nodes_after USING (id, props)) AS was
                  JOIN nodes_after AS now USING (id) GROUP BY id, place, was.props))
        SELECT file, sheet, sum(nodes), sum(arcs), sum(attributes)
        FROM lost JOIN {old}origins ON origin = place >> {POSITION_BITS}
        WHERE nodes + arcs + attributes > 0
        GROUP BY file, sheet ORDER BY sum(nodes) DESC, sum(arcs) DESC, file, sheet
        """
    ).fetchall()
    return _as_deletions(found)


def _as_deletions(rows: list[tuple[object, ...]]) -> list[Deletion]:
    return [Deletion.model_validate(dict(zip(Deletion.model_fields, row, strict=True))) for row in rows]


def _count_all(db: Database, prefix: str) -> list[Deletion]:
    """Do what `count_deletions` does if no claim remains. That needs only the source positions.

    Reads: nodes, arcs and origins with the prefix.
    """
    found = db.execute(
        f"""
        SELECT file, sheet, sum(nodes), sum(arcs), 0 FROM (
            SELECT place >> {POSITION_BITS} AS origin, count(*) AS nodes, 0 AS arcs
            FROM {prefix}nodes GROUP BY 1
            UNION ALL SELECT place >> {POSITION_BITS}, 0, count(*) FROM {prefix}arcs GROUP BY 1)
        JOIN {prefix}origins USING (origin)
        GROUP BY file, sheet ORDER BY sum(nodes) DESC, sum(arcs) DESC, file, sheet
        """
    )
    return _as_deletions(found.fetchall())


def name_lost_nodes(db: Database, old: str, new: str, most: int) -> list[tuple[str, str, str]]:
    """Give the file, entity and properties of each file's first nodes that `old` has and `new` lacks.

    Time nodes are left out. Reads: nodes with both prefixes, and origins with the prefix `old`.
    """
    return db.execute(
        f"""
        SELECT file, entity, props FROM {old}nodes ANTI JOIN {new}nodes USING (id)
        JOIN {old}origins ON origin = place >> {POSITION_BITS} WHERE instant IS NULL
        QUALIFY row_number() OVER (PARTITION BY file ORDER BY place, id) <= {most} ORDER BY place, id
        """
    ).fetchall()


def list_deletions(
    db: Database, state_folder: StateFolder, old: ClaimsVersion | None, state: State
) -> list[Deletion]:
    """Count the claims of the version `old` that no dataset makes in `state`.

    Makes: the views deleting_* and remaining_*.
    """
    new = state.get(old.dataset) if old else None
    if old is None or not old.is_source or (new and new.content == old.content):
        return []
    open_claims(db, "deleting", state_folder, [old], labelled=False)
    if not state:
        return _count_all(db, "deleting_")
    open_claims(db, "remaining", state_folder, state.values(), labelled=False)
    if new is None:
        return count_deletions(db, "deleting_", "remaining_")
    before, after = (stored_checksums(state_folder, version) for version in (old, new))
    db.execute(
        f"CREATE OR REPLACE TABLE differing AS SELECT id FROM ({before}) "
        f"ANTI JOIN ({after}) USING (id, checksum)"
    )
    return count_deletions(db, "deleting_", "remaining_", "FROM differing")


def list_additions(
    db: Database, state_folder: StateFolder, old: ClaimsVersion | None, new: ClaimsVersion | None
) -> list[Deletion]:
    """Count the claims of a dataset's version `new` that its version `old` lacks.

    Makes: the views deleting_* and remaining_*.
    """
    return list_deletions(db, state_folder, new, {old.dataset: old} if old else {})
