"""A schema as an OWL 2 DL ontology."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from json.encoder import encode_basestring as quoted
from pathlib import Path

import pyoxigraph

from gbsflow.errors import UsageError, suggest
from gbsflow.gbs import TIME, Attribute, Element, Relationship, Schema, combine, load_schema, with_time
from gbsflow.services.export.terms import (
    DATE_ANNOTATIONS,
    DEFAULT_BASE,
    XSD_DATE,
    XSD_TYPES,
    Terms,
    attribute_term,
    prefix_lines,
    term,
)

SYNTAXES = {
    "turtle": pyoxigraph.RdfFormat.TURTLE,
    "ntriples": pyoxigraph.RdfFormat.N_TRIPLES,
    "rdfxml": pyoxigraph.RdfFormat.RDF_XML,
}
SUFFIXES = {".nt": "ntriples", ".owl": "rdfxml", ".rdf": "rdfxml", ".xml": "rdfxml"}


def syntax_for(path: Path) -> str:
    return SUFFIXES.get(path.suffix.lower(), "turtle")


def owl(schema: str | Path, *others: str | Path, base: str | None = None, syntax: str = "turtle") -> str:
    """Translate one or more GBS schemas into an OWL ontology.

    Args:
        schema: A .gbs file, or the name of a built-in schema.
        others: More schemas, which are merged with the first.
        base: The start of every IRI.
        syntax: "turtle", "ntriples" or "rdfxml".

    Returns:
        The text of the ontology.

    Example:
        >>> print(gbsflow.owl("letters.gbs", base="https://example.org/letters/"))
    """
    if syntax not in SYNTAXES:
        raise UsageError(f'There is no RDF syntax "{syntax}". {suggest(syntax, SYNTAXES)}')
    combined = combine([load_schema(each) for each in (schema, *others)])
    return ontology_text(Terms(with_time(combined), base or DEFAULT_BASE), syntax)


def ontology_text(terms: Terms, syntax: str) -> str:
    turtle = "\n".join([prefix_lines(terms.prefixes), *_axioms(terms)])
    if syntax == "turtle":
        return turtle
    triples = pyoxigraph.parse(turtle, SYNTAXES["turtle"])
    return (pyoxigraph.serialize(triples, format=SYNTAXES[syntax]) or b"").decode()


def _axioms(terms: Terms) -> Iterator[str]:
    schema = terms.schema
    version = [f"owl:versionInfo {quoted(schema.version)}"] if schema.version else []
    yield _describe(f"<{terms.ontology}>", "a owl:Ontology", *_label_and_comment(schema.name), *version)
    yield from _classes(terms)
    for relationship in schema.relationships.values():
        yield from _properties(schema, relationship)
    yield from _reified_classes(terms)
    yield from _attributes(terms, schema.entities.values())
    yield from _attributes(terms, schema.relationships.values())
    for annotation, meaning in (
        (XSD_DATE, "A time point in XSD, which counts astronomically: 44 BC is -0043."),
        (DATE_ANNOTATIONS["text"], "A date as its source writes it."),
        (DATE_ANNOTATIONS["qualifier"], "How sure a date is, such as circa."),
    ):
        yield _describe(annotation, "a owl:AnnotationProperty", f"rdfs:comment {quoted(meaning)}")


def _classes(terms: Terms) -> Iterator[str]:
    siblings: dict[str | None, list[str]] = defaultdict(list)
    for name, entity in terms.schema.entities.items():
        siblings[entity.parent].append(term(name))
        parent = [f"rdfs:subClassOf {term(entity.parent)}"] if entity.parent else []
        yield _describe(term(name), "a owl:Class", *parent, *_label_and_comment(name, entity.description))
    for name, members in terms.schema.unions.items():
        yield _describe(
            term(name), "a owl:Class", f"owl:equivalentClass {_union(members)}", *_label_and_comment(name)
        )
    siblings[None].append(terms.relationship)
    for group in siblings.values():
        if len(group) == 2:
            yield _describe(group[0], f"owl:disjointWith {group[1]}")
        elif len(group) > 2:
            yield _describe("[]", "a owl:AllDisjointClasses", f"owl:members ({' '.join(group)})")


def _properties(schema: Schema, relationship: Relationship) -> Iterator[str]:
    name = relationship.name
    # OWL 2 DL lets no property at or above a transitive one be functional or irreflexive.
    simple = not any(other.transitive and name in other.lineage for other in schema.relationships.values())
    kinds = {
        "owl:ObjectProperty": True,
        "owl:SymmetricProperty": relationship.symmetric,
        "owl:TransitiveProperty": relationship.transitive,
        "owl:FunctionalProperty": relationship.functional and simple,
        "owl:IrreflexiveProperty": relationship.irreflexive and simple,
    }
    facts = ["a " + ", ".join(kind for kind, holds in kinds.items() if holds)]
    if relationship.parent:
        facts.append(f"rdfs:subPropertyOf {term(relationship.parent)}")
    if relationship.pairs:
        subjects, objects = zip(*relationship.pairs, strict=True)
        facts += [f"rdfs:domain {_union(subjects)}", f"rdfs:range {_union(objects)}"]
    yield _describe(term(name), *facts, *_label_and_comment(name, relationship.description))
    if relationship.inverse and not relationship.symmetric:
        for inverse in (relationship.inverse, *relationship.other_inverses):
            yield _describe(
                term(inverse),
                "a owl:ObjectProperty",
                f"owl:inverseOf {term(name)}",
                *_label_and_comment(inverse),
            )
    for subject, object_ in relationship.pairs:
        yield _describe(
            term(name, subject, object_),
            "a owl:ObjectProperty",
            f"rdfs:subPropertyOf {term(name)}",
            f"rdfs:domain {term(subject)}",
            f"rdfs:range {term(object_)}",
        )


def _reified_classes(terms: Terms) -> Iterator[str]:
    root, ends = terms.relationship, [terms.end("subject"), terms.end("object")]
    yield _describe(
        root, "a owl:Class", *_label_and_comment("Relationship", "An arc, as the bearer of its attributes.")
    )
    for end in ends:
        yield _describe(end, "a owl:ObjectProperty, owl:FunctionalProperty", f"rdfs:domain {root}")
    for name, relationship in terms.schema.relationships.items():
        if not relationship.attributes:
            continue
        parent = terms.schema.parent(relationship)
        above = [terms.reified(parent.name) if parent and parent.attributes else root]
        for end, entities in zip(ends, zip(*relationship.pairs, strict=True), strict=False):
            above.append(f"[a owl:Restriction ; owl:onProperty {end} ; owl:allValuesFrom {_union(entities)}]")
        supers = [f"rdfs:subClassOf {each}" for each in above]
        yield _describe(terms.reified(name), "a owl:Class", *supers, *_label_and_comment(name))


def _attributes(terms: Terms, elements: Iterable[Element]) -> Iterator[str]:
    # A sub-entity that restates an attribute shares its property, whose range must then hold both.
    statements: dict[str, list[Attribute]] = defaultdict(list)
    domains: dict[str, str] = {}
    for element in elements:
        for attribute in terms.schema.own_attributes(element):
            statements[name := attribute_term(attribute)].append(attribute)
            reified = isinstance(element, Relationship)
            domains[name] = terms.reified(attribute.owner) if reified else term(attribute.owner)
    for name, attributes in statements.items():
        first = attributes[0]
        yield _describe(
            name,
            "a owl:ObjectProperty" if first.is_arc else "a owl:DatatypeProperty, owl:FunctionalProperty",
            f"rdfs:domain {domains[name]}",
            f"rdfs:range {_range(attributes)}",
            *_label_and_comment(first.name, first.description),
        )


def _range(attributes: list[Attribute]) -> str:
    if attributes[0].is_arc:
        return _union(attribute.target or TIME for attribute in attributes)
    if values := dict.fromkeys(value for attribute in attributes for value in attribute.values):
        return f"[a rdfs:Datatype ; owl:oneOf ({' '.join(map(quoted, values))})]"
    return XSD_TYPES.get(attributes[0].datatype, "xsd:string")


def _union(entities: Iterable[str]) -> str:
    names = [term(name) for name in dict.fromkeys(entities)] or ["owl:Nothing"]
    return names[0] if len(names) == 1 else f"[a owl:Class ; owl:unionOf ({' '.join(names)})]"


def _label_and_comment(label: str, comment: str = "") -> list[str]:
    return [f"rdfs:label {quoted(label)}", *([f"rdfs:comment {quoted(comment)}"] if comment else [])]


def _describe(subject: str, *facts: str) -> str:
    return f"{subject} " + " ;\n    ".join(facts) + " .\n"
