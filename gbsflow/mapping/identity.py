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
    match_keys: str | None = None
    """An attribute whose lines are match keys, as `kind:value`. They are compared exactly, with no scores."""
    share: str | None = None
    """A kind of key. Nodes that have a value of it in common are one."""
    seek: str | None = None
    """A kind of key. A node joins the one that has its value under the kind `among`, if there is only one."""
    among: str | None = None
    within: str | None = None
    """A path of relationships. Keys count only between nodes from which it leads to the same merged node."""
    apart: str | None = None
    """A kind of key written `kind:name=value`. Nodes that have a name but share no value of it stay apart."""
    prefer: str | None = None
    """A kind of key. The member with the last value in alphabetical order gives a merged node its values."""
    collect: Names = ()
    """Attributes of which a merged node gets the lines of all its members."""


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
    yield from _key_problems(rule, own, schema)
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


def _key_problems(rule: IdentityRule, own: dict[str, Attribute], schema: Schema) -> Iterator[str]:
    if not rule.match_keys:
        for name in ("share", "seek", "among", "within", "apart", "prefer", "collect"):
            if getattr(rule, name):
                yield f"`{name}` belongs to a rule of match keys. Name their attribute under `match_keys`."
        return
    for name in (name for name in (rule.match_keys, *rule.collect) if name not in own):
        yield f'{rule.entity} has no attribute "{name}". {suggest(name, own)}'
    if not (rule.share or rule.seek) or bool(rule.seek) != bool(rule.among):
        yield "A rule of match keys needs `share`, or both `seek` and `among`."
    if rule.compare or rule.identifiers or rule.unique or rule.ordered:
        yield "Match keys get no scores. Put `compare`, `identifiers`, `unique` and `ordered` in another."
    for step in (step.removeprefix("^") for step in rule.within.split("/")) if rule.within else ():
        if not schema.relationship(step):
            yield f'There is no relationship "{step}". {suggest(step, schema.relationships)}'
