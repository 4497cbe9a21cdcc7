"""Read the XML of a schema file, in any of the three dialects or a mixture of them.

The dialects differ only in wrapper elements and in what a child is called, so one reader that looks
through wrappers serves for all.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator
from pathlib import PurePath
from typing import cast

from lxml.etree import QName, _Element

from gbsflow.errors import SchemaError, suggest
from gbsflow.gbs.declarations import Class, Deletion, Domain, Mention, Reference, Typed, Union
from gbsflow.gbs.findings import Findings, Place

WRAPPERS = {"attributes", "references", "values", "taxonomy", "deleted", "deletes"}
CHILDREN = ("specialization", "value")
SECTIONS = {
    "imports": "import",
    "types": "type",
    "user-types": "type",
    "entities": "entity",
    "union_entities": "union",
    "relationships": "relationship",
    "axioms": "axiom",
}
FLAGS = {
    "entity": ("abstract",),
    "relationship": ("abstract", "functional", "transitive", "reflexive", "symmetric"),
    "attribute": ("mandatory", "distinguishing", "display"),
    "type": (),
}
TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
DELETABLE = ("entity", "relationship", "attribute", "type", "union")


def read_domain(root: _Element, file: str, findings: Findings) -> Domain:
    if _tag(root) != "domain":
        raise SchemaError(
            f"{_place(file, root)}: this is not a GBS schema. "
            f"Its root element is <{_tag(root)}>, and must be <domain>."
        )
    return _Reader(root, file, findings).domain


def _place(file: str, element: _Element) -> Place:
    return Place(file, cast(int, element.sourceline))


def _tag(element: _Element) -> str:
    return QName(element).localname


def _get(element: _Element, key: str) -> str:
    return unicodedata.normalize("NFC", element.get(key, "")).strip()


def _description(element: _Element) -> str:
    return _get(element, "description") or _get(element, "notes")


class _Reader:
    def __init__(self, root: _Element, file: str, findings: Findings) -> None:
        self.file = file
        self.findings = findings
        self.check_keys(root, "name", "author", "version")
        if _get(root, "name"):
            name = self.read_name(root, "domain")
        else:
            name = PurePath(file).stem.lstrip("_")
            findings.warn(self.place(root), f'the domain has no name, so it is called "{name}".')
        self.domain = Domain(name, self.place(root), _get(root, "author"), _get(root, "version"))
        for section in self.children(root, SECTIONS):
            kind = SECTIONS[_tag(section)]
            for element in self.children(section, [kind]):
                self.read(kind, element)

    def read(self, kind: str, element: _Element) -> None:
        place = self.place(element)
        match kind:
            case "import":
                self.check_keys(element, "schema")
                self.domain.imports.append(Mention(self.require(element, "schema"), place))
                list(self.children(element, []))  # An import may hold deletions.
            case "type":
                self.domain.types.append(self.read_typed(element, kind))
            case "union":
                self.check_keys(element, "name")
                members = self.children(element, ["uvalue", "value"])
                mentions = [Mention(self.require(member, "name"), self.place(member)) for member in members]
                self.domain.unions.append(Union(self.read_name(element, kind), place, mentions))
            case "axiom":
                self.findings.warn(place, f'the axiom "{_get(element, "name")}" is not enforced.')
            case _:
                self.read_class(kind, element, None)

    def read_class(self, kind: str, element: _Element, parent: str | None) -> None:
        is_relationship = kind == "relationship"
        self.check_keys(element, "name", *FLAGS[kind], *(["inverse"] if is_relationship else []))
        name, place = self.read_name(element, kind), self.place(element)
        declared = Class(name, place, parent, self.read_flags(element, kind), _description(element))
        (self.domain.relationships if is_relationship else self.domain.entities).append(declared)
        if is_relationship:
            declared.inverses = self.read_inverses(element, declared)
        parts = ["attribute", kind, *CHILDREN, *(["reference"] if is_relationship else [])]
        for child in self.children(element, parts, owner=name):
            if _tag(child) == "attribute":
                declared.attributes.append(self.read_typed(child, "attribute"))
            elif _tag(child) == "reference":
                self.read_reference(child, declared)
            else:
                self.read_class(kind, child, name)

    def read_inverses(self, element: _Element, relationship: Class) -> list[Mention]:
        inverse = self.read_name(element, "relationship", "inverse") if _get(element, "inverse") else None
        if (symmetric := relationship.flags.pop("symmetric", None)) and not inverse:
            inverse = relationship.name
        if symmetric is not None and symmetric != (inverse == relationship.name):
            self.findings.refuse(
                relationship.place,
                f'{relationship.name} has symmetric="{_get(element, "symmetric")}" and the inverse '
                f'"{inverse}". A relationship is symmetric exactly when it is its own inverse.',
            )
        return [Mention(inverse, relationship.place)] if inverse else []

    def read_reference(self, element: _Element, relationship: Class) -> None:
        self.check_keys(element, "subject", "object")
        ends = self.require(element, "subject"), self.require(element, "object")
        relationship.references.append(Reference(*ends, self.place(element)))
        for child in self.children(element, ["attribute"]):
            attribute = self.read_typed(child, "attribute")
            relationship.attributes.append(attribute)
            self.findings.warn(
                attribute.place,
                f'the attribute "{attribute.name}" is inside a reference. '
                f"It holds for all of {relationship.name}.",
            )

    def read_typed(self, element: _Element, kind: str) -> Typed:
        self.check_keys(element, "name", "datatype", "length", "target", *FLAGS[kind])
        name, place = self.read_name(element, kind), self.place(element)
        length = _get(element, "length")
        if length and not re.fullmatch(r"0*[1-9][0-9]{0,17}", length):
            self.findings.refuse(place, f'the length of "{name}" is "{length}". Give a whole number above 0.')
            length = ""
        values = tuple(dict.fromkeys(self.read_values(element)))
        datatype = _get(element, "datatype") or ("tree" if values and kind == "type" else None)
        return Typed(
            name=name,
            place=place,
            datatype=datatype,
            flags=self.read_flags(element, kind),
            length=int(length) if length else None,
            target=_get(element, "target") or None,
            values=values,
            description=_description(element),
        )

    def read_values(self, element: _Element) -> Iterator[str]:
        for child in self.children(element, CHILDREN):
            self.check_keys(child, "name")
            text = unicodedata.normalize("NFC", child.text or "").strip()
            yield text if text and not _get(child, "name") else self.require(child, "name")
            yield from self.read_values(child)

    def children(self, element: _Element, tags: Collection[str], owner: str = "") -> Iterator[_Element]:
        """The children with these tags, seen through wrappers. Deletions may be anywhere, and are noted."""
        for child in element.iterchildren("{*}*"):
            tag = _tag(child)
            if tag in tags:
                yield child
            elif tag in WRAPPERS:
                yield from self.children(child, tags, owner)
            elif tag == "delete":
                self.read_deletion(child, owner)
            elif tag not in ("notes", "description"):
                # Ignoring a misspelt or misplaced element would loosen the schema unnoticed.
                self.findings.refuse(
                    self.place(child),
                    f"<{tag}> is not allowed inside <{_tag(element)}>. {suggest(tag, tags or ['delete'])}",
                )

    def read_deletion(self, element: _Element, owner: str) -> None:
        self.check_keys(element, "elementtype", "elementname")
        kind, name = self.require(element, "elementtype").lower(), self.require(element, "elementname")
        if kind in DELETABLE:
            name = f"{owner}.{name}" if owner and kind == "attribute" and "." not in name else name
            self.domain.deletions.append(Deletion(kind, name, self.place(element)))
        elif kind:
            self.findings.refuse(
                self.place(element), f'"{kind}" is not a kind of element. {suggest(kind, DELETABLE)}'
            )

    def read_flags(self, element: _Element, kind: str) -> dict[str, bool]:
        flags = {}
        for key in FLAGS[kind]:
            if (text := _get(element, key)).lower() in TRUTH:
                flags[key] = TRUTH[text.lower()]
            elif text:
                self.findings.refuse(self.place(element), f'{key} is "{text}". Write "true" or "false".')
        return flags

    def read_name(self, element: _Element, kind: str, key: str = "name") -> str:
        name, place = self.require(element, key), self.place(element)
        upper = kind in ("entity", "union")
        if name.startswith("_") or (kind, name) == ("attribute", "specialization"):
            self.findings.refuse(
                place,
                f'the name "{name}" is reserved: gbsflow keeps "specialization" and names that start '
                'with "_" for itself. Choose another.',
            )
        elif any(unicodedata.category(character) == "Cc" for character in name):
            self.findings.refuse(place, f"the name {name!r} holds a control character. Remove it.")
        elif name and kind != "domain" and not (name.isalnum() and name[0].isalpha()):
            self.findings.warn(place, f'the {kind} name "{name}" is not a letter, then letters and digits.')
        elif name and kind != "domain" and (name[0].islower() if upper else name[0].isupper()):
            style = "UpperCamel" if upper else "lowerCamel"
            self.findings.warn(place, f'the {kind} name "{name}" is not in {style} case.')
        return name

    def require(self, element: _Element, key: str) -> str:
        if not (text := _get(element, key)):
            self.findings.refuse(self.place(element), f'<{_tag(element)}> needs {key}="...".')
        return text

    def check_keys(self, element: _Element, *keys: str) -> None:
        known = (*keys, "notes", "description")
        for key in map(str, element.attrib):
            if key not in known and not key.startswith("{"):
                self.findings.warn(
                    self.place(element),
                    f'"{key}" means nothing on <{_tag(element)}>, and is ignored. {suggest(key, known)}',
                )

    def place(self, element: _Element) -> Place:
        return _place(self.file, element)
