"""Applies node and arc rules. Invalid rows still make claims here, and validation rejects them."""

from collections.abc import Hashable, Sequence
from functools import partial

from gbsflow.common.sql import Database, join_labels, literal
from gbsflow.gbs import Entity, Relationship, Schema
from gbsflow.mapping.meaning import entity_problem, key_of, relationship_problem
from gbsflow.mapping.model import ArcRule, NodeRule, Reference, Value, as_reference, as_value
from gbsflow.stages.transform.attributes import (
    Filled,
    as_json,
    as_sparse_json,
    fill,
    find_fillings,
    takes_node,
)
from gbsflow.stages.transform.ballots import ballots, witness_column
from gbsflow.stages.transform.keys import as_key
from gbsflow.stages.transform.kinds import Kinds, holds_per_row, per_row, split_by_group, split_by_kind
from gbsflow.stages.transform.query import Query, record_problems
from gbsflow.stages.transform.references import Target, resolve
from gbsflow.stages.transform.rows import Rows, Workbench
from gbsflow.stages.transform.values import text_of


def map_nodes(bench: Workbench, name: str) -> None:
    """Make a rule's nodes, with all their attributes except references to nodes outside the key.

    Reads: skipped, ids, built_on_nodes, the mentions of the node rules.
    Changes: node_rows, arc_rows, ballots, violations, the mentions of this rule.
    """
    rule = bench.dataset.mapping.nodes[name]
    rows = Rows(bench, rule, ("nodes", name))
    if not rows.files:
        return
    for kind, query in split_by_kind(rows, Query(rows.sql()), rule.entity, entity_problem):
        if kind is None:
            _map_unknown(rows, query, name, rule)
        else:
            _map_entity(rows, query, name, rule, bench.dataset.schema.entities[kind])


def map_node_references(bench: Workbench, name: str) -> None:
    """Fill the remaining attributes of a rule's nodes, once every node that they may refer to is known.

    Reads: skipped, ids, built_on_nodes, the mentions of the node rules.
    Changes: arc_rows, violations.
    """
    rule, schema = bench.dataset.mapping.nodes[name], bench.dataset.schema
    rows = Rows(bench, rule, ("nodes", name))
    if not rows.files:
        return
    for kind, query in split_by_kind(rows, Query(rows.sql()), rule.entity, entity_problem, report=False):
        if kind is None:
            continue
        entity, given = schema.entities[kind], find_fillings(rows, query.source, rule)
        key = key_of(rule, entity, given)
        if wanted := {
            a: filling for a, filling in given.items() if a not in key and takes_node(entity, a, filling)
        }:
            node = resolve(rows, query, Reference(node=[name]), rows.yaml_path)
            filled = fill(rows, query, rule.model_copy(update={"properties": None}), entity, wanted)
            _compute_result(bench.db, query, node.named, filled, id=node.id)
            bench.output.take_result(arc_rows=_attribute_arcs(filled))


def map_arcs(bench: Workbench, index: int) -> None:
    """Make the arcs of the rule at `index`, and a node for each arc that has to be reified.

    Reads: skipped, ids, built_on_nodes, the mentions of the node rules.
    Changes: arc_rows, node_rows, one_ended_arcs, violations.
    """
    mapping = bench.dataset.mapping
    rule = mapping.arcs[index]
    optional = rule.optional or any(node.optional for rules in mapping.same_row(rule) for node in rules)
    rule = rule.model_copy(update={"optional": optional, "table": mapping.tables_of(rule)})
    rows = Rows(bench, rule, ("arcs", index))
    if not rows.files:
        return
    # The ends are looked up once, however many relationships the rows name.
    ends = Query(rows.sql())
    start = resolve(rows, ends, as_reference(rule.subject), (*rows.yaml_path, "subject"))
    end = resolve(rows, ends, as_reference(rule.object), (*rows.yaml_path, "object"))
    group_of = partial(_group_of, bench.dataset.schema, rule)
    for kinds, query in split_by_group(rows, ends, rule.relationship, relationship_problem, group_of):
        if kinds:
            _map_relationships(rows, query, rule, kinds, start, end)


def _group_of(schema: Schema, rule: ArcRule, name: str) -> Hashable:
    """Group the relationships that have no attributes to fill or check, so that they share one query."""
    relationship, _ = schema.relationship(name) or (None, False)
    if not relationship or rule.attributes or rule.properties is not None:
        return name
    return name if any(attribute.mandatory for attribute in relationship.attributes.values()) else None


