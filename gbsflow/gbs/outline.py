"""A schema as indented text."""

from collections.abc import Iterator

from gbsflow.errors import UsageError, suggest
from gbsflow.gbs.model import Attribute, Element, Relationship, Schema


def outline(schema: Schema, name: str | None = None) -> str:
    """The trees with each element's own attributes; or one element with all that it inherits."""
    return "\n".join(
        _outline_schema(schema) if name is None else _outline_element(schema, find_element(schema, name))
    )


def find_element(schema: Schema, name: str) -> Element:
    if name in schema.entities:
        return schema.entities[name]
    if found := schema.relationship(name):
        return found[0]
    guess = suggest(name, [*schema.entities, *schema.relationships])
    raise UsageError(f'{schema.name} has no entity or relationship "{name}". {guess}')


def describe_datatype(attribute: Attribute) -> str:
    detail = attribute.target or attribute.length or " | ".join(attribute.values)
    flags = [flag for flag in ("mandatory", "distinguishing") if getattr(attribute, flag)]
    return ", ".join([f"{attribute.datatype} ({detail})" if detail else attribute.datatype, *flags])


def traits(element: Element) -> list[str]:
    flags = ("abstract", "symmetric", "functional", "transitive", "irreflexive")
    found = [flag for flag in flags if getattr(element, flag, False)]
    if isinstance(element, Relationship) and element.inverse and not element.symmetric:
        found.insert(0, "inverse " + " or ".join([element.inverse, *element.other_inverses]))
    return found


def _outline_schema(schema: Schema) -> Iterator[str]:
    yield f"Domain {schema.name}"
    for title, elements in ("Entities", schema.entities), ("Relationships", schema.relationships):
        yield f"\n{title}"
        for element in elements.values():
            lines = _element_lines(element, schema.own_attributes(element))
            yield from ("  " * len(element.lineage) + line for line in lines)
    if schema.unions:
        yield "\nUnions"
        yield from (f"  {name} = {' | '.join(members)}" for name, members in schema.unions.items())


def _outline_element(schema: Schema, element: Element) -> Iterator[str]:
    heading, *rest = _element_lines(element, list(element.attributes.values()))
    yield " > ".join([*element.lineage[:-1], heading])
    if element.description:
        yield f"  {element.description}"
    yield from rest
    for relationship in schema.relationships.values():
        for subject, object_ in relationship.pairs:
            if element.name in schema.members(subject) | schema.members(object_):
                yield f"  {subject} -{relationship.name}-> {object_}"


def _element_lines(element: Element, attributes: list[Attribute]) -> Iterator[str]:
    yield f"{element.name} ({', '.join(found)})" if (found := traits(element)) else element.name
    if isinstance(element, Relationship):
        yield from (f"  {subject} -> {object_}" for subject, object_ in element.pairs)
    yield from (f"  - {attribute.name}: {describe_datatype(attribute)}" for attribute in attributes)
