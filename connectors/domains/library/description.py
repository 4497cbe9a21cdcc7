"""The content of a library record, in terms that do not depend on its format."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import blake2b
from typing import Literal, NamedTuple, TypeAlias

Relation: TypeAlias = Literal[
    "adapts", "adaptedAs", "about", "contains", "containedIn", "continues", "continuedBy",
    "supplements", "supplementedBy", "related",
]  # fmt: skip
UNTITLED = "[Untitled]"
OTHER_AUTHORITIES = "authority records of something other than one agent, work or subject"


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
    established: bool = False
    """Whether an authority record gives this heading, so that its variants refer to it."""
    bare_variants: tuple[str, ...] = ()
    """The variants that an authority record gives without dates or a qualifier."""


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
    listed: bool = False
    """Whether it is only one of a list of contents, and has no entry of its own."""


class Subject(NamedTuple):
    entity: Literal["Concept", "Place", "Event"]
    name: str
    scheme: str = ""
    identifiers: tuple[str, ...] = ()
    """URIs, and control numbers such as "(DLC)sh85000001"."""


class Item(NamedTuple):
    barcode: str = ""
    shelfmark: str = ""
    holder: str = ""
    location: str = ""
    copy: str = ""
    note: str = ""


@dataclass(slots=True)
class Description:
    """A manifestation with the expression and work in it. RDF and authorities stop short of it."""

    depth: Literal["agent", "subject", "work", "expression", "manifestation"] = "manifestation"
    key: str = ""
    """Identifies the manifestation. The catalogue sets it, unless an IRI does."""
    record_id: str = ""
    agency: str = ""
    revised: str = ""
    """When the record last changed, in a form that sorts."""
    work_iri: str = ""
    expression_iri: str = ""
    established: bool = False
    """Whether this is an authority record."""
    work_ids: tuple[str, ...] = ()
    """Authority numbers and URNs of the work."""

    title: str = ""
    subtitle: str = ""
    part: str = ""
    responsibility: str = ""
    uniform_titles: tuple[str, ...] = ()
    """Titles of the work itself, the original title of a translation included."""
    variant_titles: tuple[str, ...] = ()
    articles: tuple[str, ...] = ()
    """The beginnings of titles that the record marks as not filing, such as "Den "."""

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
    links: tuple[str, ...] = ()
    control_numbers: tuple[str, ...] = ()
    """Each after its source in brackets, such as "(OCoLC)123"."""
    class_marks: tuple[str, ...] = ()
    """Each after its scheme, such as "DDC 580"."""
    notes: str = ""
    """Like the next four, one statement on each line."""
    contents: str = ""
    access_terms: str = ""
    provenance: str = ""
    original_script: str = ""
    date: str = ""
    """The date of publication as written."""
    coded_year: str = ""
    """The date in the record's coded data: a year, or a wording such as "1850-1899"."""
    places: tuple[str, ...] = ()
    publishers: tuple[Agent, ...] = ()

    credits: list[Credit] = field(default_factory=list)
    subjects: tuple[Subject | Agent, ...] = ()
    genres: tuple[Subject, ...] = ()
    series: tuple[tuple[str, str], ...] = ()
    """Pairs of a title and the number in it."""
    references: tuple[Reference, ...] = ()
    items: tuple[Item, ...] = ()
    flaws: tuple[str, ...] = ()
    """Problems that did not reject the record, and its unmapped parts, worded for the run's summary."""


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


def with_title(found: Description) -> Description:
    """Give a description without a title proper the next best one. Refuse one that describes nothing."""
    if not found.title:
        titles = (found.part, *found.uniform_titles, found.subtitle, *found.variant_titles)
        if not (any(titles) or found.credits or found.isbns or found.publishers):
            raise UnreadableRecord("The record has no title, name, ISBN or publisher.")
        found.title = next(filter(None, titles), UNTITLED)
        found.flaws += ("records without a title proper",)
    return found


@lru_cache(maxsize=4096)
def unmapped(part: str) -> str:
    """Word the summary's count of the records that have a part which is not loaded."""
    return f"records whose {part} is not mapped"


def short_hash(text: str) -> str:
    """Hash a record's content for use in a key, where its control number does not identify it."""
    return blake2b(text.encode(), digest_size=8).hexdigest()