def _arc_type(schema: Schema, name: str) -> str:
    return named[0].name if (named := schema.relationship(name)) else name


def _directed(schema: Schema, kinds: Kinds, start: str, end: str) -> tuple[str, str]:
    """Return expressions for an arc's subject and object.

    An inverse name swaps them. A symmetric relationship puts the lower id first.
    """
    named = {kind: found for kind in kinds.values() if (found := schema.relationship(kind))}
    inverted = holds_per_row(kinds, lambda kind: kind in named and named[kind][1])
    symmetric = holds_per_row(kinds, lambda kind: kind in named and named[kind][0].symmetric)
    turned = f"CASE WHEN {symmetric} THEN coalesce({start} > {end}, {inverted}) ELSE {inverted} END"
    subject, object_ = (f"CASE WHEN {turned} THEN {a} ELSE {b} END" for a, b in [(end, start), (start, end)])
    return subject, object_


def _map_unknown(rows: Rows, query: Query, name: str, rule: NodeRule) -> None:
    """Record the ids of rows with an invalid entity, so that references to them do not seem to dangle.

    Changes: the mentions of the rule `name`.
    """
    source_id = "NULL"
    if rule.id is not None:
        source_id = as_key(rows, query, text_of(rows, query, as_value(rule.id), rows.yaml_path)).sql
    mentions = rows.bench.mentions(name)
    rows.bench.db.execute(
        f"INSERT INTO {mentions} SELECT serial, place, NULL, {source_id} FROM {query.sql()}"
    )


def _map_entity(rows: Rows, query: Query, name: str, rule: NodeRule, entity: Entity) -> None:
    """Make the nodes of one entity.

    Changes: node_rows, arc_rows, ballots, violations, the mentions of the rule `name`.
    """
    db, given = rows.bench.db, find_fillings(rows, query.source, rule)
    key = key_of(rule, entity, given)
    wanted = {a: filling for a, filling in given.items() if a in key or not takes_node(entity, a, filling)}
    filled = fill(rows, query, rule, entity, wanted, key)
    present = [each.given for each in filled if each.given]
    identity = [each for each in filled if (each.stands_for or each.name) in key]
    source_id = "NULL::VARCHAR"
    if rule.id is not None:
        text = as_key(rows, query, text_of(rows, query, as_value(rule.id), (*rows.yaml_path, "id")))
        source_id = text.sql
        present += [text.given] if text.given else []
        if not identity:
            # A source's ids mean nothing to other datasets.
            scope = f"_{rows.bench.dataset.name} {name}"
            identity = [Filled(scope, text.sql, text.given, text.column)]

    from_row = [each for each in identity if each.given]
    empty = " AND ".join(f"NOT ({each.given})" for each in from_row) or str(not identity)
    unreadable = " OR ".join(f"({each.given} AND {each.value} IS NULL)" for each in from_row) or "false"
    column = ", ".join(dict.fromkeys(each.column for each in from_row if each.column)) or None
    problem = literal(f"this {entity.name} has no {' or '.join(key) or 'id'}, so nothing identifies it.")
    # A template lacks its value when one of its columns is empty, which is no other violation.
    lacking = [
        f"({each.given} AND {each.value} IS NULL)" for each in from_row if _is_template(given.get(each.name))
    ]
    query.check(" OR ".join([f"({empty})", *lacking]), "missing key", column, problem)
    digest = f"digest({literal(entity.lineage[0])} || {as_json(identity)})"
    node = f"CASE WHEN NOT ({empty} OR {unreadable}) THEN {digest} END"
    if rule.graph_id is not None:
        node = f"coalesce(TRY_CAST({rows.cell(rule.graph_id)} AS BIGINT), {node})"
    plain = as_json(each for each in filled if each.arc_props is None)
    columns = {"id": node, "source_id": source_id, "props": plain, **witness_column(rows, query, rule)}
    _compute_result(db, query, " OR ".join(present) or "true", filled, **columns)
    db.execute(f"INSERT INTO {rows.bench.mentions(name)} SELECT serial, place, id, source_id FROM result")
    rows.bench.output.take_result(
        node_rows=[_nodes(entity.lineage)], arc_rows=_attribute_arcs(filled), ballots=ballots(rule, entity)
    )


