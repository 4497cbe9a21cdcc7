"""A graph as Turtle or N-Triples that fit its ontology.

The text is put together here: an RDF library would make objects for each of many millions of triples.
"""

from calendar import isleap
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from hashlib import blake2b
from json.encoder import encode_basestring as quoted
from typing import Any, NamedTuple

from gbsflow.dates import Point, to_astronomical
from gbsflow.export.alignment import Alignment
from gbsflow.export.selection import Arc, Kind, Link, Node, Selection, Values
from gbsflow.export.terms import (
    DATE_ANNOTATIONS,
    XSD_DATE,
    XSD_TYPES,
    Terms,
    attribute_term,
    prefix_lines,
    term,
)
from gbsflow.gbs import Attribute, Element, Relationship


class _Property(NamedTuple):
    predicates: Sequence[str]
    datatype: str
    """What follows a literal."""


class _Shape(NamedTuple):
    """How the members of a class are written."""

    types: Sequence[str]
    properties: dict[str, _Property]


class _Predicates(NamedTuple):
    forward: Sequence[str]
    """Our own comes first."""
    backward: Sequence[str]


def rdf_text(selection: Selection, terms: Terms, alignment: Alignment, turtle: bool) -> Iterator[str]:
    writer = _Writer(selection, terms, alignment, turtle)
    if turtle:
        yield prefix_lines(writer.prefixes) + "\n"
    for node in selection:
        yield writer.node(node)


def xsd_date(point: Point) -> tuple[str, str]:
    """A time point as XSD writes it, and its datatype."""
    year = to_astronomical(point.year)
    parts = [f"{year:05}" if year < 0 else f"{year:04}", *(f"{n:02}" for n in (point.month, point.day) if n)]
    if (point.month, point.day) == (2, 29) and not isleap(year):
        parts.pop()  # Only the Julian calendar has this day.
    return "-".join(parts), ("xsd:gYear", "xsd:gYearMonth", "xsd:date")[len(parts) - 1]


