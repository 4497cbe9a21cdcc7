"""Merges one file's declarations into those of its imports. The same name means the same element."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from gbsflow.errors import suggest
from gbsflow.gbs.declarations import Class, Deletion, Domain, Typed, Union
from gbsflow.gbs.findings import Findings


class Tree(dict[str, Class]):
    """The entities, or the relationships, by name."""

    def lineage(self, name: str | None) -> tuple[str, ...]:
        names = []
        while name is not None:
            names.append(name)
            name = self[name].parent
        return tuple(reversed(names))

    def top_down(self) -> Iterator[Class]:
        """Depth first, siblings in the order of their first mention."""
        rank = {name: index for index, name in enumerate(self)}
        for name in sorted(self, key=lambda name: [rank[step] for step in self.lineage(name)]):
            yield self[name]

    def add(self, new: Class, findings: Findings) -> None:
        old = self.setdefault(new.name, Class(new.name, new.place, new.parent))
        self._move(old, new, findings)
        for flag, value in new.flags.items():
            if old.flags.get(flag, value) != value:
                findings.warn(
                    new.place,
                    f'{new.name} becomes {flag}="{str(value).lower()}"; {old.place} says otherwise.',
                )
        old.flags |= new.flags
        old.description = new.description or old.description
        old.attributes += new.attributes
        old.references += new.references
        old.inverses += new.inverses

    def _move(self, old: Class, new: Class, findings: Findings) -> None:
        """Give an element the parent that a later declaration names, or report that the two conflict."""
        if new.parent is None or new.parent in self.lineage(old.parent):
            return
        above = self.lineage(new.parent)
        if new.name in above:
            findings.refuse(
                new.place,
                f"{new.name} cannot lie under {new.parent}, which lies at or under {new.name} "
                f"({self[new.parent].place}). Rename one of them.",
            )
        elif old.parent is None or old.parent in above:
            old.parent, old.place = new.parent, new.place
        else:
            findings.refuse(
                new.place,
                f"{new.name} lies under {new.parent} here, but under {old.parent} in {old.place}. "
                "It can have one parent only: rename it, or delete the imported one.",
            )

    def drop(self, name: str) -> list[str]:
        """Remove an element and its descendants, and return their names."""
        dropped = [other for other in self if name in self.lineage(other)]
        for other in dropped:
            del self[other]
        return dropped


@dataclass
class Merged:
    """The declarations of all the files that have been merged so far."""

    findings: Findings
    entities: Tree = field(default_factory=Tree)
    relationships: Tree = field(default_factory=Tree)
    types: dict[str, list[Typed]] = field(default_factory=dict)
    unions: dict[str, Union] = field(default_factory=dict)
    deleted: set[str] = field(default_factory=set)
    """Entities and unions that were dropped on purpose, so a mention of one is not taken for a typo."""

    def add(self, domain: Domain) -> None:
        # Deleting first lets a file replace an imported element with its own of the same name.
        pending = [deletion for deletion in domain.deletions if not self._delete(deletion)]
        for declared in domain.types:
            self.types.setdefault(declared.name, []).append(declared)
        for union in domain.unions:
            self.unions.setdefault(union.name, replace(union, members=[])).members += union.members
        for entity in domain.entities:
            self.entities.add(entity, self.findings)
        for relationship in domain.relationships:
            self.relationships.add(relationship, self.findings)
        for deletion in pending:
            if not self._delete(deletion):
                self.findings.warn(
                    deletion.place,
                    f'there is no {deletion.kind} "{deletion.name}" to delete. '
                    + suggest(deletion.name, self._names(deletion.kind)),
                )

    def _classes(self) -> list[Class]:
        return [*self.entities.values(), *self.relationships.values()]

    def _names(self, kind: str) -> list[str]:
        attributes = [f"{owner.name}.{each.name}" for owner in self._classes() for each in owner.attributes]
        return {
            "entity": list(self.entities),
            "relationship": list(self.relationships),
            "type": list(self.types),
            "union": list(self.unions),
            "attribute": attributes,
        }[kind]

    def _delete(self, deletion: Deletion) -> bool:
        name = deletion.name
        match deletion.kind:
            case "entity":
                self.deleted.update(dropped := self.entities.drop(name))
                return bool(dropped)
            case "relationship":
                return bool(self.relationships.drop(name))
            case "type":
                return self.types.pop(name, None) is not None
            case "union":
                self.deleted.add(name)
                return self.unions.pop(name, None) is not None
            case _:
                found = False
                for owner in self._classes():
                    kept = [a for a in owner.attributes if name not in (a.name, f"{owner.name}.{a.name}")]
                    found |= len(kept) < len(owner.attributes)
                    owner.attributes = kept
                return found
