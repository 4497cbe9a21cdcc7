"""One entry of a mapping's `identity` section, and its check against the schema."""

from collections.abc import Iterator

from pydantic import BaseModel, ConfigDict

from gbsflow.errors import suggest
from gbsflow.gbs import Attribute, Schema
from gbsflow.mapping.links import Names


class IdentityRule(BaseModel):
    """Merges the nodes of an entity that are one thing, whichever datasets assert them."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    entity: str
    datasets: Names = ()
    """The datasets whose nodes are compared. By default, all."""
    compare: Names = ()
    """The attributes to compare. By default, all. A path such as `^hasAuthor/title` reads related nodes."""
    identifiers: Names = ()
    """Attributes of which equal values mean one thing, and different values two things."""
    unique: bool | Names = False
    """The datasets that hold each thing only once, or true for all of them."""
    ordered: tuple[tuple[str, str], ...] = ()
    """Pairs of dates of which the first cannot come after the second. Birth and death always are one."""


def attributes_of(schema: Schema, entity: str) -> dict[str, Attribute]:
    """The attributes of an entity or a union, and of all entities below it."""
    members = sorted(schema.members(entity))
    return {name: value for member in members for name, value in schema.entities[member].attributes.items()}


def identity_problems(rule: IdentityRule, schema: Schema) -> Iterator[str]:
    """Describe each name in a rule that the schema lacks."""
    if not schema.members(rule.entity):
        yield f'There is no entity "{rule.entity}". {suggest(rule.entity, schema.entities)}'
        return
    own = attributes_of(schema, rule.entity)
    everywhere = {
        name: each for entity in schema.entities.values() for name, each in entity.attributes.items()
    }
    arcs = {*schema.relationships, *(name for name, each in everywhere.items() if each.is_arc)}
    for path in (*rule.compare, *rule.identifiers):
        *steps, last = (step.removeprefix("^") for step in path.split("/"))
        for step in steps:
            if step not in arcs and not schema.relationship(step):
                yield f'In the path "{path}", there is no relationship "{step}". {suggest(step, arcs)}'
        known = {*(everywhere if steps or path.startswith("^") else own), *schema.relationships}
        if last not in known and not schema.relationship(last):
            yield f'{rule.entity} has no attribute or relationship "{last}". {suggest(last, known)}'
    dates = [name for name, attribute in own.items() if attribute.datatype == "date"]
    for name in (name for pair in rule.ordered for name in pair if name not in dates):
        yield f'{rule.entity} has no date "{name}". {suggest(name, dates)}'
