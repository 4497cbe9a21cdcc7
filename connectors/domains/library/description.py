"""The content of a library record, in terms that do not depend on its format."""

from __future__ import annotations

from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Literal, NamedTuple, TypeAlias

Relation: TypeAlias = Literal[
    "adapts", "adaptedAs", "about", "contains", "containedIn", "continues", "continuedBy",
    "supplements", "supplementedBy", "related",
]  # fmt: skip
UNTITLED = "[Untitled]"


class UnreadableRecord(ValueError):
    """One record cannot be used. The text says why, as a sentence."""


class LifeYear(NamedTuple):
    year: int
    """Historical: -43 is 43 BC."""
    approximate: bool = False


class Agent(NamedTuple):
    """A person or body as one heading names it."""

    name: str
    """As catalogued, without dates: "Austen, Jane"."""
    person: bool = True
    dates: str = ""
    birth: LifeYear | None = None
    death: LifeYear | None = None
    identifiers: tuple[tuple[str, str], ...] = ()
    """Pairs of an authority file and a number in it."""
    qualifier: str = ""
    """The words that tell namesakes apart besides dates: "the Elder"."""
    variants: tuple[str, ...] = ()


class Credit(NamedTuple):
    agent: Agent
    roles: tuple[str, ...] = ()
    main: bool = False
    """Whether the record is entered under this agent."""


class Reference(NamedTuple):
    """Another work that a record names."""

    relation: Relation
    title: str
    creator: Agent | None = None
    iri: str = ""


class Subject(NamedTuple):
    entity: Literal["Concept", "Place", "Event"]
    name: str


class Item(NamedTuple):
    barcode: str = ""
    shelfmark: str = ""
    holder: str = ""
    location: str = ""
    copy: str = ""
    note: str = ""


@dataclass(slots=True)
class Description:
    """A manifestation with the expression and work in it. RDF may stop short of the manifestation."""

    depth: Literal["agent", "work", "expression", "manifestation"] = "manifestation"
    key: str = ""
    """Identifies the manifestation. The catalogue sets it, unless an IRI does."""
    record_id: str = ""
    agency: str = ""
    revised: str = ""
    """When the record last changed, in a form that sorts."""
    work_iri: str = ""
    expression_iri: str = ""

    title: str = ""
    subtitle: str = ""
    part: str = ""
    responsibility: str = ""
    uniform_titles: tuple[str, ...] = ()
    """Titles of the work itself, the original title of a translation included."""
    variant_titles: tuple[str, ...] = ()

    languages: tuple[str, ...] = ()
    original_language: str = ""
    content: str = "text"
    carrier: str = "PrintedBook"
    """The entity of the manifestation."""

    edition: str = ""
    extent: str = ""
    summary: str = ""
    isbns: tuple[str, ...] = ()
    issn: str = ""
    url: str = ""
    date: str = ""
    """The date of publication as written."""
    coded_year: str = ""
    places: tuple[str, ...] = ()
    publishers: tuple[Agent, ...] = ()

    credits: list[Credit] = field(default_factory=list)
    subjects: tuple[Subject | Agent, ...] = ()
    series: tuple[tuple[str, str], ...] = ()
    """Pairs of a title and the number in it."""
    references: tuple[Reference, ...] = ()
    items: tuple[Item, ...] = ()
    flaws: tuple[str, ...] = ()
    """Problems that did not reject the record, worded for the run's summary."""


class Holdings(NamedTuple):
    """A holdings record: the copies of a manifestation that another record describes."""

    record_id: str
    agency: str
    items: tuple[Item, ...]


class Withdrawal(NamedTuple):
    """A record whose leader says that it has been deleted."""

    record_id: str
    agency: str
    revised: str


def short_hash(text: str) -> str:
    """Hash a record's content for use in a key, where its control number does not identify it."""
    return blake2b(text.encode(), digest_size=8).hexdigest()
