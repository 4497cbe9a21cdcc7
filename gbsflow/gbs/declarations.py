"""The declarations of one schema file, whatever its dialect. An omitted flag is absent, not false."""

from __future__ import annotations

from dataclasses import dataclass, field

from gbsflow.gbs.findings import Place


@dataclass(frozen=True)
class Mention:
    """A name that must be found elsewhere: an import, an inverse, a member of a union."""

    name: str
    place: Place


@dataclass(frozen=True)
class Reference:
    subject: str
    object: str
    place: Place


@dataclass(frozen=True)
class Typed:
    """An attribute or a user type."""

    name: str
    place: Place
    datatype: str | None
    flags: dict[str, bool]
    length: int | None
    target: str | None
    values: tuple[str, ...]
    description: str


@dataclass
class Class:
    """An entity or a relationship."""

    name: str
    place: Place
    parent: str | None
    flags: dict[str, bool] = field(default_factory=dict)
    description: str = ""
    attributes: list[Typed] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    inverses: list[Mention] = field(default_factory=list)


@dataclass
class Union:
    name: str
    place: Place
    members: list[Mention]


@dataclass(frozen=True)
class Deletion:
    kind: str
    name: str
    place: Place


@dataclass
class Domain:
    """All the declarations of one schema file."""

    name: str
    place: Place
    author: str = ""
    version: str = ""
    imports: list[Mention] = field(default_factory=list)
    deletions: list[Deletion] = field(default_factory=list)
    types: list[Typed] = field(default_factory=list)
    unions: list[Union] = field(default_factory=list)
    entities: list[Class] = field(default_factory=list)
    """Parents come before their children; so too for relationships."""
    relationships: list[Class] = field(default_factory=list)
