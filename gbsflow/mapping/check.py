"""Finds the mistakes in a mapping that can be known before any data is read."""

import re
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias

from gbsflow.dates import DateError, is_no_date, read_column
from gbsflow.errors import suggest
from gbsflow.gbs import Attribute, Entity, Relationship, Schema
from gbsflow.mapping.check_links import link_problems
from gbsflow.mapping.check_votes import misplaced_votes, vote_problems
from gbsflow.mapping.identity import identity_problems
from gbsflow.mapping.meaning import (
    FALSE,
    TRUE,
    arc_problem,
    attribute_arcs,
    entity_problem,
    fills_by_reference,
    kept_text_name,
    key_of,
    relationship_problem,
)
from gbsflow.mapping.model import ArcRule, ClaimRule, Mapping, NodeRule, Reference, Value, as_reference
from gbsflow.mapping.yaml_file import YamlPath

Problems: TypeAlias = Iterator[tuple[YamlPath, str]]


def problems(mapping: Mapping, schema: Schema) -> Problems:
    if not (mapping.nodes or mapping.arcs or mapping.links or mapping.identity):
        yield (), "the mapping makes nothing. Add a rule under nodes."
    found = [
        problem
        for name, rule in mapping.nodes.items()
        for problem in _node(mapping, schema, rule, ("nodes", name))
    ]
    yield from found
    yield from misplaced_votes(mapping)
    for index, arc in enumerate(mapping.arcs):
        yield from _arc(mapping, schema, arc, ("arcs", index))
    for index, link in enumerate(mapping.links):
        yield from ((("links", index), problem) for problem in link_problems(link, schema))
    for index, identity in enumerate(mapping.identity):
        yield from ((("identity", index), problem) for problem in identity_problems(identity, schema))
    if not found:
        try:
            node_order(mapping, schema)
        except CycleError as error:
            circle = " -> ".join(error.args[1])
            yield ("nodes", error.args[1][0]), f"the keys of {circle} need each other. Give one another key."


def node_order(mapping: Mapping, schema: Schema) -> list[str]:
    """Order the node rules so that each comes after the rules that its key refers to."""
    needs: dict[str, set[str]] = {name: set() for name in mapping.nodes}
    for name, rule in mapping.nodes.items():
        for entity in _entities(mapping, schema, rule):
            for attribute in key_of(rule, entity, rule.attributes):
                filling = rule.attributes[attribute]
                if not isinstance(filling, Value) and fills_by_reference(
                    entity.attributes[attribute], filling
                ):
                    needs[name].update(as_reference(filling).node)
    return list(TopologicalSorter(needs).static_order())


def _names(mapping: Mapping, chosen: str | Value) -> list[str] | None:
    """The names that an `entity` or `relationship` can come to, unless only the data can tell."""
    if isinstance(chosen, str):
        return [chosen]
    if constant := _constant(chosen):
        return [constant]
    table = mapping.values.get(chosen.values) if isinstance(chosen.values, str) else chosen.values
    if table is None or chosen.others == "keep":
        return None
    return [name for name in dict.fromkeys([*table.values(), chosen.default]) if name]


def _constant(value: Value) -> str | None:
    """The text of a constant that no further step alters."""
    return value.value if value.model_fields_set == {"value"} else None


def _entities(mapping: Mapping, schema: Schema, rule: NodeRule) -> list[Entity]:
    names = _names(mapping, rule.entity) or schema.entities
    return [schema.entities[name] for name in names if name in schema.entities]


