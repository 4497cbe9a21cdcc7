"""Chooses again among an item's dates, if those chosen one by one come in an impossible order."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product

from gbsflow.voting.contest import Contest, Value
from gbsflow.voting.extension import most_probable_extension
from gbsflow.voting.forms import Span
from gbsflow.voting.model import Choice

MOST_COMBINATIONS = 5000
"""Each attribute enters with only so many of its best values that their combinations stay below this."""


def is_after(first: object, second: object) -> bool:
    """Whether two canonical forms are dates of which the first begins after the second has ended."""
    return isinstance(first, Span) and isinstance(second, Span) and first.earliest > second.latest


def reorder(contests: Mapping[str, Contest], ordered: Sequence[tuple[str, str]]) -> dict[str, Choice]:
    """Return new choices for the attributes whose winners must give way.

    The values of one attribute attack each other, and so do two dates in an impossible order. Where no
    combination is possible, the winners stay.
    """
    winners = {name: contest.decide()[0] for name, contest in contests.items()}
    changed: dict[str, Choice] = {}
    for pairs in _connected([pair for pair in sorted(ordered) if contests.keys() >= set(pair)]):
        if not any(is_after(winners[first].form, winners[second].form) for first, second in pairs):
            continue
        chosen = _possible_values({name: contests[name] for pair in pairs for name in pair}, pairs)
        for name, value in chosen.items():
            if value is not winners[name]:
                changed[name] = Choice(value.spelling, _reason(name, winners, chosen, pairs))
    return changed


def _connected(pairs: Sequence[tuple[str, str]]) -> list[list[tuple[str, str]]]:
    """Group the pairs that share attributes, directly or through other pairs."""
    groups: list[list[tuple[str, str]]] = []
    for pair in pairs:
        joined = [group for group in groups if any(set(pair) & set(other) for other in group)]
        groups = [group for group in groups if group not in joined]
        groups.append([*(other for group in joined for other in group), pair])
    return groups


def _possible_values(contests: Mapping[str, Contest], pairs: Sequence[tuple[str, str]]) -> dict[str, Value]:
    """Return a value for each attribute by the most probable extension, or none if none is complete."""
    most = max(2, int(MOST_COMBINATIONS ** (1 / len(contests))))
    beliefs: dict[Value, tuple[int, float, int]] = {}
    entered: dict[str, list[Value]] = {}
    for name, contest in contests.items():
        own = _beliefs(contest)
        by_name = sorted(own, key=lambda value: value.name)
        entered[name] = sorted(by_name, key=own.__getitem__, reverse=True)[:most]
        beliefs |= {value: own[value] for value in entered[name]}
    attacks = [attack for values in entered.values() for attack in permutations(values, 2)]
    for first, second in pairs:
        for early, late in product(entered[first], entered[second]):
            if is_after(early.form, late.form):
                attacks += [(early, late), (late, early)]
    members = most_probable_extension(beliefs, attacks, smallest=len(contests)) or frozenset()
    return {name: value for name, values in entered.items() for value in values if value in members}


def _beliefs(contest: Contest) -> dict[Value, tuple[int, float, int]]:
    """Rate each value by the precedence and the score that choosing it gives up, then by its precision."""
    winner, _ = contest.decide()
    highest = max(value.precedence for value in contest.values)
    beliefs: dict[Value, tuple[int, float, int]] = {}
    for rival in contest.rivals:
        lost = max(value.precedence for value in rival.support) - highest
        score = 0.0 if rival is winner else min(rival.score - winner.score, 0.0) - 1e-9
        for value in rival.support:
            belief = lost, score, len(value.coarser) - len(rival.coarser)
            beliefs[value] = max(belief, beliefs.get(value, belief))
    return beliefs


def _reason(
    name: str, winners: Mapping[str, Value], chosen: Mapping[str, Value], pairs: Sequence[tuple[str, str]]
) -> str:
    """Name the order that the attribute's former winner would break."""
    values = {**chosen, name: winners[name]}
    own = [pair for pair in pairs if name in pair]
    first, second = next((p for p in own if is_after(values[p[0]].form, values[p[1]].form)), own[0])
    return f"the other value would put {first} after {second}"
