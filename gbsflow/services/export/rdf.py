"""A graph as Turtle or N-Triples that fit its ontology.

The text is put together here: an RDF library would make objects for each of many millions of triples.
"""

from calendar import isleap
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from hashlib import blake2b
from json.encoder import encode_basestring as quoted
from typing import Any, NamedTuple

from gbsflow.dates import Point, to_astronomical
from gbsflow.gbs import Attribute, Element, Relationship
from gbsflow.services.export.alignment import Alignment
from gbsflow.services.export.selection import ArcKind, Arcs, Node, NodeKind, Selection, Values
from gbsflow.services.export.terms import (
    DATE_ANNOTATIONS,
    XSD_DATE,
    XSD_TYPES,
    Terms,
    attribute_term,
    prefix_lines,
    term,
)


class _Property(NamedTuple):
    predicates: Sequence[str]
    datatype: str
    """The `^^datatype` suffix of a literal, if it has one."""


class _Shape(NamedTuple):
    """How the members of a class are written."""

    types: Sequence[str]
    properties: dict[str, _Property]


class _Predicates(NamedTuple):
    forward: Sequence[str]
    """The schema's own predicate, then the aligned ones."""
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
        self.around = {space: self._name(f"{space}:\0").split("\0") for space in ("node", "arc")}
        """The text before and after the id in the IRI of a node, and of an arc."""
        self.is_a = "a" if turtle else self._name("rdf:type")
        self.subject, self.object = (self._name(terms.end(end)) for end in ("subject", "object"))

    def node(self, node: Node) -> str:
        [iri], blocks = self._iris([node.id]), []
        facts = _facts(self.node_shape(node.kind), node.values)
        if (time := self.selection.times.get(node.id)) and time.point:
            text, datatype = xsd_date(time.point)
            facts.append(f'{self.name(XSD_DATE)} "{text}"^^{self.name(datatype)}')
        linked: defaultdict[ArcKind, list[int]] = defaultdict(list)
        for link, objects, _ in node.arcs:
            linked[link] += objects
        for link, objects in linked.items():
            (forward, backward), ends = self.predicates(link), self._iris(dict.fromkeys(objects))
            facts += [f"{predicate} {end}" for predicate in forward for end in ends]
            blocks += [self._block(end, [f"{predicate} {iri}"]) for predicate in backward for end in ends]
        for arcs in node.arcs:
            if arcs.link.attribute:
                blocks += self._date_notes(node.id, iri, arcs)
            elif arcs.link.attributes and arcs.values:
                blocks += self._individuals(node.id, iri, arcs)
            elif arcs.link.attributes:
                # RDF has a triple only once, so each of several arcs between two nodes needs an individual.
                counts = Counter(linked[arcs.link])
                twins = [each for each in arcs.objects if counts[each] > 1]
                blocks += self._individuals(node.id, iri, arcs._replace(objects=twins)) if twins else []
        return self._block(iri, facts) + "".join(blocks)

    def _individuals(self, subject: int, iri: str, arcs: Arcs) -> list[str]:
        """Write each arc as an OWL individual, which can hold the arc's attributes."""
        objects, (before, after) = self.selection.unreified(subject, arcs), self.around["arc"]
        shared = [*_facts(self.arc_shape(arcs.link), arcs.values), f"{self.subject} {iri}"]
        return [
            self._block(f"{before}{digest}{after}", [*shared, f"{self.object} {end}"])
            for digest, end in zip(_digests(subject, arcs, objects), self._iris(objects), strict=True)
        ]

    def _date_notes(self, subject: int, iri: str, arcs: Arcs) -> Iterator[str]:
        """The date as written and its qualifier, if they add anything to the time's name."""
        link, objects, values = arcs
        for target, digest, end in zip(
            objects, _digests(subject, arcs, objects), self._iris(objects), strict=True
        ):
            time = self.selection.times.get(target)
            if values and not (time and values == {"text": time.name}):
                facts = [
                    f"{self.is_a} {self.name('owl:Axiom')}",
                    f"{self.name('owl:annotatedSource')} {iri}",
                    f"{self.name('owl:annotatedProperty')} {self.predicates(link).forward[0]}",
                    f"{self.name('owl:annotatedTarget')} {end}",
                    *(f"{self.name(DATE_ANNOTATIONS[name])} {quoted(text)}" for name, text in values.items()),
                ]
                yield self._block(f"_:date{digest}", facts)

    def _iris(self, nodes: Iterable[int]) -> list[str]:
        before, after = self.around["node"]
        return [f"{before}{node}{after}" if node >= 0 else f"{before}u{-node}{after}" for node in nodes]

    def _block(self, subject: str, facts: Sequence[str]) -> str:
        between = " ;\n  " if self.turtle else f" .\n{subject} "
        return f"{subject} {between.join(facts)} .\n"

    def _name(self, prefixed: str) -> str:
        prefix, _, local = prefixed.partition(":")
        return prefixed if self.turtle else f"<{self.prefixes[prefix]}{local}>"

    def _node_shape(self, kind: NodeKind) -> _Shape:
        return self._shape(kind.element, [term(entity) for entity in kind.entities])

    def _arc_shape(self, link: ArcKind) -> _Shape:
        return self._shape(self.terms.schema.relationships[link.name], [])

    def _shape(self, element: Element, classes: Sequence[str]) -> _Shape:
        if isinstance(element, Relationship):
            classes = [self.terms.reified(element.name)]
        types = [f"{self.is_a} {name}" for name in (*map(self.name, classes), *self.alignment.of(classes))]
        return _Shape(types, {name: self._property(each) for name, each in element.attributes.items()})

    def _property(self, attribute: Attribute) -> _Property:
        schema_term, datatype = attribute_term(attribute), XSD_TYPES.get(attribute.datatype)
        return _Property(
            [self.name(schema_term), *self.alignment.of([schema_term])],
            f"^^{self.name(datatype)}" if datatype else "",
        )

    def _predicates(self, link: ArcKind) -> _Predicates:
        if link.relationship:
            schema_term, implied = term(link.name), list(self._implied(link.relationship, link))
        else:
            schema_term = attribute_term(link.attribute) if link.attribute else self.terms.end(link.name)
            implied = [schema_term]
        forward = [self.name(schema_term), *self.alignment.of(implied)]
        return _Predicates(forward, self.alignment.of(implied, inverse=True))

    def _implied(self, relationship: Relationship, link: ArcKind) -> Iterator[str]:
        """Yield the properties that these arcs belong to and that an alignment can name."""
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


def _digests(subject: int, arcs: Arcs, objects: Iterable[int]) -> list[str]:
    start, end = f"{subject} {arcs.link.name}", ascii(sorted(arcs.values.items()))
    return [blake2b(f"{start} {each} {end}".encode(), digest_size=10).hexdigest() for each in objects]