def _node(mapping: Mapping, schema: Schema, rule: NodeRule, yaml_path: YamlPath) -> Problems:
    yield from _value(mapping, rule.entity, (*yaml_path, "entity"))
    yield from _value(mapping, rule.id, (*yaml_path, "id"))
    yield from _value(mapping, rule.witness, (*yaml_path, "witness"))
    names = _names(mapping, rule.entity)
    if wrong := [found for name in names or () if (found := entity_problem(schema, name))]:
        yield from (((*yaml_path, "entity"), problem) for _, problem in wrong)
        return
    entities = _entities(mapping, schema, rule)
    if unknown := list(_attributes(mapping, schema, rule, entities, yaml_path)):
        yield from unknown
        return
    yield from vote_problems(rule, entities, yaml_path)
    if rule.properties or names is None:
        return
    for name in rule.key or ():
        if name not in rule.attributes:
            hint = suggest(name, rule.attributes)
            yield (*yaml_path, "key"), f'the key "{name}" is not among this rule\'s attributes. {hint}'
            return
    for entity in entities:
        key = key_of(rule, entity, rule.attributes)
        if not key and rule.id is None:
            yield yaml_path, f"nothing tells one {entity.name} from another. Add key: [ATTRIBUTE]."
        for name, filling in rule.attributes.items():
            if isinstance(filling, Value) and filling.split and name not in key:
                problem = f"{name} holds one value, so only a key can be split. Make its items nodes."
                yield (*yaml_path, "attributes", name), problem
        for name, attribute in entity.attributes.items():
            if attribute.mandatory and name not in _filled(mapping, schema, entity):
                yield yaml_path, f'{entity.name} must have "{name}". Add it to this rule\'s attributes.'


def _filled(mapping: Mapping, schema: Schema, entity: Entity) -> set[str]:
    """The attributes that any rule may give to nodes of this entity."""
    filled: set[str] = set()
    for rule in mapping.nodes.values():
        if any(other.lineage[0] == entity.lineage[0] for other in _entities(mapping, schema, rule)):
            filled.update(entity.attributes if rule.properties else rule.attributes)
    for arc in mapping.arcs:
        filled.update(_names(mapping, arc.relationship) or attribute_arcs(schema))
    return filled


def _arc(mapping: Mapping, schema: Schema, rule: ArcRule, yaml_path: YamlPath) -> Problems:
    names = _names(mapping, rule.relationship) or ()
    ends = as_reference(rule.subject), as_reference(rule.object)
    found = [
        *_value(mapping, rule.relationship, (*yaml_path, "relationship")),
        *_reference(mapping, schema, ends[0], (*yaml_path, "subject")),
        *_reference(mapping, schema, ends[1], (*yaml_path, "object")),
        *(
            ((*yaml_path, "relationship"), wrong[1])
            for n in names
            if (wrong := relationship_problem(schema, n))
        ),
    ]
    yield from found
    if found:
        return
    if mapping.tables_of(rule) is None:
        yield (
            yaml_path,
            "subject and object come from different tables. Refer to one as {node: ..., id: COLUMN}.",
        )
    owners = [named[0] for name in names or schema.relationships if (named := schema.relationship(name))]
    yield from _attributes(mapping, schema, rule, owners, yaml_path)
    subjects, objects = (_end_entities(mapping, schema, end) for end in ends)
    unfit = []
    for name in names:
        relationship, inverted = schema.relationship(name) or (None, False)
        pairs = [(o, s) if inverted else (s, o) for s in subjects for o in objects]
        kind = relationship.name if relationship else name
        if pairs and all(arc_problem(schema, s.lineage, kind, o.lineage) for s, o in pairs):
            unfit.append(arc_problem(schema, pairs[0][0].lineage, kind, pairs[0][1].lineage) or "")
        for attribute in relationship.attributes.values() if relationship and not rule.properties else ():
            if attribute.mandatory and attribute.name not in rule.attributes:
                yield yaml_path, f'{name} must have "{attribute.name}". Add it to this rule\'s attributes.'
    # A value table may serve several rules, and list names that this one's data never gives.
    if unfit and len(unfit) == len(names):
        yield yaml_path, unfit[0]


def _end_entities(mapping: Mapping, schema: Schema, end: Reference) -> list[Entity]:
    """List the entities that an arc's end may be. Another rule or dataset can make a node more specific."""
    names = [entity.name for node in end.node for entity in _entities(mapping, schema, mapping.nodes[node])]
    below = {member for name in names or [end.entity or ""] for member in schema.members(name)}
    return [schema.entities[name] for name in dict.fromkeys([*names, *sorted(below)])]


