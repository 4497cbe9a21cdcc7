"""Records which attributes of a rule's nodes are decided by a vote, and who asserts each row."""

from gbsflow.common.sql import literal
from gbsflow.gbs import Attribute, Entity
from gbsflow.mapping.meaning import kept_text_name
from gbsflow.mapping.model import NodeRule, Value, as_value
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
    voted: list[tuple[str, Attribute | None]] = []
    for name, filling in rule.voted.items():
        if name in entity.attributes:
            voted.append((name, entity.attributes.get(filling.variants or "")))
            # The texts that stand for unreadable dates may disagree as the dates do.
            if isinstance(filling, Value) and filling.unreadable == "keep":
                voted.append((kept_text_name(name), None))
    return [
        f"SELECT place, id, {literal(name)}, {witness}, {literal(keeper.name if keeper else None)}, "
        f"{literal(keeper.length if keeper else None)}::BIGINT FROM result WHERE id IS NOT NULL"
        for name, keeper in voted
    ]