def _is_template(filling: object) -> bool:
    return isinstance(filling, Value) and len(filling.columns) > 1 and not filling.date_cells


def _map_relationships(
    rows: Rows, query: Query, rule: ArcRule, kinds: Kinds, start: Target, end: Target
) -> None:
    """Make the arcs of one group of relationships, any of which can stand for the group.

    Changes: arc_rows, node_rows, one_ended_arcs, violations.
    """
    db, schema = rows.bench.db, rows.bench.dataset.schema
    relationship, _ = schema.relationship(min(kinds.values())) or (None, False)
    filled = fill(rows, query, rule, relationship, find_fillings(rows, query.source, rule))
    if relationship:
        _check_mandatory(query, relationship, filled)
    subject, object_ = _directed(schema, kinds, start.id, end.id)
    kind = per_row(kinds, partial(_arc_type, schema))
    columns = {
        "subject": subject,
        "type": kind,
        "object": object_,
        "props": as_sparse_json([each for each in filled if each.arc_props is None]),
        "whole": f"{start.named} AND {end.named}",
        "half": _missing_end(start, end),
    }
    if linked := [each for each in filled if each.arc_props]:
        instance = f"concat_ws(' ', {kind}, {subject}, {object_}, {as_json(filled)})"
        has_link = " OR ".join(f"{each.value} IS NOT NULL" for each in linked)
        columns["id"] = f"CASE WHEN {columns['whole']} AND ({has_link}) THEN digest({instance}) END"
    _compute_result(db, query, f"({columns['whole']}) OR {columns['half']} IS NOT NULL", filled, **columns)
    db.execute("INSERT INTO one_ended_arcs SELECT place, half FROM result WHERE NOT whole")
    nodes, arcs = [], ["SELECT place, subject, type, object, props FROM result WHERE whole"]
    if linked and relationship:
        reified = "id IS NOT NULL"
        nodes.append(_nodes([relationship.name], reified))
        for role in ("subject", "object"):
            arcs.append(f"SELECT place, id, '{role}', {role}, '{{}}' FROM result WHERE {reified}")
        arcs += _attribute_arcs(filled, reified)
    rows.bench.output.take_result(node_rows=nodes, arc_rows=arcs)


def _missing_end(start: Target, end: Target) -> str:
    """Return an expression for the column that is empty in a row which names only one end of its arc."""
    cases = (
        f"WHEN {a.named} AND ({b.blank}) THEN {literal(b.column)}" for a, b in [(start, end), (end, start)]
    )
    return f"(CASE {' '.join(cases)} END)"


def _check_mandatory(query: Query, relationship: Relationship, filled: Sequence[Filled]) -> None:
    by_name = {each.name: each for each in filled}
    for name, attribute in relationship.attributes.items():
        if attribute.mandatory:
            each = by_name.get(name)
            lacking = f"{each.value} IS NULL AND NOT ({each.given or 'true'})" if each else "true"
            problem = literal(f'{relationship.name} must have "{name}".')
            query.check(lacking, "missing mandatory attribute", each.column if each else None, problem)


def _compute_result(db: Database, query: Query, where: str, filled: Sequence[Filled], **columns: str) -> None:
    """Run a rule's query for the rows that make a claim, and record their violations.

    Makes: result. Changes: violations.
    """
    for index, each in enumerate(filled):
        if each.arc_props:
            columns |= {f"end{index}": each.value, f"props{index}": each.arc_props}
            columns[f"given{index}"] = f"{each.given or 'false'} OR {each.value} IS NOT NULL"
    selected = ", ".join(f"{sql} AS {name}" for name, sql in columns.items())
    db.execute(
        f"CREATE OR REPLACE TABLE result AS SELECT place, serial, {selected}, {query.problems()} AS problems "
        f"FROM {query.sql()} WHERE {where}"
    )
    record_problems(db, "result" if "whole" not in columns else "(FROM result WHERE whole)")


def _nodes(lineage: Sequence[str], where: str = "true") -> str:
    return f"SELECT place, id, {literal(join_labels(lineage))}, props FROM result WHERE {where}"


def _attribute_arcs(filled: Sequence[Filled], where: str = "true") -> list[str]:
    return [
        f"SELECT place, id, {literal(each.name)}, end{index}, coalesce(props{index}, '{{}}') "
        f"FROM result WHERE given{index} AND {where}"
        for index, each in enumerate(filled)
        if each.arc_props
    ]
