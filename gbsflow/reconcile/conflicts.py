"""Where datasets disagree about a node that they share."""

from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.common.sql import Database, listed

_VALUES = """
    SELECT claim.id, key AS name, value::VARCHAR AS value, value ->> '$' AS shown, dataset, rank
    FROM own_claims AS claim, json_each(props)
    UNION ALL
    SELECT subject, slot, object::VARCHAR,
           (SELECT any_value(caption(props)) FROM new_claimed_nodes WHERE id = object), dataset, rank
    FROM new_drawn
    WHERE slot IS NOT NULL AND subject = claimed_id AND subject IN (SELECT id FROM own_claims)"""

_ENTITIES = """
    SELECT id, 'the entity' AS name, labels AS value, entity AS shown, dataset, rank
    FROM own_claims"""


def conflicts(db: Database, datasets: list[str]) -> list[Finding]:
    """Those that involve these datasets. Follows the composition of more than one dataset as `new`."""
    db.execute(
        "CREATE OR REPLACE VIEW own_claims AS FROM new_shared WHERE id = claimed_id AND instant IS NULL"
    )
    ours = f"list_has_any({listed(datasets)}, [won.dataset, lost.dataset])"
    unrelated = "NOT (is_a(won.value, lost.value) OR is_a(lost.value, won.value))"
    found = []
    for kind, claims, differ in [
        ("values that datasets disagree on", _VALUES, "won.value <> lost.value"),
        ("entities that datasets disagree on", _ENTITIES, unrelated),
    ]:
        rows = db.execute(
            f"""
            WITH claims AS ({claims})
            SELECT count(*) OVER (), node.entity || ' ' || quoted(caption(node.props))
                   || ': ' || name || ' is ' || quoted(won.shown) || ' in ' || won.dataset
                   || ', which wins, and ' || quoted(lost.shown) || ' in ' || lost.dataset || '.'
            FROM (FROM claims QUALIFY rank = min(rank) OVER (PARTITION BY id, name)) AS won
            JOIN claims AS lost USING (id, name) JOIN new_nodes AS node USING (id)
            WHERE {differ} AND {ours} ORDER BY 2 LIMIT {EXAMPLES}
            """
        ).fetchall()
        if rows:
            found.append(Finding(kind=kind, count=rows[0][0], examples=[example for _, example in rows]))
    return found
