"""The data of a learning object, whatever the format of its record."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

AgentKind: TypeAlias = Literal["Person", "Organization", "Agent"]
DateKind: TypeAlias = Literal["createdIn", "publishedIn", "modifiedIn"]


class Text(NamedTuple):
    value: str
    language: str = ""
    """As written: a tag, a code or a URI."""


class Agent(NamedTuple):
    name: str
    kind: AgentKind = "Agent"
    wikidata_id: str = ""
    orcid: str = ""


class Term(NamedTuple):
    """A keyword, or a term of a vocabulary. It has a name, a code or both."""

    name: str
    scheme: str = ""
    code: str = ""


class Classification(NamedTuple):
    relationship: str
    path: tuple[Term, ...]
    """From the broadest term to the one that applies."""


class Link(NamedTuple):
    relationship: str
    """A name or inverse name of learning.gbs, read from the object that holds the link."""
    target: LearningObject
    order: int | None = None
    condition: str = ""


@dataclass(eq=False)
class LearningObject:
    """One record's values as written, best first. They are parsed and merged once all records are known."""

    identifiers: list[str] = field(default_factory=list)
    """Names that no other object can have."""
    labels: list[str] = field(default_factory=list)
    """Names that another object may have too: an address, a local number, an id left in from a template."""
    within: LearningObject | None = None
    """The whole in which its first label is unique."""
    described: bool = True
    """False if the record only refers to it."""
    container: bool = False

    titles: list[Text] = field(default_factory=list)
    descriptions: list[Text] = field(default_factory=list)
    languages: list[str] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    """The attributes of learning.gbs that are plain text."""
    durations: list[tuple[Literal["duration", "learningTime"], str]] = field(default_factory=list)
    dates: list[tuple[DateKind, str]] = field(default_factory=list)
    rights: list[str] = field(default_factory=list)
    licences: list[str] = field(default_factory=list)
    """Those of the `rights` that stand in a field for the licence."""
    inherits_rights: bool = False
    contributors: list[tuple[Agent, str]] = field(default_factory=list)
    """Each with a role."""
    classifications: list[Classification] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    flaws: list[str] = field(default_factory=list)
    """Problems that do not reject the record, worded for the run's summary."""

    @property
    def is_nameless(self) -> bool:
        return not (self.identifiers or self.labels or self.titles or self.descriptions)

    def set_attribute(self, attribute: str, values: list[str]) -> None:
        """Set an attribute, unless it is already set. Several values are joined into one."""
        if values:
            self.attributes.setdefault(attribute, "; ".join(dict.fromkeys(values)))

    def declare_licences(self, statements: list[str]) -> None:
        self.rights += statements
        self.licences += statements

    def classify(self, relationship: str, *path: Term) -> None:
        if terms := tuple(term for term in path if term.name or term.code):
            self.classifications.append(Classification(relationship, terms))

    def reachable_objects(self) -> list[LearningObject]:
        """Return this object, and every object that its links lead to."""
        found, seen = [self], {self}
        for member in found:
            for link in member.links:
                if link.target not in seen:
                    seen.add(link.target)
                    found.append(link.target)
        return found
