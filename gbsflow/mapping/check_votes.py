"""Finds the mistakes in a mapping's use of `resolve`, `variants` and `witness`."""

from collections.abc import Iterator, Sequence

from pydantic import BaseModel

from gbsflow.errors import suggest
from gbsflow.gbs import Entity
from gbsflow.mapping.meaning import key_of
from gbsflow.mapping.model import Mapping, NodeRule, Reference, Value
from gbsflow.mapping.yaml_file import YamlPath


def misplaced_votes(mapping: Mapping) -> Iterator[tuple[YamlPath, str]]:
    """Find each `resolve` that is not on an attribute of a node rule."""
    for path in _voted_paths(mapping, ()):
        if not (len(path) == 4 and path[0] == "nodes" and path[2] == "attributes"):
            yield path, "only the attributes of a node rule can be decided by a vote. Remove resolve here."


def _voted_paths(part: object, path: YamlPath) -> Iterator[YamlPath]:
    if isinstance(part, Value | Reference) and part.resolve:
        yield path
    if isinstance(part, BaseModel | dict):
        for name, inner in dict(part).items():
            yield from _voted_paths(inner, (*path, name))
    elif isinstance(part, list):
        for index, inner in enumerate(part):
            yield from _voted_paths(inner, (*path, index))


def vote_problems(
    rule: NodeRule, entities: Sequence[Entity], path: YamlPath
) -> Iterator[tuple[YamlPath, str]]:
    """Check the votes of a rule that makes nodes of these entities."""
    if rule.witness is not None and not rule.voted:
        yield (*path, "witness"), "a witness counts only in a vote. Add resolve: vote to an attribute."
    keys = [set(key_of(rule, entity, rule.attributes)) for entity in entities]
    key = set.intersection(*keys) if keys else set()
    for name, filling in rule.voted.items():
        here = (*path, "attributes", name)
        if name in key:
            yield (
                here,
                f"{name} is part of the key, so rows that differ in it are different nodes. "
                "Identify the node without it, by key: [ATTRIBUTE], or remove resolve.",
            )
        elif filling.variants is not None:
            holders = [entity for entity in entities if name in entity.attributes]
            if problem := _variants_problem(rule, name, filling, holders, key):
                yield here, problem


def _variants_problem(
    rule: NodeRule, name: str, filling: Value | Reference, entities: Sequence[Entity], key: set[str]
) -> str | None:
    target = filling.variants or ""
    if isinstance(filling, Reference):
        return (
            f"variants keeps text, and {name} is a node. Remove variants, or add an arc rule for the others."
        )
    if target in key or target in rule.voted:
        role = "is part of the key" if target in key else "is itself decided by a vote"
        return f"{target} {role}, so it cannot keep the variants of {name}. Name another attribute."
    for entity in entities:
        texts = [each.name for each in entity.attributes.values() if each.datatype in ("string", "text")]
        if target not in entity.attributes:
            return f'{entity.name} has no attribute "{target}" for the variants. {suggest(target, texts)}'
        if target not in texts or target == "specialization":
            return f"variants are text, one a line, which {target} cannot hold. Name a string attribute."
    return None
