"""Alignment files: Turtle that maps the schema's terms to the terms of outside vocabularies."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from pathlib import Path

import pyoxigraph
from pyoxigraph import NamedNode

from gbsflow.common.text import read_unicode
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.gbs import Schema
from gbsflow.services.export.terms import STANDARD_PREFIXES, attribute_term, term
from gbsflow.source import File

log = logging.getLogger(__name__)

# A file names the schema's terms by `@prefix : <#>`, so that it serves under any base IRI.
_PLACEHOLDER_BASE = "http://gbsflow.invalid/ontology"
_PREDICATES = {
    STANDARD_PREFIXES[prefix] + name: f"{prefix}:{name}"
    for prefix, name in (
        ("rdfs", "subClassOf"),
        ("rdfs", "subPropertyOf"),
        ("owl", "equivalentClass"),
        ("owl", "equivalentProperty"),
        ("owl", "inverseOf"),
    )
}


@dataclass
class Alignment:
    """The outside IRIs that each term of the schema implies, in the same or the inverse direction."""

    same_way: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    inverse: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def of(self, terms: Iterable[str], *, inverse: bool = False) -> list[str]:
        known = self.inverse if inverse else self.same_way
        return list(dict.fromkeys(iri for each in terms for iri in known.get(each, ())))


def built_in_alignments() -> dict[str, Path]:
    return {path.stem: path for path in Path(str(files("gbsflow.schemas")), "alignments").glob("*.ttl")}


def load_alignments(names: Sequence[str | Path], schema: Schema) -> Alignment:
    alignment, built_in, known = Alignment(), built_in_alignments(), alignable_terms(schema)
    for name in map(str, names):
        if name not in built_in and not Path(name).is_file():
            raise UsageError(f'"{name}" is no file and no built-in alignment. {suggest(name, built_in)}')
        for schema_term, predicate, outside_iri in _parse_statements(
            File(built_in.get(name, Path(name)), name)
        ):
            # A built-in alignment covers several schemas, of which a graph may use few.
            if schema_term not in known and name not in built_in:
                log.warning(
                    '%s: this export has no term "%s". %s', name, schema_term, suggest(schema_term, known)
                )
            (alignment.inverse if predicate == "owl:inverseOf" else alignment.same_way)[schema_term].append(
                outside_iri
            )
    return alignment


def alignable_terms(schema: Schema) -> set[str]:
    elements = [*schema.entities.values(), *schema.relationships.values()]
    return {
        *(term(element.name) for element in elements),
        *(attribute_term(attribute) for element in elements for attribute in element.attributes.values()),
        *(term(name, *pair) for name, each in schema.relationships.items() for pair in each.pairs),
    }


def _parse_statements(file: File) -> list[tuple[str, str, str]]:
    try:
        triples = list(
            pyoxigraph.parse(read_unicode(file), pyoxigraph.RdfFormat.TURTLE, base_iri=_PLACEHOLDER_BASE)
        )
    except SyntaxError as error:
        raise GbsflowError(f"{file.name} is not Turtle, which an alignment must be. {error.msg}.") from None
    statements = []
    for subject, predicate, object_, _ in triples:
        if not (
            isinstance(subject, NamedNode)
            and subject.value.startswith(f"{_PLACEHOLDER_BASE}#")
            and predicate.value in _PREDICATES
            and isinstance(object_, NamedNode)
            and not object_.value.startswith(_PLACEHOLDER_BASE)
        ):
            found = f"{subject} {predicate} {object_}".replace(_PLACEHOLDER_BASE, "")
            raise GbsflowError(
                f"{file.name}: {found} is not an alignment. Write a schema term (after @prefix : <#>), "
                f"then one of {', '.join(_PREDICATES.values())}, then an outside IRI."
            )
        schema_term = ":" + subject.value.removeprefix(f"{_PLACEHOLDER_BASE}#")
        statements.append((schema_term, _PREDICATES[predicate.value], str(object_)))
    return statements
