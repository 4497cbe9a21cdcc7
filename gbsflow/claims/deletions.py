"""Finds the claims that a change of a dataset deletes, by the file that had made them."""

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
    return [Deletion(**dict(zip(Deletion.model_fields, row, strict=True))) for row in found]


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
    open_claims(db, "remaining", state_folder, state.values(), labelled=False)
    if new is None:
        return count_deletions(db, "deleting_", "remaining_")
    before, after = (stored_checksums(state_folder, version) for version in (old, new))
    db.execute(
        f"CREATE OR REPLACE TABLE differing AS SELECT id FROM ({before}) "
        f"ANTI JOIN ({after}) USING (id, checksum)"
    )
    return count_deletions(db, "deleting_", "remaining_", "FROM differing")
