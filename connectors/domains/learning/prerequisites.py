"""Finds the prerequisites between the items of a content package."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from gbsflow.connectors.domains.learning.elements import (
    Element,
    attribute,
    descendants,
    select,
    string,
    strings,
)

_TOKEN = re.compile(r'"[^"]*"|<>|\d+\s*\*|[~&|(){},=]|[^\s~&|(){},="<>]+')
_DONE = {'"passed"', '"completed"', '"p"', '"c"'}
_BARRING = {"disabled", "hiddenFromChoice"}
_ACHIEVED = {"satisfied", "completed", "attempted", "objectiveMeasureGreaterThan"}


class Prerequisite(NamedTuple):
    item: str
    required: str
    condition: str = ""
    """The rule as written, if the required item is only one of several ways in."""


def from_scripts(items: Mapping[str, Element]) -> Iterator[Prerequisite]:
    """SCORM 1.2, in AICC script: `a & (b | c)`, `2*{a, b, c}`, `a = "passed"`, `~a`."""
    for identifier, item in items.items():
        for script in strings(item, "prerequisites"):
            condition = script if re.search(r"[|*]", script) else ""
            yield from (Prerequisite(identifier, name, condition) for name in _find_required_items(script))


def _find_required_items(script: str) -> Iterator[str]:
    """Yield the items that a script requires to be done, but not the negated ones."""
    tokens = [*_TOKEN.findall(script), "", ""]
    negations, negated = [False], False
    for index, token in enumerate(tokens[:-2]):
        if token == "~":
            negated = not negated
        elif token in "({":
            negations.append(negations[-1] != negated)
            negated = False
        elif token in ")}":
            negations = negations[:-1] or [False]
        elif token[0] not in '"&|,=<' and not token.endswith("*"):
            comparison, status = tokens[index + 1 : index + 3]
            undone = comparison in {"=", "<>"} and (comparison == "=") != (status.lower() in _DONE)
            if not negations[-1] ^ negated ^ undone:
                yield token
            negated = False


def from_sequencing(items: Mapping[str, Element], manifest: Element) -> Iterator[Prerequisite]:
    """SCORM 2004: an item is barred until a shared objective is met, which another item writes."""
    shared = {attribute(rules, "id"): rules for rules in select(manifest, "sequencingcollection/sequencing")}
    sequencing: dict[str, list[Element]] = {}
    writers: dict[str, list[str]] = {}
    for identifier, item in items.items():
        own = select(item, "sequencing")
        sequencing[identifier] = own + [
            shared[name] for one in own if (name := attribute(one, "idref")) in shared
        ]
        for _, target in _find_objective_mappings(sequencing[identifier], writing=True):
            writers.setdefault(target, []).append(identifier)
    for identifier, rules in sequencing.items():
        awaited = dict(pair for one in rules for pair in _find_required_objectives(one))
        for objective, target in _find_objective_mappings(rules, writing=False):
            if objective in awaited:
                others = [writer for writer in dict.fromkeys(writers.get(target, ())) if writer != identifier]
                condition = awaited[objective] or (" | ".join(others) if len(others) > 1 else "")
                yield from (Prerequisite(identifier, writer, condition) for writer in others)


def _find_objective_mappings(sequencing: list[Element], *, writing: bool) -> Iterator[tuple[str, str]]:
    """Pairs of an item's own objective and the shared one. Reading is on unless it is turned off."""
    for rules in sequencing:
        for objective in select(rules, "objectives/objective|primaryobjective"):
            for mapping in select(objective, "mapinfo"):
                flags = (value for key, value in mapping.attrib.items() if str(key).startswith("write"))
                if not writing or any(flag in {"true", "1"} for flag in flags):
                    yield attribute(objective, "objectiveid"), attribute(mapping, "targetobjectiveid")


def _find_required_objectives(sequencing: Element) -> Iterator[tuple[str, str]]:
    """Yield each objective that must be met to open an item, with its alternatives if it has any."""
    for rule in select(sequencing, "sequencingrules/preconditionrule"):
        if not any(attribute(action, "action") in _BARRING for action in select(rule, "ruleaction")):
            continue
        for conditions in select(rule, "ruleconditions"):
            objectives = dict.fromkeys(
                attribute(condition, "referencedobjective")
                for condition in select(conditions, "rulecondition")
                if attribute(condition, "operator") == "not"
                and attribute(condition, "condition") in _ACHIEVED
            )
            objectives.pop("", None)
            # Barred only while all are unmet, so any one of them opens the item.
            either = len(objectives) > 1 and attribute(conditions, "conditioncombination") != "any"
            yield from ((objective, " | ".join(objectives) if either else "") for objective in objectives)


def from_canvas_modules(modules: Element) -> Iterator[Prerequisite]:
    """Common Cartridge has no prerequisites, so Canvas keeps them in a file of its own."""
    for module in descendants(modules, "module"):
        for prerequisite in select(module, "prerequisites/prerequisite"):
            yield Prerequisite(attribute(module, "identifier"), string(prerequisite, "identifierref"))
