"""A resolved schema: imports merged, user types expanded, inheritance applied."""

from functools import cached_property
from pathlib import Path
from typing import Literal, TypeAlias

from pydantic import BaseModel

TIME = "TemporalSpecification"
"""The entity above all time nodes."""

TIME_ENTITIES = {
    "Timeline": (TIME, "Timeline"),
    "TimeInterval": (TIME, "TimeInterval"),
    "Year": (TIME, "TimePoint", "Year"),
    "Month": (TIME, "TimePoint", "Month"),
    "Day": (TIME, "TimePoint", "Day"),
}
"""The lineage of each kind of time node. It is fixed, because datasets share them whatever their schemas."""

Datatype: TypeAlias = Literal[
    "integer", "real", "boolean", "string", "text", "select", "tree", "date", "entity"
]


class Attribute(BaseModel, frozen=True):
    name: str
    datatype: Datatype
    owner: str = ""
    """The highest entity or relationship that declares it."""
    mandatory: bool = False
    distinguishing: bool = False
    display: bool = False
    length: int | None = None
    target: str | None = None
    """The entity or union that an `entity` attribute points to."""
    values: tuple[str, ...] = ()
    """The values that a `select` or `tree` allows. The inner nodes of a tree are values too."""
    description: str = ""

    @property
    def is_arc(self) -> bool:
        """Whether the graph holds it as an arc to another node, and not as a property."""
        return self.datatype in ("date", "entity")


class Element(BaseModel, frozen=True):
    """The base of entities and relationships: a position in a hierarchy, and attributes."""

    name: str
    lineage: tuple[str, ...]
    """The top-level ancestor first, the element itself last."""
    abstract: bool = False
    attributes: dict[str, Attribute] = {}
    """Inherited ones included."""
    description: str = ""

    @property
    def parent(self) -> str | None:
        return self.lineage[-2] if len(self.lineage) > 1 else None


class Entity(Element, frozen=True):
    pass


class Relationship(Element, frozen=True):
    inverse: str | None = None
    other_inverses: tuple[str, ...] = ()
    """The names that later files give to the same inverse."""
    functional: bool = False
    transitive: bool = False
    irreflexive: bool = False
    pairs: tuple[tuple[str, str], ...] = ()
    """Subjects and objects, as entities or unions; both ways round if the relationship is symmetric."""

    @property
    def symmetric(self) -> bool:
        return self.inverse == self.name


class Schema(BaseModel, frozen=True):
    name: str
    """The domain."""
    author: str = ""
    version: str = ""
    files: tuple[Path, ...] = ()
    """Imports first, in the order in which they were merged."""
    warnings: tuple[str, ...] = ()
    entities: dict[str, Entity] = {}
    """Each parent is followed by its descendants; so too for relationships."""
    relationships: dict[str, Relationship] = {}
    unions: dict[str, tuple[str, ...]] = {}

    def members(self, name: str) -> frozenset[str]:
        """The entities at or below an entity or a union; none if the name is unknown."""
        return self._members.get(name, frozenset())

    def relationship(self, name: str) -> tuple[Relationship, bool] | None:
        """The relationship of that name, or else of that inverse name, and whether it is the latter."""
        if name in self.relationships:
            return self.relationships[name], False
        for relationship in self.relationships.values():
            if name == relationship.inverse or name in relationship.other_inverses:
                return relationship, True
        return None

    def parent(self, element: Element) -> Element | None:
        tree = self.relationships if isinstance(element, Relationship) else self.entities
        return tree.get(element.parent or "")

    def own_attributes(self, element: Element) -> list[Attribute]:
        """The attributes that an element adds to its parent's, or restates with a difference."""
        inherited = parent.attributes if (parent := self.parent(element)) else {}
        return [each for each in element.attributes.values() if each != inherited.get(each.name)]

    @cached_property
    def _members(self) -> dict[str, frozenset[str]]:
        below: dict[str, set[str]] = {name: set() for name in self.entities}
        for entity in self.entities.values():
            for ancestor in entity.lineage:
                below[ancestor].add(entity.name)
        for union, names in self.unions.items():
            below[union] = {member for name in names for member in below[name]}
        return {name: frozenset(members) for name, members in below.items()}
