"""The attributes of a node or an arc as SQL: properties, and arcs to time nodes and other nodes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from gbsflow.claims.model import props
from gbsflow.common.sql import literal
from gbsflow.errors import suggest
from gbsflow.gbs import Entity, Relationship
from gbsflow.mapping.meaning import fills_by_reference, kept_text_name
from gbsflow.mapping.model import ClaimRule, Reference, Value, as_reference, as_value
from gbsflow.stages.transform.datatypes import read_as_datatype
from gbsflow.stages.transform.dates import look_up_dates, text_of_cells
from gbsflow.stages.transform.keys import as_key, warn_of_lists
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.references import Target, by_id, resolve
from gbsflow.stages.transform.rows import Rows
from gbsflow.stages.transform.values import Text, text_of

DATE_ORDERS = "_date_order"
"""A member of `properties` that is no attribute: how to read the dates among the other members."""


@dataclass(frozen=True)
class Member:
    """Members of the JSON object in a rule's `properties` column that fill one attribute."""

    column: str
    names: tuple[str, ...]


Filling: TypeAlias = str | Value | Reference | Member


@dataclass(frozen=True)
class Filled:
    """One attribute's value for each row."""

    name: str
    value: str
    """The typed value, or the id of the node at the end of its arc."""
    given: str | None
    """Whether the row says anything here. None for a constant."""
    column: str | None
    arc_props: str | None = None
    """Set if the attribute is an arc."""
    stands_for: str | None = None
    """Set if this is the text of an unreadable date: the name of the date's attribute."""


def as_json(filled: Iterable[Filled]) -> str:
    """An expression for a JSON object of these values, in the one spelling that claims use."""
    members = (
        f"{literal(props(**{each.name: 0})[1:-2])} || to_json({each.value})::VARCHAR"
        for each in sorted(filled, key=lambda each: each.name)
    )
    return f"('{{' || concat_ws(',', {', '.join(members) or 'NULL'}) || '}}')"


def as_sparse_json(filled: Sequence[Filled]) -> str:
    """Return the same value as `as_json`, but faster where most rows have only constants, as arcs do."""
    empty = " AND ".join(f"{each.value} IS NULL" for each in filled if each.given) or "true"
    constants = as_json(each for each in filled if not each.given)
    return f"CASE WHEN {empty} THEN {constants} ELSE {as_json(filled)} END"


def find_fillings(rows: Rows, source: str, rule: ClaimRule) -> dict[str, Filling]:
    """Return the filling of each attribute, from the rule's `attributes` and the rows' `properties`.

    Reads: the table or subquery `source`.
    """
    if rule.properties is None:
        return dict(rule.attributes)
    cell, rename = rows.cell(rule.properties), rows.bench.dataset.mapping.rename
    found = f"SELECT DISTINCT unnest(json_keys({cell})) FROM {source} WHERE json_valid({cell}) ORDER BY 1"
    members: dict[str, tuple[str, ...]] = {}
    for (name,) in rows.bench.db.execute(found).fetchall():
        if name != DATE_ORDERS and (attribute := rename.get(name, name)) is not None:
            members[attribute] = (*members.get(attribute, ()), name)
    return {**{name: Member(rule.properties, names) for name, names in members.items()}, **rule.attributes}


def takes_node(owner: Entity | Relationship | None, name: str, filling: Filling) -> bool:
    attribute = owner.attributes.get(name) if owner else None
    return attribute is not None and fills_by_reference(
        attribute, "" if isinstance(filling, Member) else filling
    )


def fill(
    rows: Rows,
    query: Query,
    rule: ClaimRule,
    owner: Entity | Relationship | None,
    wanted: dict[str, Filling],
    key: Sequence[str] = (),
) -> list[Filled]:
    """Add the value of each `wanted` attribute to `query`, with its checks. `key` is the node's key."""
    if rule.properties is not None:
        cell = rows.cell(rule.properties)
        broken = f"{cell} IS NOT NULL AND NOT (json_valid({cell}) AND starts_with({cell}, '{{'))"
        query.check(
            broken, "unreadable record", rule.properties, f"quoted({cell}) || ' is not a JSON object.'"
        )
    return [
        each
        for name, filling in wanted.items()
        for each in _fill(rows, query, owner, name, filling, name in key)
    ]


def _fill(
    rows: Rows, query: Query, owner: Entity | Relationship | None, name: str, filling: Filling, is_key: bool
) -> list[Filled]:
    yaml_path = (*rows.yaml_path, "attributes", name)
    known = owner.attributes if owner else {}
    if isinstance(filling, Reference) or (isinstance(filling, str) and takes_node(owner, name, filling)):
        return [_node(name, resolve(rows, query, as_reference(filling), yaml_path))] if name in known else []
    if isinstance(filling, Member):
        text, value = _member(rows, query, filling), Value(column=filling.column)
    else:
        value = as_value(filling)
        text = (text_of_cells if value.date_cells else text_of)(rows, query, value, yaml_path)
    if name not in known:
        problem = f'{owner.name if owner else "this arc"} has no attribute "{name}". {suggest(name, known)}'
        query.check(text.given or "false", "unknown attribute", text.column, literal(problem))
        return []
    if takes_node(owner, name, filling):
        with_ids = [rule for rule, node in rows.bench.dataset.mapping.nodes.items() if node.id is not None]
        return [_node(name, by_id(rows, query, Reference(node=with_ids or ["node"]), text.sql, text.column))]
    mapping = rows.bench.dataset.mapping
    if known[name].datatype in ("date", "entity"):
        way = literal(" ".join(mapping.date_options(value).values()))
        if isinstance(filling, Member):
            path = f"pointer('{DATE_ORDERS}') || pointer({literal(filling.names[0])})"
            way = f"concat_ws(' ', {way}, TRY({rows.cell(filling.column)} ->> ({path})))"
        node, arc_props, given, kept = look_up_dates(rows, query, text, value, query.column(way), name)
        filled = [Filled(name, node, given, text.column, arc_props)]
        if value.unreadable == "keep":
            is_kept = given and f"{kept} IS NOT NULL"
            filled.append(Filled(kept_text_name(name), kept, is_kept, text.column, stands_for=name))
        return filled
    if is_key and not isinstance(filling, Member):
        text = as_key(rows, query, text)
        if text.given and not value.split:
            warn_of_lists(rows, query, text, name)
    sql = read_as_datatype(rows.bench, query, text, known[name], value.decimal or mapping.source.decimal)
    return [Filled(name, sql, text.given, text.column)]


def _node(name: str, target: Target) -> Filled:
    return Filled(name, target.id, target.named, target.column, "'{}'")


def _member(rows: Rows, query: Query, member: Member) -> Text:
    cell = rows.cell(member.column)
    valid = query.column(f"CASE WHEN json_valid({cell}) THEN {cell} END")
    texts = [
        query.column(f"nullif(trim(nfc_normalize({valid} ->> pointer({literal(n)}))), '')")
        for n in member.names
    ]
    text = query.column(f"coalesce({', '.join(texts)})")
    column = ", ".join(member.names)
    differ = " OR ".join(f"{other} <> {text}" for other in texts[1:]) or "false"
    query.check(differ, "conflicting values", column, "'these are renamed to one attribute, but differ.'")
    return Text(text, f"{text} IS NOT NULL", column)
