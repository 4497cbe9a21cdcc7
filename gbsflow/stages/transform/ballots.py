"""Records which attributes of a rule's nodes are decided by a vote, and who asserts each row."""

from gbsflow.common.sql import literal
from gbsflow.gbs import Entity
from gbsflow.mapping.model import NodeRule, as_value
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Rows
from gbsflow.stages.transform.values import text_of


def witness_column(rows: Rows, query: Query, rule: NodeRule) -> dict[str, str]:
    """Add the rule's witness to `query`, and return it as a column for the rule's result, if it has one."""
    if rule.witness is None:
        return {}
    return {"witness": text_of(rows, query, as_value(rule.witness), (*rows.yaml_path, "witness")).sql}


def ballots(rule: NodeRule, entity: Entity) -> list[str]:
    """Return queries for the rows of the table `ballots`.

    Reads, when they run: result.
    """
    witness = "NULL::VARCHAR" if rule.witness is None else "witness"
    queries = []
    for name, filling in rule.voted.items():
        if name in entity.attributes:
            variants = entity.attributes.get(filling.variants or "")
            keeper = literal(variants.name if variants else None)
            room = "NULL" if variants is None or variants.length is None else variants.length
            queries.append(
                f"SELECT place, id, {literal(name)}, {witness}, {keeper}, "
                f"{room}::BIGINT FROM result WHERE id IS NOT NULL"
            )
    return queries
