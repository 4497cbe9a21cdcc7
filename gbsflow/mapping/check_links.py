"""Checks a link rule against the schema. Links are made after validation, so they must be valid by design."""

from collections.abc import Iterator

from gbsflow.errors import suggest
from gbsflow.gbs import Attribute, Schema
from gbsflow.mapping.identity import attributes_of
from gbsflow.mapping.links import LinkRule, Side

LINK_ATTRIBUTES = {"distance": ("real",), "matchedForm": ("string", "text"), "method": ("string", "text")}
_TEXT = ("string", "text", "select", "tree")
_NUMBER = ("integer", "real")


def link_problems(rule: LinkRule, schema: Schema) -> Iterator[str]:
    """The names in the rule that the schema lacks, and the arcs it would write that the schema forbids."""
    spelling = rule.spelling
    entities = [rule.link.entity, rule.to.entity, *([spelling.entity] if spelling else [])]
    if unknown := [name for name in dict.fromkeys(entities) if name not in schema.entities]:
        yield from (f'There is no entity "{name}". {suggest(name, schema.entities)}' for name in unknown)
        return
    yield from _side_problems(rule.link, schema)
    yield from _side_problems(rule.to, schema)
    if rule.relationship:
        yield from _arc_problems(rule.link.entity, rule.relationship, rule.to.entity, rule, schema)
    if spelling:
        if rule.link.entity not in schema.members(rule.to.entity):
            yield f"A {rule.link.entity} cannot be merged into a {rule.to.entity}. Give a `relationship`."
        entity = schema.entities[spelling.entity]
        yield from _attribute_problems(entity.name, entity.attributes, spelling.attribute, ("string", "text"))
        yield from _unfilled(entity.name, entity.attributes, {spelling.attribute})
        if entity.abstract:
            yield f"{entity.name} is abstract, so it cannot hold a spelling."
        yield from _arc_problems(entity.name, spelling.relationship, rule.to.entity, rule, schema)


def _side_problems(side: Side, schema: Schema) -> Iterator[str]:
    wanted = [
        *((name, _TEXT) for name in side.names),
        *((name, _TEXT + _NUMBER) for name in (side.identifier, side.without)),
        (side.prominence, _NUMBER),
    ]
    for name, datatypes in wanted:
        if name:
            yield from _attribute_problems(side.entity, attributes_of(schema, side.entity), name, datatypes)
    for path, datatypes in [
        *((path, ("date",)) for path in (side.born, side.died, *side.active)),
        (side.kind, _TEXT),
    ]:
        if path:
            yield from _path_problems(side.entity, path, datatypes, schema)


def _path_problems(entity: str, path: str, datatypes: tuple[str, ...], schema: Schema) -> Iterator[str]:
    *steps, last = path.split("/")
    if not steps:
        yield from _attribute_problems(entity, attributes_of(schema, entity), last, datatypes)
        return
    everywhere = [attribute for other in schema.entities.values() for attribute in other.attributes.values()]
    arcs = {
        *schema.relationships,
        *(attribute.name for attribute in everywhere if attribute.datatype == "entity"),
    }
    for name in (step.removeprefix("^") for step in steps):
        if name not in arcs and not schema.relationship(name):
            yield f'In the path "{path}", there is no relationship "{name}". {suggest(name, arcs)}'
    fitting = {attribute.name for attribute in everywhere if attribute.datatype in datatypes}
    if last not in fitting:
        yield f'In the path "{path}", "{last}" is no {datatypes[0]} attribute. {suggest(last, fitting)}'


def _attribute_problems(
    owner: str, attributes: dict[str, Attribute], name: str, datatypes: tuple[str, ...]
) -> Iterator[str]:
    if name not in attributes:
        yield f'{owner} has no attribute "{name}". {suggest(name, attributes)}'
    elif attributes[name].datatype not in datatypes:
        yield f"{owner}.{name} is of type {attributes[name].datatype}, and linking needs {datatypes[0]}."


def _unfilled(owner: str, attributes: dict[str, Attribute], filled: set[str]) -> Iterator[str]:
    for attribute in attributes.values():
        if attribute.mandatory and attribute.name not in filled:
            yield f"{owner}.{attribute.name} is mandatory, and a link has no value for it."


def _arc_problems(subject: str, name: str, object_: str, rule: LinkRule, schema: Schema) -> Iterator[str]:
    if not (found := schema.relationship(name)):
        yield f'There is no relationship "{name}". {suggest(name, schema.relationships)}'
        return
    relationship, inverted = found
    pairs = [*relationship.pairs, *(pair[::-1] for pair in relationship.pairs if relationship.symmetric)]
    start, end = (object_, subject) if inverted else (subject, object_)
    if not any(start in schema.members(first) and end in schema.members(second) for first, second in pairs):
        yield f"The schema does not allow {name} from {subject} to {object_}. Add that reference to it."
    if relationship.abstract:
        yield f"{relationship.name} is abstract. Link by one of its sub-relationships."
    if relationship.functional and (inverted or rule.ties == "all"):
        yield f"{relationship.name} is functional, and this rule can give one node several such arcs."
    for attribute, datatypes in LINK_ATTRIBUTES.items():
        declared = relationship.attributes.get(attribute)
        if not declared or declared.datatype not in datatypes:
            yield f'A link records "{attribute}". Declare it on {relationship.name}, of type {datatypes[0]}.'
    yield from _unfilled(relationship.name, relationship.attributes, set(LINK_ATTRIBUTES))
