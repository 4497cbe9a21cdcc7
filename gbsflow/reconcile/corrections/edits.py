"""Applies the corrections of values, nodes and arcs to the overlay, if a schema allows them."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from unicodedata import normalize

from gbsflow.claims.model import props
from gbsflow.common.sql import Database, load, split_labels
from gbsflow.dates import read_date
from gbsflow.errors import DateError, suggest
from gbsflow.gbs import Attribute, Schema
from gbsflow.mapping.meaning import FALSE, TIME_NAMES, TRUE, arc_problem, owner, relationship_problem
from gbsflow.reconcile.compose import select_lineages
from gbsflow.reconcile.conflicts import CORRECTED, select_values
from gbsflow.reconcile.corrections.targets import Problems, Target
from gbsflow.reconcile.identity.keys import parse_pairs
from gbsflow.reconcile.overlay import Overlay


class _Invalid(Exception):
    """No schema allows a correction. The message says why."""


@dataclass
class _Editor:
    overlay: Overlay
    schemas: Sequence[Schema]
    problems: Problems
    lineages: Mapping[int, list[str]]
    values: Mapping[tuple[int, str], list[str]]
    """The texts that the sources give for each attribute of each corrected node."""
    arcs: set[tuple[int, str, int]]
    """The arcs that the sources give between corrected nodes."""

    def apply(self, target: Target, nodes: list[int]) -> None:
        match target.correction.action:
            case "set":
                self._set(target, nodes)
            case "unset":
                self._unset(target, nodes[0])
            case "remove":
                self.overlay.retract(nodes[0])
            case "add-arc":
                self._add_arc(target, nodes)
            case "remove-arc":
                self._remove_arc(target, nodes)

    def _set(self, target: Target, nodes: list[int]) -> None:
        correction, node = target.correction, nodes[0]
        attribute = self._attribute(node, correction.attribute)
        name, text = attribute.name, normalize("NFC", correction.value)
        if attribute.datatype == "date" or attribute.target in TIME_NAMES:
            try:
                date = read_date(text)
            except DateError as error:
                raise _Invalid(str(error)) from None
            time, written = self.overlay.times.node_for(date), props(text=text, qualifier=date.qualifier)
            self.overlay.set_arc(node, name, time, written, name, target.line)
        elif attribute.is_arc:
            if len(nodes) < 2:
                raise _Invalid(f"{name} refers to a node. Give that node's key as `other`.")
            self._check_arc(node, name, nodes[1])
            self.overlay.set_arc(node, name, nodes[1], "{}", name, target.line)
        else:
            self.overlay.set_value(node, name, _typed(attribute, text), target.line)
        self.overlay.reasons[node, name] = CORRECTED
        self._compare_with_expected(target, node)

    def _unset(self, target: Target, node: int) -> None:
        attribute = self._attribute(node, target.correction.attribute)
        if attribute.mandatory:
            raise _Invalid(
                f'{self.lineages[node][-1]} must have "{attribute.name}". Set another value instead.'
            )
        self.overlay.retract(node, attribute.name)
        self._compare_with_expected(target, node)

    def _compare_with_expected(self, target: Target, node: int) -> None:
        correction = target.correction
        given = self.values.get((node, correction.attribute), [])
        if correction.expected and correction.expected not in given:
            now = f'now give "{given[0]}"' if given else "no longer give it"
            self.problems.add_outdated(
                target.line,
                f'{correction.attribute} of "{correction.key}" was "{correction.expected}" when it was '
                f"corrected, and the sources {now}. The correction is still applied; check that it is right.",
            )

    def _add_arc(self, target: Target, nodes: list[int]) -> None:
        schema, subject, name, object_ = self._directed(target, nodes)
        if problem := relationship_problem(schema, name):
            raise _Invalid(problem[1])
        self._check_arc(subject, name, object_)
        relationship = schema.relationships[name]
        if relationship.irreflexive and subject == object_:
            raise _Invalid(f"{name} cannot join a node to itself.")
        values = _arc_values(name, relationship.attributes, target.correction.value)
        slot = next((above for above in relationship.lineage if schema.relationships[above].functional), None)
        if relationship.symmetric:
            reverse = (object_, name, subject)
            if reverse in self.arcs or ((subject, name, object_) not in self.arcs and object_ < subject):
                subject, object_ = object_, subject
            self.overlay.retractions.discard((object_, name, subject))
        self.overlay.set_arc(subject, name, object_, values, slot, target.line)
        self.arcs.add((subject, name, object_))

    def _remove_arc(self, target: Target, nodes: list[int]) -> None:
        schema, subject, name, object_ = self._directed(target, nodes)
        arcs = {(subject, name, object_)}
        if schema.relationships[name].symmetric:
            arcs.add((object_, name, subject))
        if arcs.isdisjoint(self.arcs):
            self.problems.add_outdated(
                target.line, f"no source has this {name} arc, so there is none to remove."
            )
        for arc in arcs:
            self.overlay.retract(*arc)

    def _directed(self, target: Target, nodes: list[int]) -> tuple[Schema, int, str, int]:
        """Find a schema that has the relationship, and turn the arc round if it is named by its inverse."""
        name = target.correction.attribute
        for schema in self.schemas:
            if found := schema.relationship(name):
                subject, object_ = nodes[::-1] if found[1] else nodes
                return schema, subject, found[0].name, object_
        known = {each for schema in self.schemas for each in schema.relationships}
        raise _Invalid(f'there is no relationship "{name}". {suggest(name, known)}')

    def _check_arc(self, subject: int, name: str, object_: int) -> None:
        knowing = [schema for schema in self.schemas if name in schema.relationships] or self.schemas
        problems = [
            arc_problem(each, self.lineages[subject], name, self.lineages[object_]) for each in knowing
        ]
        if all(problems):
            raise _Invalid(problems[0])

    def _attribute(self, node: int, name: str) -> Attribute:
        owners = filter(None, (owner(schema, self.lineages[node]) for schema in reversed(self.schemas)))
        known = {name: attribute for each in owners for name, attribute in each.attributes.items()}
        if name not in known:
            raise _Invalid(f'{self.lineages[node][-1]} has no attribute "{name}". {suggest(name, known)}')
        return known[name]


def add_edits(
    db: Database,
    overlay: Overlay,
    targets: Sequence[Target],
    canonical: Mapping[int, int],
    schemas: Sequence[Schema],
    problems: Problems,
) -> None:
    """Apply the corrections in the order of their lines, each to the merged node of the key that it names.

    Reads: known_node_claims, known_arc_claims, known_claimed_nodes. Makes: corrected_nodes.
    """
    merged = [[canonical.get(node, node) for node in target.nodes] for target in targets]
    load(db, "corrected_nodes", "id BIGINT", ((node,) for nodes in merged for node in nodes))
    corrected = "FROM corrected_nodes"
    lineages = db.execute(select_lineages(f"(FROM known_node_claims WHERE id IN ({corrected}))")).fetchall()
    values = defaultdict(list)
    for node, name, shown in db.execute(
        f"SELECT id, name, shown FROM ({select_values('known', corrected)}) ORDER BY rank, claimed_id"
    ).fetchall():
        values[node, name].append(shown)
    between = f"subject IN ({corrected}) AND object IN ({corrected})"
    arcs = set(db.execute(f"SELECT subject, type, object FROM known_arc_claims WHERE {between}").fetchall())
    editor = _Editor(
        overlay, schemas, problems, {n: split_labels(each) for n, each in lineages}, values, arcs
    )
    for target, nodes in zip(targets, merged, strict=True):
        try:
            editor.apply(target, nodes)
        except _Invalid as error:
            problems.add_invalid(target.line, str(error))
    _retract_reified_arcs(db, overlay)


def _retract_reified_arcs(db: Database, overlay: Overlay) -> None:
    """An arc with a date or a node among its attributes has a node of its own, which goes with the arc.

    Reads: known_node_claims, known_arc_claims, corrected_nodes.
    """
    reified = db.execute(
        """
        SELECT id, s.object, entity, o.object FROM known_node_claims
        JOIN known_arc_claims AS s ON s.subject = id AND s.slot = 'subject'
        JOIN known_arc_claims AS o ON o.subject = id AND o.slot = 'object'
        WHERE s.object IN (FROM corrected_nodes) OR o.object IN (FROM corrected_nodes)
        """
    )
    for node, subject, name, object_ in reified.fetchall():
        if overlay.retractions & {(subject, name, object_), (subject, None, None), (object_, None, None)}:
            overlay.retract(node)


def _arc_values(name: str, attributes: Mapping[str, Attribute], text: str) -> str:
    try:
        given = parse_pairs(text) if text else {}
    except ValueError:
        raise _Invalid(f'"{text}" is not a list of attributes. Write NAME=VALUE; NAME=VALUE.') from None
    plain = {key: attribute for key, attribute in attributes.items() if not attribute.is_arc}
    if unknown := sorted(given.keys() - plain.keys()):
        raise _Invalid(f'a correction cannot give {name} "{unknown[0]}". {suggest(unknown[0], plain)}')
    if lacking := [key for key, attribute in attributes.items() if attribute.mandatory and key not in given]:
        raise _Invalid(f'{name} must have "{lacking[0]}".')
    return props(**{key: _typed(plain[key], str(value)) for key, value in given.items()})


def _typed(attribute: Attribute, text: str) -> object:
    """Read a person's text as an attribute's datatype. Numbers are written as in a program, with a point."""
    try:
        if attribute.datatype == "integer" and abs(int(text)) < 1 << 63:
            return int(text)
        if attribute.datatype == "real" and math.isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    if attribute.datatype == "boolean" and text.lower() in TRUE + FALSE:
        return text.lower() in TRUE
    if attribute.datatype in ("integer", "real", "boolean"):
        raise _Invalid(f'{attribute.name} is of type {attribute.datatype}, and "{text}" is not.')
    if attribute.values and text not in attribute.values:
        raise _Invalid(f'"{text}" is not a value of {attribute.name}. {suggest(text, attribute.values)}')
    if attribute.length is not None and len(text) > attribute.length:
        raise _Invalid(f"{attribute.name} has at most {attribute.length} characters.")
    return text
