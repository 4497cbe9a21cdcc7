"""The IRIs that the ontology and the exported graph share."""

import re
from dataclasses import dataclass

from pyoxigraph import NamedNode

from gbsflow.errors import UsageError
from gbsflow.gbs import Attribute, Schema

DEFAULT_BASE = "http://example.org/gbsflow/"
STANDARD_PREFIXES = {
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
XSD_TYPES = {"integer": "xsd:integer", "real": "xsd:double", "boolean": "xsd:boolean"}
# Annotations, since OWL reasoners refuse xsd:gYear and xsd:date on a datatype property.
XSD_DATE = ":xsd_date"
DATE_ANNOTATIONS = {"text": ":date_text", "qualifier": ":date_qualifier"}
_UNSAFE = re.compile(r"[^A-Za-z0-9\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0386-\u1fff\u3041-\ud7a3]")


def is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True


def term(*names: str) -> str:
    """GBS names as one Turtle name. All but letters and digits is escaped, so "_" only ever joins."""
    joined = "_".join(_UNSAFE.sub(_escape, name) for name in names)
    return f":{joined}" if joined[0].isalpha() else f":_{joined}"


def _escape(found: re.Match[str]) -> str:
    # Not "%2F", which RDF/XML cannot write and the Turtle parsers of OWL tools refuse.
    return "".join(f"-{byte:02X}" for byte in found[0].encode())


def attribute_term(attribute: Attribute) -> str:
    return term(attribute.name, attribute.owner)


@dataclass(frozen=True)
class Terms:
    schema: Schema
    base: str

    def __post_init__(self) -> None:
        if not (self.base.endswith(("/", ":", "#")) and is_iri(self.base)):
            raise UsageError(
                f'"{self.base}" cannot be a base IRI. Give an absolute one that ends in "/", "#" or ":", '
                f"such as {DEFAULT_BASE}."
            )

    @property
    def ontology(self) -> str:
        return f"{self.base}ontology"

    @property
    def prefixes(self) -> dict[str, str]:
        # An IRI has one fragment at most.
        return {"": self.ontology + ("/" if "#" in self.base else "#"), **STANDARD_PREFIXES}

    @property
    def relationship(self) -> str:
        """The class of all reified arcs. It gives way to an entity of the same name."""
        return ":Relationship_" if self.schema.members("Relationship") else ":Relationship"

    def reified(self, relationship: str) -> str:
        return term("Relationship", relationship)

    def end(self, which: str) -> str:
        """The property from a reified arc to its "subject" or "object"."""
        return f":{which}_{self.relationship[1:]}"


def prefix_lines(prefixes: dict[str, str]) -> str:
    return "".join(f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in prefixes.items())