def _attributes(
    mapping: Mapping,
    schema: Schema,
    rule: ClaimRule,
    owners: Sequence[Entity | Relationship],
    yaml_path: YamlPath,
) -> Problems:
    known = {name: attribute for owner in owners for name, attribute in owner.attributes.items()}
    for name, filling in rule.attributes.items():
        here = (*yaml_path, "attributes", name)
        if name not in known:
            owner = " or ".join(owner.name for owner in owners) if 0 < len(owners) < 4 else "the schema"
            yield here, f'{owner} has no attribute "{name}". {suggest(name, known)}'
        elif name == "specialization" and isinstance(rule, NodeRule):
            yield here, "specialization holds each node's entity. Give the attribute another name."
        elif not fills_by_reference(known[name], filling):
            if isinstance(filling, Reference):
                yield here, f"{name} is of type {known[name].datatype}, so it takes a column, not a node."
            else:
                yield from _value(mapping, filling, here, is_date=known[name].is_arc)
                if isinstance(filling, Value):
                    meant = [owner.attributes[name] for owner in owners if name in owner.attributes]
                    if filling.unreadable == "keep" and (kept := kept_text_name(name)) in known:
                        yield here, f"`unreadable: keep` would overwrite the attribute {kept}. Rename that."
                    yield from _constants(mapping, filling, meant, here)
        elif isinstance(filling, Value):
            yield here, f"{name} is a {known[name].target}, so it takes a node rule's name or a reference."
        else:
            yield from _reference(mapping, schema, as_reference(filling), here)


def _constants(mapping: Mapping, value: Value, meant: Sequence[Attribute], yaml_path: YamlPath) -> Problems:
    """The texts that the mapping itself gives to an attribute. A named table may also serve others."""
    table = value.values if isinstance(value.values, dict) else {}
    options = mapping.date_options(value)
    for text in dict.fromkeys([_constant(value), value.default, *table.values()]):
        if text and all(faults := [_unfit(text, attribute, options) for attribute in meant]):
            yield yaml_path, faults[0] or ""


def _unfit(text: str, attribute: Attribute, date_options: dict[str, str]) -> str | None:
    if attribute.is_arc:
        date = read_column([text], date_options).dates[text]
        return str(date) if isinstance(date, DateError) and not is_no_date(text) else None
    if attribute.datatype in ("select", "tree") and text not in attribute.values:
        return f'"{text}" is not a value of {attribute.name}. {suggest(text, attribute.values)}'
    if attribute.datatype == "boolean" and text.lower() not in (*TRUE, *FALSE):
        return f'{attribute.name} is a boolean, and "{text}" is neither true nor false.'
    if attribute.datatype in ("integer", "real") and not re.fullmatch(r"[\d\W]*\d[\d\WeE]*", text):
        return f'{attribute.name} takes a number, and "{text}" is none.'
    if attribute.length is not None and len(text) > attribute.length:
        return f'"{text}" is longer than the {attribute.length} characters that {attribute.name} allows.'
    return None


def _reference(mapping: Mapping, schema: Schema, reference: Reference, yaml_path: YamlPath) -> Problems:
    for name in reference.node:
        if name not in mapping.nodes:
            yield yaml_path, f'there is no node rule "{name}". {suggest(name, mapping.nodes)}'
        elif reference.id is not None and mapping.nodes[name].id is None:
            yield yaml_path, f'"{name}" is referred to by id, but has none. Add id: COLUMN to it.'
    for value in [reference.id, *reference.find.values()]:
        yield from _value(mapping, value, yaml_path)
    if reference.entity is None:
        return
    if not (mapping.requires or mapping.uses):
        yield yaml_path, "find looks in other datasets. Name them under requires."
    if entity := schema.entities.get(reference.entity):
        for name in reference.find.keys() - entity.attributes.keys():
            yield yaml_path, f'{entity.name} has no attribute "{name}". {suggest(name, entity.attributes)}'
    else:
        yield yaml_path, (entity_problem(schema, reference.entity) or ("", ""))[1]


def _value(
    mapping: Mapping, value: str | Value | None, yaml_path: YamlPath, is_date: bool = False
) -> Problems:
    if isinstance(value, Value) and not is_date and (value.date_cells or value.unreadable == "keep"):
        yield yaml_path, "from, to, year, month, day and unreadable are only for attributes that are dates."
    if isinstance(value, Value) and isinstance(value.values, str) and value.values not in mapping.values:
        yield yaml_path, f'there is no value table "{value.values}". {suggest(value.values, mapping.values)}'
