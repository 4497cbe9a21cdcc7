"""Reads SKOS vocabularies, and finds their concepts for the terms that records use."""

from __future__ import annotations

import logging
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from gbsflow.common.safe_xml import as_xml
from gbsflow.common.text import read_unicode
from gbsflow.connectors.domains.learning.dublin_core import is_dublin_core
from gbsflow.connectors.domains.learning.elements import Element, attribute, name_of
from gbsflow.connectors.domains.learning.model import Term
from gbsflow.connectors.domains.learning.values import normalise_identifier, normalise_text
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Origin

if TYPE_CHECKING:
    from rdflib import Graph
    from rdflib.term import Node

_SKOS = "http://www.w3.org/2004/02/skos/core#"
_BASE = "urn:skos:/"
"""Relative URIs must not depend on the folder that the file is in."""


class Concept(NamedTuple):
    """One concept of a vocabulary, which counts as a record."""

    origin: Origin
    position: int
    term: Term
    """Its code is its URI."""
    labels: frozenset[str]
    """Its labels in every language, and its notations."""
    matches: frozenset[str]
    """The URIs of the concepts that mean the same."""
    covers: frozenset[str]
    """The URIs of other schemes' concepts that are narrower."""
    broader: tuple[Term, ...]


def is_vocabulary(root: Element) -> bool:
    """Whether an XML document is RDF about concepts, and not about resources that have concepts."""

    def is_skos(element: Element) -> bool:
        parts = [element, *element.iterchildren("*")]
        return any(_SKOS in f"{part.tag} {attribute(part, 'resource')}" for part in parts)

    tops = list(root.iterchildren("*")) if name_of(root) == "rdf" else []
    others = (top for top in tops if not is_skos(top) and name_of(top) != "ontology")
    return any(map(is_skos, tops)) and not any(map(is_dublin_core, others))


def read_vocabulary(file: File, root: Element | None = None) -> list[Concept]:
    """Read the concepts of a Turtle file, or of the RDF/XML `root`, in the order of their URIs."""
    from rdflib import RDF, SKOS, URIRef

    text = read_unicode(file) if root is None else as_xml(root)
    if _SKOS not in text:
        return []
    graph = _parse(text, "turtle" if root is None else "xml", file)

    def linked(node: Node, forward: Iterable[URIRef], backward: Iterable[URIRef]) -> set[Node]:
        found = {other for name in forward for other in graph.objects(node, name)}
        return found | {other for name in backward for other in graph.subjects(name, node)}

    def term(node: Node) -> Term:
        # English first, as for the terms of LOM and schema.org.
        labels = [
            (getattr(one, "language", "") or "en", str(one)) for one in graph.objects(node, SKOS.prefLabel)
        ]
        best = min(labels, key=lambda label: (not label[0].startswith("en"), label), default=("", ""))
        schemes = linked(node, [SKOS.inScheme, SKOS.topConceptOf], [SKOS.hasTopConcept])
        named = (str(scheme) for scheme in schemes if isinstance(scheme, URIRef))
        return Term(normalise_text(best[1]), min(named, default=""), str(node))

    nodes = {*graph.subjects(RDF.type, SKOS.Concept), *graph.subjects(SKOS.prefLabel)}
    for kind in (SKOS.ConceptScheme, SKOS.Collection, SKOS.OrderedCollection):
        nodes -= set(graph.subjects(RDF.type, kind))
    nodes = {node for node in nodes if isinstance(node, URIRef)}
    names = [SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel, SKOS.notation]
    same = [SKOS.exactMatch, SKOS.closeMatch]
    return [
        Concept(
            Origin(file.name, unit="record"),
            position,
            term(node),
            frozenset(map(str, linked(node, names, []))),
            frozenset(map(str, linked(node, same, same))),
            frozenset(map(str, linked(node, [SKOS.narrowMatch], [SKOS.broadMatch]))),
            tuple(
                sorted(
                    term(n) for n in linked(node, [SKOS.broader], [SKOS.narrower]) if isinstance(n, URIRef)
                )
            ),
        )
        for position, node in enumerate(sorted(nodes, key=str), 1)
    ]


def _parse(text: str, syntax: str, file: File) -> Graph:
    from rdflib import Graph

    # rdflib logs a traceback for each literal that does not fit its datatype.
    logging.getLogger("rdflib.term").setLevel(logging.ERROR)
    try:
        return Graph().parse(data=text, format=syntax, publicID=_BASE)
    except Exception as error:  # rdflib's parsers raise errors of many kinds.
        line = re.search(r"at line (\d+)", str(error))
        where = f"{file.name}, line {line[1]}" if line else file.name
        what = "Turtle" if syntax == "turtle" else "RDF/XML"
        raise GbsflowError(f"{where}: this is not valid {what}. Correct it, or leave the file out.") from None


def _fold(label: str) -> str:
    return normalise_text(label.replace("_", " ")).casefold()


class Alignment:
    """Finds the concepts that a term stands for: by URI, else by a label that only one concept has."""

    def __init__(self, concepts: Iterable[Concept]) -> None:
        self._by_uri: dict[str, set[Term]] = defaultdict(set)
        self._by_label: dict[str, dict[str, Concept]] = defaultdict(dict)
        for concept in concepts:
            for uri in (concept.term.code, *concept.matches, *concept.covers):
                self._by_uri[normalise_identifier(uri)].add(concept.term)
            for label in concept.labels:
                self._by_label[_fold(label)][concept.term.code] = concept

    def find(self, term: Term) -> list[Term]:
        for uri in (term.code, term.name):
            if found := self._by_uri.get(normalise_identifier(uri)):
                return sorted(found)
        named = self._by_label.get(_fold(term.name), {})
        if not all(named.keys() <= {uri, *concept.matches} for uri, concept in named.items()):
            return []
        return sorted({found for uri in named for found in self._by_uri[normalise_identifier(uri)]})
