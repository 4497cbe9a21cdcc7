"""Chooses one value for every attribute on which the claims disagree."""

from collections.abc import Hashable, Iterable, Mapping, Sequence

from gbsflow.voting.accu import Accu
from gbsflow.voting.contest import Contest
from gbsflow.voting.model import Choice, Claim
from gbsflow.voting.ordering import reorder

Slot = tuple[Hashable, str]
"""An item and one of its attributes."""


def choose_values(claims: Iterable[Claim], ordered: Sequence[tuple[str, str]] = ()) -> dict[Slot, Choice]:
    """Choose a value for each attribute of an item that has more than one.

    Values that are equal once normalised are one value, and a more precise value takes the support of those
    that it fits. Precedence decides between the rest, then the sources' estimated accuracy, then the
    sources' names. The order of the claims changes nothing.

    Args:
        claims: All claims. Those that agree show which sources are accurate.
        ordered: Pairs of date attributes of which the first cannot come after the second.
    """
    by_slot: dict[Slot, list[Claim]] = {}
    for claim in claims:
        by_slot.setdefault(claim[:2], []).append(claim)
    contests = _score(by_slot)
    choices = {slot: contest.decide()[1] for slot, contest in contests.items()}
    dated = {name for pair in ordered for name in pair}
    for item in {item for item, name in contests if name in dated}:
        slots = [slot for name in dated if (slot := (item, name)) in by_slot]
        if len(slots) > 1:
            own = {slot[1]: contests.get(slot) or Contest(by_slot[slot]) for slot in slots}
            choices |= {(item, name): choice for name, choice in reorder(own, ordered).items()}
    return choices


def _score(by_slot: Mapping[Slot, Sequence[Claim]]) -> dict[Slot, Contest]:
    """Return a contest, with its rivals' scores, for each slot that has several values."""
    accu = Accu()
    contests: dict[Slot, Contest] = {}
    starts = []
    for slot, claims in by_slot.items():
        if len(claims) == 1:
            continue
        if len({claim.value for claim in claims}) == 1:
            accu.add_agreement({claim.source for claim in claims})
            continue
        contest = contests[slot] = Contest(claims)
        # A source that only contradicts itself says nothing of how it compares with others.
        if len({claim.source for claim in claims}) > 1:
            starts.append((contest, accu.add(contest.votes())))
    scores = accu.scores() if starts else []
    for contest, start in starts:
        for index, rival in enumerate(contest.rivals, start):
            rival.score = scores[index]
    return contests
