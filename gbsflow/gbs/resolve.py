"""Turns merged declarations into a resolved `Schema`."""

from collections.abc import Iterator

from gbsflow.errors import suggest
from gbsflow.gbs.attributes import Attributes
from gbsflow.gbs.declarations import Class, Domain
from gbsflow.gbs.findings import Place
from gbsflow.gbs.merge import Merged
from gbsflow.gbs.model import Entity, Relationship, Schema


def resolve(merged: Merged, domain: Domain) -> Schema:
    return _Resolver(merged, domain).schema()


class _Resolver:
    def __init__(self, merged: Merged, domain: Domain) -> None:
        self.merged = merged
        self.domain = domain
        self.findings = merged.findings
        self.attributes = Attributes(merged, self.check_entity)
        self.inverse_of: dict[str, str] = {}

    def schema(self) -> Schema:
        domain, tree = self.domain, self.merged.entities
        if domain.name in tree:
            self.findings.refuse(
                domain.place,
                f'the domain and an entity are both called "{domain.name}", so every node of the domain '
                "would be labelled as that entity. Rename the domain.",
            )
        entities = {
            declared.name: Entity(
                name=declared.name,
                lineage=tree.lineage(declared.name),
                abstract=declared.flags.get("abstract", False),
                attributes=self.attributes.of(tree, declared.name),
                description=declared.description,
            )
            for declared in tree.top_down()
        }
        unions = {name: tuple(dict.fromkeys(self.union(name, ()))) for name in self.merged.unions}
        schema = Schema(
            name=domain.name, author=domain.author, version=domain.version, entities=entities, unions=unions
        )
        # In the order of declaration, since the first to claim an inverse name keeps it.
        inverses = {name: self.inverses(declared) for name, declared in self.merged.relationships.items()}
        for declared in self.merged.relationships.top_down():
            schema.relationships[declared.name] = self.relationship(declared, inverses[declared.name], schema)
        return schema

    def check_entity(self, name: str, place: Place) -> bool:
        """Return whether an entity or a union exists, and warn if it does not.

        It is not an error, since published schemas mention entities that only their importers declare.
        """
        if name in self.merged.entities or name in self.merged.unions:
            return True
        if name not in self.merged.deleted:
            guess = suggest(name, [*self.merged.entities, *self.merged.unions])
            self.findings.warn(place, f'there is no entity "{name}", so this line is left out. {guess}')
        return False

    def union(self, name: str, seen: tuple[str, ...]) -> Iterator[str]:
        union = self.merged.unions[name]
        if entity := self.merged.entities.get(name):
            self.findings.refuse(
                union.place, f'"{name}" is a union here, and an entity in {entity.place}. Rename one of them.'
            )
        for member in union.members:
            if member.name in self.merged.entities:
                yield member.name
            elif member.name in (*seen, name):
                self.findings.refuse(member.place, f"the union {member.name} holds itself. Remove this line.")
            elif self.check_entity(member.name, member.place):
                yield from self.union(member.name, (*seen, name))

    def inverses(self, declared: Class) -> list[str]:
        """The names that stand for this relationship read backwards, and for nothing else."""
        name = declared.name
        kept: list[str] = []
        if not declared.inverses:
            return kept
        first = declared.inverses[0]
        for inverse in declared.inverses:
            if (inverse.name == name) != (first.name == name):
                self.findings.refuse(
                    inverse.place,
                    f'the inverse of {name} is "{inverse.name}" here, but "{first.name}" in {first.place}. '
                    "It cannot be symmetric in one place only.",
                )
            elif inverse.name != name and inverse.name in self.merged.relationships:
                self.findings.warn(
                    inverse.place,
                    f'"{inverse.name}" is a relationship of its own, so it is not read as the inverse of '
                    f"{name}. Declare only one of the two to have one arc for each fact.",
                )
            elif (holder := self.inverse_of.setdefault(inverse.name, name)) != name:
                self.findings.warn(
                    inverse.place,
                    f'"{inverse.name}" is already the inverse of {holder}, so it does not stand for {name}.',
                )
            elif inverse.name not in kept:
                kept.append(inverse.name)
                if len(kept) > 1:
                    self.findings.warn(
                        inverse.place,
                        f'the inverse of {name} is "{inverse.name}" here, and "{first.name}" in '
                        f"{first.place}. Both names are accepted.",
                    )
        return kept

    def relationship(self, declared: Class, inverses: list[str], schema: Schema) -> Relationship:
        tree = self.merged.relationships
        parent = schema.relationships.get(declared.parent or "")
        pairs = self.pairs(declared, parent, schema)
        if declared.name in inverses:
            pairs += [(object_, subject) for subject, object_ in pairs]
        abstract = declared.flags.get("abstract", False)
        has_children = any(other.parent == declared.name for other in tree.values())
        if abstract and not has_children:
            self.findings.warn(
                declared.place, f"{declared.name} is abstract and has no sub-relationship, so no arc fits it."
            )
        elif not pairs and not has_children:
            self.findings.warn(declared.place, f"{declared.name} has no reference, so no arc fits it.")
        return Relationship(
            name=declared.name,
            lineage=tree.lineage(declared.name),
            abstract=abstract,
            attributes=self.attributes.of(tree, declared.name),
            description=declared.description,
            inverse=inverses[0] if inverses else None,
            other_inverses=tuple(inverses[1:]),
            # A part of a functional or irreflexive relation is so too; of a transitive one, not always.
            functional=declared.flags.get("functional", False) or bool(parent and parent.functional),
            irreflexive=not declared.flags.get("reflexive", True) or bool(parent and parent.irreflexive),
            transitive=declared.flags.get("transitive", False),
            pairs=tuple(dict.fromkeys(pairs)),
        )

    def pairs(self, declared: Class, parent: Relationship | None, schema: Schema) -> list[tuple[str, str]]:
        inherited = parent.pairs if parent else ()
        if not declared.references:
            return list(inherited)
        pairs = []
        for reference in declared.references:
            pair = reference.subject, reference.object
            if not all(self.check_entity(end, reference.place) for end in pair):
                continue
            pairs.append(pair)
            if inherited and not _is_covered(schema, inherited, pair):
                self.findings.refuse(
                    reference.place,
                    f"{declared.name} goes from {pair[0]} to {pair[1]}, which its parent {declared.parent} "
                    f"does not. A sub-relationship can only narrow: add the reference to {declared.parent}.",
                )
        return pairs


def _is_covered(schema: Schema, pairs: tuple[tuple[str, str], ...], pair: tuple[str, str]) -> bool:
    """Whether `pairs` allow every combination of subject and object that `pair` allows."""
    subjects, objects = (schema.unions.get(end, (end,)) for end in pair)
    return all(
        any(subject in schema.members(s) and object_ in schema.members(o) for s, o in pairs)
        for subject in subjects
        for object_ in objects
    )
