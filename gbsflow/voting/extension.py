"""The most probable extension of an argumentation framework, as the GraphBRAIN thesis defines it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

Argument = TypeVar("Argument", bound=Hashable)


def most_probable_extension(
    beliefs: Mapping[Argument, Any],
    attacks: Iterable[tuple[Argument, Argument]],
    target: Argument | None = None,
    smallest: int = 1,
) -> frozenset[Argument] | None:
    """Find the admissible set whose weakest member is strongest, and which is then largest.

    A set is admissible if no member attacks another and it attacks each of its attackers. Every set without
    inner attacks is tried, so the framework must be small or dense.

    Args:
        beliefs: The strength of each argument, as values that can be compared. Their order breaks ties.
        attacks: Pairs of an attacker and the argument that it attacks.
        target: An argument that the set must hold. Its own strength does not count.
        smallest: The fewest members that the set may have.

    Returns:
        The set, or None if no admissible set meets the conditions.
    """
    attackers: dict[Argument, set[Argument]] = {argument: set() for argument in beliefs}
    victims: dict[Argument, set[Argument]] = {argument: set() for argument in beliefs}
    for attacker, victim in attacks:
        attackers[victim].add(attacker)
        victims[attacker].add(victim)

    def without_inner_attacks(members: list[Argument], free: list[Argument]) -> Iterator[list[Argument]]:
        yield members
        for index, each in enumerate(free):
            rest = [o for o in free[index + 1 :] if o not in attackers[each] and o not in victims[each]]
            yield from without_inner_attacks([*members, each], rest)

    def is_defended(members: list[Argument]) -> bool:
        attacked = set[Argument]().union(*(victims[each] for each in members))
        return all(attackers[each] <= attacked for each in members)

    def strength(members: list[Argument]) -> tuple[list[Any], int, list[Any]]:
        others = sorted(beliefs[each] for each in members if each != target)
        return others[:1], len(members), others

    admissible = (
        members
        for members in without_inner_attacks([], [each for each in beliefs if each not in attackers[each]])
        if len(members) >= smallest and (target is None or target in members) and is_defended(members)
    )
    best = max(admissible, key=strength, default=None)
    return None if best is None else frozenset(best)
