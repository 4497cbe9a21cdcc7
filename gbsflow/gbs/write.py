"""Writes a resolved schema as one GBS file that imports nothing."""

from collections.abc import Iterable

from lxml import etree

from gbsflow.gbs.model import Attribute, Element, Relationship, Schema


def to_gbs(schema: Schema) -> str:
    text = etree.tostring(to_xml(schema), encoding="unicode", pretty_print=True)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'


def to_xml(schema: Schema) -> etree._Element:
    root = etree.Element(
        "domain", _xml_attributes(name=schema.name, author=schema.author, version=schema.version)
    )
    _add_tree(etree.SubElement(root, "entities"), "entity", schema.entities.values(), schema)
    if schema.unions:
        unions = etree.SubElement(root, "union_entities")
        for name, members in schema.unions.items():
            union = etree.SubElement(unions, "union", name=name)
            for member in members:
                etree.SubElement(union, "uvalue", name=member)
    _add_tree(etree.SubElement(root, "relationships"), "relationship", schema.relationships.values(), schema)
    return root


def _add_tree(section: etree._Element, tag: str, elements: Iterable[Element], schema: Schema) -> None:
    written: dict[str | None, etree._Element] = {None: section}
    for element in elements:
        name = element.name
        keys = _xml_attributes(name=name, abstract=element.abstract, description=element.description)
        written[name] = node = etree.SubElement(written[element.parent], tag, keys)
        if isinstance(element, Relationship):
            _add_relationship(node, element)
            for inverse in element.other_inverses:
                etree.SubElement(written[element.parent], tag, name=name, inverse=inverse)
        inherited = parent.attributes if (parent := schema.parent(element)) else {}
        for attribute in schema.own_attributes(element):
            _add_attribute(node, attribute, inherited.get(attribute.name))


def _add_relationship(node: etree._Element, relationship: Relationship) -> None:
    keys = _xml_attributes(
        inverse=relationship.inverse,
        functional=relationship.functional,
        transitive=relationship.transitive,
        reflexive="false" if relationship.irreflexive else None,
    )
    node.attrib.update(list(keys.items()))
    for subject, object_ in relationship.pairs:
        etree.SubElement(node, "reference", subject=subject, object=object_)


def _add_attribute(owner: etree._Element, attribute: Attribute, inherited: Attribute | None) -> None:
    keys = attribute.model_dump(exclude={"owner", "values"})
    relaxed = {
        key: "false" for key, value in keys.items() if value is False and getattr(inherited, key, False)
    }
    node = etree.SubElement(owner, "attribute", _xml_attributes(**keys) | relaxed)
    for value in attribute.values:
        etree.SubElement(node, "value", name=value)


def _xml_attributes(**keys: object) -> dict[str, str]:
    return {key: "true" if value is True else str(value) for key, value in keys.items() if value}
