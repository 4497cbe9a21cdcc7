"""Unite the declarations of each attribute: across files, down the tree, and through user types."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from gbsflow.errors import suggest
from gbsflow.gbs.declarations import Typed
from gbsflow.gbs.findings import Place
from gbsflow.gbs.merge import Merged, Tree
from gbsflow.gbs.model import TIME, Attribute, Datatype

DATATYPES: tuple[str, ...] = get_args(Datatype)


class Attributes:
    """Resolves the attributes of entities and relationships, and reports conflicting declarations."""

    def __init__(self, merged: Merged, is_entity: Callable[[str, Place], bool]) -> None:
        self.merged = merged
        self.findings = merged.findings
        self.is_entity = is_entity
        for name, declarations in merged.types.items():
            if name in DATATYPES:
                self.findings.refuse(
                    declarations[0].place, f'"{name}" is a built-in datatype. Rename the type.'
                )
            self._unite(f'the type "{name}"', declarations, (name,))

    def of(self, tree: Tree, name: str) -> dict[str, Attribute]:
        """The attributes of an entity or a relationship, inherited ones first."""
        owners: dict[str, str] = {}
        united: dict[str, Typed] = {}
        for owner in tree.lineage(name):
            own: dict[str, list[Typed]] = {}
            for declared in tree[owner].attributes:
                own.setdefault(declared.name, []).append(declared)
            for key, declarations in own.items():
                if found := self._unite(f"{owner}.{key}", declarations, inherited=united.get(key)):
                    united[key] = found
                    owners.setdefault(key, owner)
        return {
            key: _make_attribute(found, owners[key]) for key, found in united.items() if self._validate(found)
        }

    def _unite(
        self,
        label: str,
        declarations: list[Typed],
        seen: tuple[str, ...] = (),
        inherited: Typed | None = None,
    ) -> Typed | None:
        """Merge the declarations of one attribute or type. `seen` has the user types being expanded."""
        united = inherited
        for declared in declarations:
            if declared.datatype is None and united:
                declared = replace(declared, datatype=united.datatype)
            if new := self._expand(label, declared, seen):
                united = self._overlay(label, united, new, united is inherited) if united else new
        return united

    def _expand(self, label: str, declared: Typed, seen: tuple[str, ...]) -> Typed | None:
        """The declaration with a built-in datatype in place of a user type."""
        datatype = declared.datatype
        known = [*DATATYPES, *self.merged.types]
        if datatype in DATATYPES:
            return declared
        if datatype is None:
            self.findings.refuse(declared.place, f"{label} has no datatype. {suggest('', known)}")
        elif datatype in seen:
            self.findings.refuse(
                declared.place, f"{label} is defined by itself. Give it a built-in datatype."
            )
        elif datatype not in self.merged.types:
            self.findings.refuse(
                declared.place, f'{label} has the unknown datatype "{datatype}". {suggest(datatype, known)}'
            )
        elif base := self._unite(f'the type "{datatype}"', self.merged.types[datatype], (*seen, datatype)):
            return _merge_declarations(base, replace(declared, datatype=base.datatype))
        return None

    def _overlay(self, label: str, old: Typed, new: Typed, inherited: bool) -> Typed:
        """Apply a later declaration to an earlier one, and report where the two disagree."""
        if {old.datatype, new.datatype} == {"date", "entity"} and self._is_time(new.target or old.target):
            # Both are an arc to a time node, and published schemas use one for the other.
            self.findings.warn(
                new.place,
                f"{label} is {_describe_datatype(new)} here and {_describe_datatype(old)} in {old.place}. "
                "It is read as a date.",
            )
            return replace(_merge_declarations(old, new), datatype="date", target=None)
        if old.datatype != new.datatype:
            self.findings.refuse(
                new.place,
                f"{label} is {_describe_datatype(new)} here, but {_describe_datatype(old)} in {old.place}. "
                "An attribute has one datatype: make them agree, or rename one.",
            )
            return old
        for key, before, after in [
            *((flag, old.flags.get(flag), value) for flag, value in new.flags.items() if not inherited),
            ("target", old.target, new.target),
        ]:
            if None not in (before, after) and before != after:
                shown = str(after).lower() if isinstance(after, bool) else after
                self.findings.warn(new.place, f'{label} becomes {key}="{shown}"; {old.place} says otherwise.')
        return _merge_declarations(old, new)

    def _is_time(self, entity: str | None) -> bool:
        return entity in self.merged.entities and TIME in self.merged.entities.lineage(entity)

    def _validate(self, found: Typed) -> bool:
        """Report settings that do not suit the datatype, and return whether the attribute can be used."""
        name, place, datatype = found.name, found.place, found.datatype
        for key, given, fitting in (
            ("length", found.length, ("string", "text")),
            ("target", found.target, ("entity",)),
            ("values", found.values, ("select", "tree")),
        ):
            if given and datatype not in fitting:
                self.findings.warn(place, f'"{name}" is of datatype {datatype}, which ignores its {key}.')
        if datatype in ("select", "tree") and not found.values:
            self.findings.warn(place, f'"{name}" is a {datatype} without values, so nothing fits it.')
        if datatype != "entity":
            return True
        if found.target is None:
            self.findings.refuse(place, f'"{name}" is of datatype entity, and needs target="...".')
            return False
        return self.is_entity(found.target, place)


def _describe_datatype(declared: Typed) -> str:
    return f"{declared.datatype} ({declared.target})" if declared.target else str(declared.datatype)


def _merge_declarations(old: Typed, new: Typed) -> Typed:
    return replace(
        new,
        flags=old.flags | new.flags,
        length=new.length or old.length,
        target=new.target or old.target,
        values=tuple(dict.fromkeys(old.values + new.values)),
        description=new.description or old.description,
    )


def _make_attribute(found: Typed, owner: str) -> Attribute:
    return Attribute.model_validate(
        {
            "name": found.name,
            "datatype": found.datatype,
            "owner": owner,
            "length": found.length if found.datatype in ("string", "text") else None,
            "target": found.target if found.datatype == "entity" else None,
            "values": found.values if found.datatype in ("select", "tree") else (),
            "description": found.description,
            **found.flags,
        }
    )
