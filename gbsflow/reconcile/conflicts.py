"""Lists the values on which the claims about one node disagree, and which of them the graph holds.

In the names of tables below, NAME stands for the argument `name`.
"""

from gbsflow.claims.model import CORRECTIONS, NO_POSITION
from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.common.sql import Database, listed, literal
from gbsflow.voting.model import EQUAL

CORRECTED = "a correction"
ONLY_A_KEY = "each source's own key"
"""The reason of an attribute that holds each source's own numbering. Its values are no conflict."""

ENTITY = "the entity"
"""Stands for an attribute's name in a conflict between entities."""


def select_values(name: str, nodes: str) -> str:
    """Return a query for every claimed value of the nodes that the query `nodes` lists.

    `value` is JSON, or for an attribute that is an arc the id of its object. `shown` is its text.

    Reads, when the query runs: NAME_node_claims, NAME_arc_claims, NAME_claimed_nodes.
    """
    return f"""
        WITH arcs AS MATERIALIZED (FROM {name}_arc_claims WHERE slot IS NOT NULL AND subject IN ({nodes})),
        objects AS (
            SELECT id AS object, count(instant) > 0 AS is_date,
                   arg_min(caption(props), (dataset = {literal(CORRECTIONS)}, rank)) AS shown
            FROM {name}_claimed_nodes WHERE id IN (SELECT object FROM arcs) GROUP BY id)
        SELECT claim.id, key AS name, value::VARCHAR AS value, value ->> '$' AS shown, false AS is_date,
               NULL AS arc_type, NULL AS arc_props, dataset, rank, claimed_id, place
        FROM (FROM {name}_node_claims WHERE id IN ({nodes})) AS claim, json_each(props)
        UNION ALL
        SELECT subject, slot, object::VARCHAR, shown, is_date, type, props, dataset, rank, claimed_id, place
        FROM arcs JOIN objects USING (object)"""


def list_conflicts(db: Database, name: str) -> str:
    """List every value of each attribute that has more than one, and return the name of that table.

    `won` is true of the values that the graph holds. `reason` is set where the resolution chose the value.

    Reads: NAME_shared, NAME_reasons, and the tables of `select_values`. Makes: the returned table.
    """
    shared = f"SELECT id FROM {name}_shared WHERE instant IS NULL"
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {name}_conflicts AS
        WITH claims AS (
            SELECT id, name, value, shown, dataset, rank, claimed_id, place,
                   value = arg_min(value, (rank, claimed_id)) OVER (PARTITION BY id, name) AS won
            FROM ({select_values(name, shared)})
            UNION ALL
            SELECT id, {literal(ENTITY)}, claim.labels, claim.entity, dataset, rank, claimed_id, place,
                   is_a(node.labels, claim.labels)
            FROM {name}_shared AS claim JOIN {name}_nodes AS node USING (id) WHERE claim.instant IS NULL)
        FROM claims LEFT JOIN {name}_reasons USING (id, name)
        WHERE place <> {NO_POSITION} AND reason IS DISTINCT FROM {literal(ONLY_A_KEY)}
        QUALIFY NOT bool_and(won) OVER (PARTITION BY id, name)
        """
    )
    return f"{name}_conflicts"


def find_disagreements(db: Database, name: str, datasets: list[str] | None) -> list[Finding]:
    """Summarise the conflicts, or those that involve `datasets`, except mere spellings and corrected ones.

    Reads: NAME_nodes, and the tables of `list_conflicts`.
    """
    conflicts = list_conflicts(db, name)
    involved = f"list_has_any({listed(datasets)}, [won.dataset, lost.dataset])" if datasets else "true"
    found = []
    for kind, test in ("values", "<>"), ("entities", "="):
        rows = db.execute(
            f"""
            SELECT count(*) OVER (), node.entity || ' ' || quoted(caption(node.props))
                   || ': ' || name || ' is ' || quoted(won.shown) || ' in ' || won.dataset
                   || ', which wins, and ' || quoted(lost.shown) || ' in ' || lost.dataset || '.'
            FROM (FROM {conflicts} WHERE won
                  QUALIFY row_number() OVER (PARTITION BY id, name ORDER BY rank, claimed_id) = 1) AS won
            JOIN {conflicts} AS lost USING (id, name) JOIN {name}_nodes AS node USING (id)
            WHERE NOT lost.won AND name {test} {literal(ENTITY)} AND {involved}
              AND NOT list_contains({listed([CORRECTED, EQUAL])}, coalesce(won.reason, ''))
            ORDER BY 2 LIMIT {EXAMPLES}
            """
        ).fetchall()
        if rows:
            examples = [example for _, example in rows]
            found.append(
                Finding(kind=f"{kind} that datasets disagree on", count=rows[0][0], examples=examples)
            )
    return found