class _Writer:
    def __init__(self, selection: Selection, terms: Terms, alignment: Alignment, turtle: bool) -> None:
        self.selection, self.terms, self.alignment, self.turtle = selection, terms, alignment, turtle
        self.prefixes = terms.prefixes | {space: f"{terms.base}{space}/" for space in ("node", "arc")}
        self.name = cache(self._name)
        self.node_shape, self.arc_shape = cache(self._node_shape), cache(self._arc_shape)
        self.predicates = cache(self._predicates)
        self.node_iri, self.arc_iri = (self._name(f"{space}:{{}}").format for space in ("node", "arc"))
        self.is_a = "a" if turtle else self._name("rdf:type")
        self.subject, self.object = (self._name(terms.end(end)) for end in ("subject", "object"))

    def node(self, node: Node) -> str:
        iri, blocks = self._iri(node.id), []
        facts = _facts(self.node_shape(node.kind), node.values)
        if (time := self.selection.times.get(node.id)) and time.point:
            text, datatype = xsd_date(time.point)
            facts.append(f'{self.name(XSD_DATE)} "{text}"^^{self.name(datatype)}')
        # RDF has a triple only once, so each of several arcs between two nodes needs an individual.
        twins = Counter((arc.link, arc.object) for arc in node.arcs)
        for link, target in twins:
            forward, backward = self.predicates(link)
            end = self._iri(target)
            facts += [f"{predicate} {end}" for predicate in forward]
            blocks += [self._block(end, [f"{predicate} {iri}"]) for predicate in backward]
        for arc in node.arcs:
            if arc.link.attribute:
                blocks.append(self._date_notes(node.id, arc))
            elif arc.link.attributes and (arc.values or twins[arc.link, arc.object] > 1):
                blocks.append(self._individual(node.id, arc))
        return self._block(iri, facts) + "".join(blocks)

    def _individual(self, subject: int, arc: Arc) -> str:
        if self.selection.is_reified(subject, arc):
            return ""
        facts = _facts(self.arc_shape(arc.link), arc.values)
        facts += [f"{self.subject} {self._iri(subject)}", f"{self.object} {self._iri(arc.object)}"]
        return self._block(self.arc_iri(_digest(subject, arc)), facts)

    def _date_notes(self, subject: int, arc: Arc) -> str:
        """The date as written and its qualifier, if they add anything to the time's name."""
        time = self.selection.times.get(arc.object)
        if not arc.values or (time and arc.values == {"text": time.name}):
            return ""
        facts = [
            f"{self.is_a} {self.name('owl:Axiom')}",
            f"{self.name('owl:annotatedSource')} {self._iri(subject)}",
            f"{self.name('owl:annotatedProperty')} {self.predicates(arc.link).forward[0]}",
            f"{self.name('owl:annotatedTarget')} {self._iri(arc.object)}",
            *(f"{self.name(DATE_ANNOTATIONS[name])} {quoted(text)}" for name, text in arc.values.items()),
        ]
        return self._block(f"_:date{_digest(subject, arc)}", facts)

    def _iri(self, node: int) -> str:
        return self.node_iri(node if node >= 0 else f"u{-node}")

    def _block(self, subject: str, facts: Sequence[str]) -> str:
        between = " ;\n  " if self.turtle else f" .\n{subject} "
        return f"{subject} {between.join(facts)} .\n"

    def _name(self, prefixed: str) -> str:
        prefix, _, local = prefixed.partition(":")
        return prefixed if self.turtle else f"<{self.prefixes[prefix]}{local}>"

    def _node_shape(self, kind: Kind) -> _Shape:
        return self._shape(kind.element, [term(entity) for entity in kind.entities])

    def _arc_shape(self, link: Link) -> _Shape:
        return self._shape(self.terms.schema.relationships[link.name], [])

    def _shape(self, element: Element, classes: Sequence[str]) -> _Shape:
        if isinstance(element, Relationship):
            classes = [self.terms.reified(element.name)]
        types = [f"{self.is_a} {name}" for name in (*map(self.name, classes), *self.alignment.of(classes))]
        return _Shape(types, {name: self._property(each) for name, each in element.attributes.items()})

    def _property(self, attribute: Attribute) -> _Property:
        ours, datatype = attribute_term(attribute), XSD_TYPES.get(attribute.datatype)
        return _Property(
            [self.name(ours), *self.alignment.of([ours])], f"^^{self.name(datatype)}" if datatype else ""
        )

    def _predicates(self, link: Link) -> _Predicates:
        if link.relationship:
            ours, implied = term(link.name), list(self._implied(link.relationship, link))
        else:
            ours = attribute_term(link.attribute) if link.attribute else self.terms.end(link.name)
            implied = [ours]
        forward = [self.name(ours), *self.alignment.of(implied)]
        return _Predicates(forward, self.alignment.of(implied, inverse=True))

    def _implied(self, relationship: Relationship, link: Link) -> Iterator[str]:
        """The properties, of those that an alignment can name, to which these arcs belong."""
        schema = self.terms.schema
        for name in relationship.lineage:
            yield term(name)
            for start, end in schema.relationships[name].pairs:
                if link.subject.element.name in schema.members(start) and (
                    link.object.element.name in schema.members(end)
                ):
                    yield term(name, start, end)


def _facts(shape: _Shape, values: Values) -> list[str]:
    facts = list(shape.types)
    for name, value in values.items():
        predicates, datatype = shape.properties[name]
        facts += [f"{predicate} {_lexical(value)}{datatype}" for predicate in predicates]
    return facts


def _lexical(value: Any) -> str:
    return quoted(value) if isinstance(value, str) else f'"{value}"'.lower()


def _digest(subject: int, arc: Arc) -> str:
    identity = f"{subject} {arc.link.name} {arc.object} {sorted(arc.values.items())!a}"
    return blake2b(identity.encode(), digest_size=10).hexdigest()
