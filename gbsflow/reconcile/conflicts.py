"""Reports where datasets disagree about a node that they share."""

from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.common.sql import Database, listed
from gbsflow.reconcile.compose import ComposedGraph

_VALUES = """
    SELECT claim.id, key AS name, value::VARCHAR AS value, value ->> '$' AS shown, dataset, rank
    FROM own_claims AS claim, json_each(props)
    UNION ALL
    SELECT subject, slot, object::VARCHAR,
           (SELECT any_value(caption(props)) FROM {graph.claimed_nodes} WHERE id = object), dataset, rank
    FROM {graph.arc_claims}
    WHERE slot IS NOT NULL AND subject = claimed_id AND subject IN (SELECT id FROM own_claims)"""

_ENTITIES = """
    SELECT id, 'the entity' AS name, labels AS value, entity AS shown, dataset, rank
    FROM own_claims"""


def find_disagreements(db: Database, graph: ComposedGraph, datasets: list[str]) -> list[Finding]:
    """Report the disagreements that involve any of `datasets`, in a graph composed of several.

    Reads: the tables of `graph`.
    """
    db.execute(
        f"CREATE OR REPLACE VIEW own_claims AS FROM {graph.shared_nodes} "
        "WHERE id = claimed_id AND instant IS NULL"
    )
    involved = f"list_has_any({listed(datasets)}, [won.dataset, lost.dataset])"
    unrelated = "NOT (is_a(won.value, lost.value) OR is_a(lost.value, won.value))"
    found = []
    for kind, claims, differ in [
        ("values that datasets disagree on", _VALUES.format(graph=graph), "won.value <> lost.value"),
        ("entities that datasets disagree on", _ENTITIES, unrelated),
    ]:
        rows = db.execute(
            f"""
            WITH claims AS ({claims})
            SELECT count(*) OVER (), node.entity || ' ' || quoted(caption(node.props))
                   || ': ' || name || ' is ' || quoted(won.shown) || ' in ' || won.dataset
                   || ', which wins, and ' || quoted(lost.shown) || ' in ' || lost.dataset || '.'
            FROM (FROM claims QUALIFY rank = min(rank) OVER (PARTITION BY id, name)) AS won
            JOIN claims AS lost USING (id, name) JOIN {graph.nodes} AS node USING (id)
            WHERE {differ} AND {involved} ORDER BY 2 LIMIT {EXAMPLES}
            """
        ).fetchall()
        if rows:
            found.append(Finding(kind=kind, count=rows[0][0], examples=[example for _, example in rows]))
    return found
