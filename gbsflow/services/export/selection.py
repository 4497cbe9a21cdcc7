"""The input of every export format: the nodes and arcs in scope, as far as they fit the schema."""

import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from gbsflow.common.progress import Advance
from gbsflow.common.sql import Database
from gbsflow.dates import Point
from gbsflow.gbs import Attribute, Element, Relationship, Schema
from gbsflow.mapping.meaning import arc_problem, is_attribute_arc
from gbsflow.services.export.scope import Reader, Record

Values: TypeAlias = dict[str, Any]

ENDS = ("subject", "object")
_PYTHON_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(["string", "text", "select", "tree"], (str,)),
    **dict.fromkeys(["date", "entity"], ()),
    "integer": (int,),
    "real": (float, int),
    "boolean": (bool,),
}
DATE_NOTES = {name: Attribute(name=name, datatype="string") for name in ("text", "qualifier")}


@dataclass(frozen=True, eq=False)
class NodeKind:
    """The meaning of one set of node labels: its entities and its domains."""

    element: Element
    """The most specific entity, or the relationship if the nodes are reified arcs."""
    entities: Sequence[str]
    domains: Sequence[str]


@dataclass(frozen=True, eq=False)
class ArcKind:
    """The meaning of an arc type between two kinds of node: a relationship, an attribute, or one of ENDS."""

    name: str
    subject: NodeKind
    object: NodeKind
    relationship: Relationship | None = None
    attribute: Attribute | None = None

    @cached_property
    def attributes(self) -> Mapping[str, Attribute]:
        if self.relationship:
            return self.relationship.attributes
        return DATE_NOTES if self.attribute else {}


class Arcs(NamedTuple):
    """The arcs of one node that differ only in their object."""

    link: ArcKind
    objects: list[int]
    values: Values


class Node(NamedTuple):
    id: int
    kind: NodeKind
    values: Values
    arcs: list[Arcs]

    def ends(self) -> tuple[int, int] | None:
        """The subject and object of a reified arc."""
        ends = {arcs.link.name: arcs.objects[0] for arcs in self.arcs}
        return (ends["subject"], ends["object"]) if ends.keys() >= set(ENDS) else None


class Time(NamedTuple):
    name: str
    point: Point | None


@dataclass
class Tally:
    nodes: int = 0
    arcs: int = 0
    left_out: Counter[str] = field(default_factory=Counter)


def read_times(db: Database) -> dict[int, Time]:
    """Return the time nodes by id, but not a dataset's own nodes of the same entities.

    Reads: `all_claimed_nodes`.
    """
    found = "SELECT DISTINCT id, props ->> 'name', instant FROM all_claimed_nodes WHERE instant IS NOT NULL"
    return {
        node: Time(name, Point(n // 10_000, n // 100 % 100 or None, n % 100 or None) if n else None)
        for node, name, n in db.execute(found).fetchall()
    }


@dataclass
class Selection:
    """Iterates over the nodes in scope that fit the schema, and counts the rest in `tally.left_out`."""

    reader: Reader
    schema: Schema
    domains: set[str]
    times: dict[int, Time]
    advance: Advance
    tally: Tally = field(default_factory=Tally)
    _kinds: dict[tuple[str, ...], NodeKind | None] = field(default_factory=dict)
    _links: dict[tuple[object, ...], ArcKind | None] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Node]:
        for node in self._filter_by_schema(self.reader.records(), self.tally.left_out):
            self.tally.nodes += 1
            self.tally.arcs += sum([len(arcs.objects) for arcs in node.arcs])
            if self.tally.nodes % 1000 == 0:
                self.advance(1000)
            yield node

    def labelled(self, labels: Sequence[str]) -> Iterator[Node]:
        """Yield the nodes that have one of these labels, without counting them in `tally`."""
        return self._filter_by_schema(self.reader.records(labels), Counter())

    def unreified(self, subject: int, arcs: Arcs) -> list[int]:
        """Return the arcs' objects, except where a reified node already stands for the arc."""
        link, objects, values = arcs
        if link.name not in self.reifiable:
            return objects
        return [
            each for each in objects if _fingerprint(subject, each, link.name, values) not in self._reified
        ]

    @cached_property
    def reifiable(self) -> set[str]:
        relationships = self.schema.relationships.values()
        return {each.name for each in relationships if any(a.is_arc for a in each.attributes.values())}

    @cached_property
    def _reified(self) -> set[str]:
        nodes = self.labelled(sorted(self.reifiable))
        return {_fingerprint(*ends, n.kind.element.name, n.values) for n in nodes if (ends := n.ends())}

    def _filter_by_schema(self, records: Iterable[Record], left_out: Counter[str]) -> Iterator[Node]:
        links = self._links
        for node, labels, properties, outgoing in records:
            if (kind := self._kind(labels)) is None:
                left_out[f"nodes labelled {', '.join(sorted(filter(_is_public, labels))) or 'nothing'}"] += 1
                for name, *_, objects in outgoing:
                    left_out[f"{name} arcs"] += len(objects)
                continue
            arcs = []
            for name, object_labels, values, objects in outgoing:
                if (shape := (kind, name, *object_labels)) not in links:
                    links[shape] = self._link(kind, name, self._kind(object_labels))
                if link := links[shape]:
                    fitting = _keep_valid_values(values, link.attributes, name, left_out, len(objects))
                    arcs.append(Arcs(link, objects, fitting))
                else:
                    left_out[f"{name} arcs"] += len(objects)
            properties.pop("specialization", None)
            element = kind.element
            yield Node(
                node, kind, _keep_valid_values(properties, element.attributes, element.name, left_out), arcs
            )

    def _kind(self, labels: Sequence[str]) -> NodeKind | None:
        if (key := tuple(labels)) not in self._kinds:
            entities = [self.schema.entities[name] for name in sorted(labels) if name in self.schema.entities]
            reified = [self.schema.relationships[name] for name in labels if name in self.reifiable]
            elements: Sequence[Element] = entities or reified
            element = max(elements, key=lambda each: len(each.lineage), default=None)
            above = dict.fromkeys(name for entity in entities for name in entity.lineage)
            domains = sorted(self.domains.intersection(labels))
            self._kinds[key] = NodeKind(element, [*above], domains) if element else None
        return self._kinds[key]

    def _link(self, subject: NodeKind, name: str, object_: NodeKind | None) -> ArcKind | None:
        if object_ is None:
            return None
        arc = (self.schema, subject.element.lineage, name, object_.element.lineage)
        if is_attribute_arc(*arc):
            return ArcKind(name, subject, object_, attribute=subject.element.attributes.get(name))
        return None if arc_problem(*arc) else ArcKind(name, subject, object_, self.schema.relationships[name])


def _is_public(name: str) -> bool:
    return not name.startswith("_")


def _keep_valid_values(
    found: Values, attributes: Mapping[str, Attribute], owner: str, left_out: Counter[str], times: int = 1
) -> Values:
    values = {}
    for name, value in found.items():
        if name in attributes and _is_valid_value(value, attributes[name]):
            values[name] = value
        elif _is_public(name):
            left_out[f"values of {owner}.{name}"] += times
    return values


def _is_valid_value(value: Any, attribute: Attribute) -> bool:
    if attribute.values:
        return value in attribute.values
    return type(value) in _PYTHON_TYPES[attribute.datatype] and (
        type(value) is not float or math.isfinite(value)
    )


def _fingerprint(subject: int, object_: int, name: str, values: Values) -> str:
    return json.dumps([subject, object_, name, values], sort_keys=True)
