"""Says what a schema allows, both for a mapping's constants and for the values of a run."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from gbsflow.errors import suggest
from gbsflow.gbs import TIME, Attribute, Entity, Relationship, Schema
from gbsflow.gbs.model import TIME_ENTITIES
from gbsflow.mapping.model import NodeRule, Reference, Value

TRUE = ("true", "yes", "y", "t", "1")
FALSE = ("false", "no", "n", "f", "0")

TIME_NAMES = {name for lineage in TIME_ENTITIES.values() for name in lineage}

_VALUE_TYPES = {"integer": {"INTEGER"}, "real": {"FLOAT", "INTEGER"}, "boolean": {"BOOLEAN"}}


def fills_by_reference(attribute: Attribute, filling: str | Value | Reference) -> bool:
    """An entity attribute takes a node, except that a column of dates can fill one whose target is a time."""
    if attribute.datatype != "entity":
        return False
    return isinstance(filling, Reference) or attribute.target not in TIME_NAMES


def kept_text_name(attribute: str) -> str:
    """The property in which `unreadable: keep` stores the text of a date attribute."""
    return f"{attribute}Text"


def key_of(rule: NodeRule, entity: Entity, filled: Collection[str]) -> list[str]:
    """The attributes, among those filled, that identify a node."""
    default = [name for name, given in entity.attributes.items() if given.mandatory or given.distinguishing]
    key = default if rule.key is None else rule.key
    return sorted({name for name in key if name in filled and name in entity.attributes})


def attribute_arcs(schema: Schema) -> set[str]:
    """The names of the attributes that are arcs in the graph."""
    owners: list[Entity | Relationship] = [*schema.entities.values(), *schema.relationships.values()]
    return {a.name for owner in owners for a in owner.attributes.values() if a.is_arc}


def entity_problem(schema: Schema, name: str) -> tuple[str, str] | None:
    """Why nothing can be of this entity: the kind of violation, and a sentence."""
    if name not in schema.entities:
        return "unknown entity", f'{schema.name} has no entity "{name}". {suggest(name, schema.entities)}'
    if schema.entities[name].abstract:
        below = [member for member in schema.members(name) if not schema.entities[member].abstract]
        return "abstract entity", f"{name} is abstract. {suggest('', below)}"
    return None


def relationship_problem(schema: Schema, name: str) -> tuple[str, str] | None:
    """Why no arc can have this name: the kind of violation, and a sentence."""
    named = schema.relationship(name)
    if named and named[0].abstract:
        below = [r.name for r in schema.relationships.values() if named[0].name in r.lineage[:-1]]
        return (
            "abstract relationship",
            f"{name} is abstract. Use a relationship below it. {suggest('', below)}",
        )
    if named or name in attribute_arcs(schema):
        return None
    known = [known for r in schema.relationships.values() for known in (r.name, r.inverse) if known]
    return "unknown relationship", f'{schema.name} has no relationship "{name}". {suggest(name, known)}'


def owner(schema: Schema, lineage: Sequence[str]) -> Entity | Relationship | None:
    """The most specific part of a node's lineage that this schema knows. A reified arc has a relationship."""
    known = (schema.entities.get(name) or schema.relationships.get(name) for name in reversed(lineage))
    return next(filter(None, known), None)


def is_a(schema: Schema, lineage: Sequence[str], name: str) -> bool:
    return name in lineage or not schema.members(name).isdisjoint(lineage)


def is_attribute_arc(schema: Schema, subject: Sequence[str], name: str, object_: Sequence[str]) -> bool:
    holder = owner(schema, subject)
    if isinstance(holder, Relationship) and name in ("subject", "object"):
        return True
    attribute = holder.attributes.get(name) if holder else None
    if attribute is None or not attribute.is_arc:
        return False
    if attribute.datatype == "date":
        return object_[0] == TIME
    return attribute.target is None or is_a(schema, object_, attribute.target)


def arc_problem(schema: Schema, subject: Sequence[str], name: str, object_: Sequence[str]) -> str | None:
    """Why an arc cannot join nodes of these lineages."""
    if is_attribute_arc(schema, subject, name, object_):
        return None
    relationship = schema.relationships.get(name)
    if relationship is None:
        holder = owner(schema, subject)
        if holder and (attribute := holder.attributes.get(name)):
            return f"{holder.name}.{name} is a {attribute.target or attribute.datatype}, not a {object_[-1]}."
        return f'{subject[-1]} has no attribute "{name}", and no relationship has that name.'
    if any(is_a(schema, subject, s) and is_a(schema, object_, o) for s, o in relationship.pairs):
        return None
    if any(is_a(schema, object_, s) and is_a(schema, subject, o) for s, o in relationship.pairs):
        return f"{name} does not go from {subject[-1]} to {object_[-1]}, but the other way. Swap the ends."
    pairs = ", ".join(f"{s} to {o}" for s, o in relationship.pairs[:8])
    more = f" and {len(relationship.pairs) - 8} more" if len(relationship.pairs) > 8 else ""
    return f"{name} does not go from {subject[-1]} to {object_[-1]}. It allows {pairs or 'nothing'}{more}."


def known_lineage(schema: Schema, labels: Sequence[str]) -> Sequence[str]:
    """The lineage of the most specific entity or relationship that a schema knows among unordered labels."""
    known = [(schema.entities.get(label) or schema.relationships.get(label)) for label in labels]
    return max((element.lineage for element in known if element), key=len, default=())


def node_problems(
    schemas: Sequence[Schema], labels: Sequence[str], types: Mapping[str, str]
) -> list[tuple[str, str]]:
    """A node's violations under the schema that it fits best, each as its kind and a sentence.

    `types` has the Cypher type, such as INTEGER, of each of the node's properties.
    """
    by_schema = [
        list(_node_problems(schema, schema.entities[lineage[-1]], labels, types))
        for schema in schemas
        if (lineage := known_lineage(schema, labels)) and lineage[-1] in schema.entities
    ]
    return min(by_schema, key=len, default=[])


def _node_problems(
    schema: Schema, entity: Entity, labels: Sequence[str], types: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    if others := sorted(
        label for label in labels if label in schema.entities and label not in entity.lineage
    ):
        yield "conflicting entities", f"No node can be both {entity.name} and {others[0]}."
    if problem := entity_problem(schema, entity.name):
        yield problem
    for name, attribute in entity.attributes.items():
        if attribute.is_arc:
            continue
        if name not in types and attribute.mandatory:
            yield "missing mandatory attribute", f'{entity.name} must have "{name}".'
        elif name in types and types[name] not in _VALUE_TYPES.get(attribute.datatype, {"STRING"}):
            found = types[name].lower()
            yield "wrong datatype", f"{entity.name}.{name} is of type {attribute.datatype}, not {found}."
