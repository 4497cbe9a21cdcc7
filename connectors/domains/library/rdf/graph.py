"""The triples of all RDF files of a run, as resources with the properties that matter."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyoxigraph as ox
from lxml import etree

from gbsflow.common.safe_xml import parse_xml
from gbsflow.common.text import read_unicode
from gbsflow.connectors.domains.library.rdf.vocabularies import implied_class, term
from gbsflow.errors import GbsflowError
from gbsflow.source import File

_BASE = "http://relative.invalid/"
# These IRIs promise nothing beyond their file: every example has its own ex:W1.
_LOCAL = re.compile(r"_:|https?://(?:www\.)?(?:example\.(?:com|org|net)|relative\.invalid)\b")


class InvalidRdf(Exception):
    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line, self.reason = line, reason


class Text(NamedTuple):
    text: str
    language: str = ""


@dataclass(slots=True, eq=False)
class Resource:
    iri: str = ""
    """Empty for a blank node."""
    scope: str = ""
    """The file, if the resource means nothing outside it."""
    number: int = 0
    """Tells blank nodes apart."""
    file: str = ""
    """The first file that says something about it."""
    classes: set[str] = field(default_factory=set)
    """The terms of `vocabularies`, and for other classes the last part of their IRI in lower case."""
    properties: dict[str, list[Resource | Text]] = field(default_factory=dict)

    def all(self, *terms: str) -> list[Resource | Text]:
        return [value for name in terms for value in self.properties.get(name, ())]

    def resources(self, *terms: str) -> list[Resource]:
        return [value for value in self.all(*terms) if isinstance(value, Resource)]


class Graph:
    def __init__(self) -> None:
        self.files: list[str] = []
        self.understood: set[str] = set()
        """The files with at least one triple of a known vocabulary."""
        self.resources: dict[tuple[str, str], Resource] = {}
        self._stated: set[tuple[Resource, str, Resource | Text]] = set()

    def load(self, file: File, syntax: str) -> None:
        """Adds a file's triples: all of them, or none if it is invalid."""
        for quad in list(_quads(file, syntax)):
            self._add(file.name, quad)
        self.files.append(file.name)

    def _resource(self, file: str, node: ox.NamedNode | ox.BlankNode) -> Resource:
        name = node.value if isinstance(node, ox.NamedNode) else f"_:{node.value}"
        scope = file if _LOCAL.match(name) else ""
        if (scope, name) not in self.resources:
            self.resources[scope, name] = Resource(
                "" if name.startswith("_:") else name, scope, len(self.resources)
            )
        return self.resources[scope, name]

    def _add(self, file: str, quad: ox.Quad) -> None:
        subject, predicate, target = quad.subject, quad.predicate.value, quad.object
        if isinstance(subject, ox.Triple) or isinstance(target, ox.Triple):
            return
        name, implied = term(predicate), implied_class(predicate)
        if not (name or implied):
            return
        self.understood.add(file)
        resource = self._resource(file, subject)
        resource.file = resource.file or file
        if implied:
            resource.classes.add(implied)
        if name == "type":
            resource.classes.update({term(target.value) or "", re.split("[/#]", target.value)[-1].lower()})
        elif name and isinstance(target, ox.Literal):
            if text := " ".join(target.value.split()):
                self._state(resource, name, Text(text, target.language or ""))
        elif name and not isinstance(target, ox.Literal):
            other = self._resource(file, target)
            if name.startswith("^"):
                resource, name, other = other, name[1:], resource
                resource.file = resource.file or file
            self._state(resource, name, other)
            self._state(other, f"^{name}", resource)

    def _state(self, resource: Resource, name: str, value: Resource | Text) -> None:
        if (resource, name, value) not in self._stated:
            self._stated.add((resource, name, value))
            resource.properties.setdefault(name, []).append(value)


def _quads(file: File, syntax: str) -> Iterator[ox.Quad]:
    try:
        if syntax == "rdfxml":
            # Entities and encodings are handled by the one parser that is configured for them.
            yield from ox.parse(
                etree.tostring(parse_xml(file)), ox.RdfFormat.RDF_XML, base_iri=_BASE, lenient=True
            )
        elif syntax == "jsonld":
            text = read_unicode(file)
            json.loads(text, object_hook=_refuse_remote_context)
            yield from ox.parse(text, ox.RdfFormat.JSON_LD, base_iri=_BASE)
        else:
            quads = file.path.suffix.lower() == ".nq"
            yield from ox.parse(
                read_unicode(file), ox.RdfFormat.N_QUADS if quads else ox.RdfFormat.TRIG, base_iri=_BASE
            )
    except (SyntaxError, json.JSONDecodeError) as error:
        cause = re.sub(r"^Parser error [^:]*: ", "", error.msg).rstrip(".")
        name = {"rdfxml": "RDF/XML", "jsonld": "JSON-LD"}.get(syntax, "Turtle")
        raise InvalidRdf(error.lineno or 1, f"The file is not valid {name}: {cause}.") from None
    except RecursionError:
        raise InvalidRdf(1, "The file's JSON is nested too deeply.") from None
    except GbsflowError as error:
        where = re.match(rf"{re.escape(file.name)}, line (\d+): (.*)", str(error))
        raise (InvalidRdf(int(where[1]), where[2]) if where else InvalidRdf(1, str(error))) from None


def _refuse_remote_context(node: dict[str, Any]) -> None:
    context = node.get("@context", node.get("@import"))
    for one in context if isinstance(context, list) else [context]:
        if isinstance(one, str):
            raise InvalidRdf(
                1, f"Its context {one} is remote and is not fetched. Put the context into the file."
            )
