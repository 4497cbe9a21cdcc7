"""The rival values of one attribute of one item, and the order in which they win."""

from collections import Counter
from collections.abc import Hashable, Sequence

from gbsflow.voting.accu import WHOLE_VOTE, Vote
from gbsflow.voting.forms import Span, Wording, canonical, is_fuller_text
from gbsflow.voting.model import EQUAL, HIGHER_PRECEDENCE, MORE_ACCURATE, MORE_PRECISE, TIE, Choice, Claim

MOST_COMPARED = 300
"""With more distinct values than this, none counts as more precise, since that test compares every pair."""


class Value:
    """The claims that are equal once normalised."""

    __slots__ = ("coarser", "form", "precedence", "score", "sources", "spelling")

    def __init__(self, form: Hashable, claims: Sequence[Claim]) -> None:
        self.form = form
        self.spelling = _best_spelling(claims)
        self.sources = {claim.source for claim in claims}
        self.precedence = max([claim.precedence for claim in claims])
        self.coarser: list[Value] = []
        """The less precise values, whose sources also support this one."""
        self.score = 0.0

    @property
    def support(self) -> list["Value"]:
        return [self, *self.coarser]

    @property
    def name(self) -> tuple[str, str]:
        """The sort key that decides a tie."""
        return min(self.sources), self.spelling

    def refines(self, other: "Value") -> bool:
        """Whether this is a more precise form of the other value.

        Words added to a text may be noise, so the fuller text must have as many sources as the shorter.
        """
        if isinstance(self.form, Span) and isinstance(other.form, Span):
            return other.form.contains(self.form)
        return (
            isinstance(self.form, Wording)
            and len(self.sources) >= len(other.sources)
            and is_fuller_text(self.spelling, other.spelling)
        )


class Contest:
    """The values of one attribute. Its `rivals` are the values of which no other is a more precise form."""

    __slots__ = ("rivals", "values")

    def __init__(self, claims: Sequence[Claim]) -> None:
        by_form: dict[Hashable, list[Claim]] = {}
        for claim in claims:
            by_form.setdefault(canonical(claim.value, claim.is_date), []).append(claim)
        self.values = [Value(form, equal) for form, equal in by_form.items()]
        comparable = [value for value in self.values if isinstance(value.form, Span | Wording)]
        refined: set[Value] = set()
        if len(comparable) <= MOST_COMPARED:
            for value in comparable:
                value.coarser = [other for other in comparable if other is not value and value.refines(other)]
                refined.update(value.coarser)
        self.rivals = [value for value in self.values if value not in refined] or self.values

    def votes(self) -> list[dict[str, Vote]]:
        """Return each rival's votes by source.

        A coarser date is as true as the date that it fits. A shorter text may have been cut off, so it
        supports the fuller text but earns its source no accuracy.
        """
        if len(self.rivals) == len(self.values):
            return [dict.fromkeys(rival.sources, WHOLE_VOTE) for rival in self.rivals]
        fitted = Counter(value for rival in self.rivals for value in rival.support)
        return [
            {
                source: Vote(1 / fitted[value], value is rival or isinstance(value.form, Span))
                for value in sorted(rival.support, key=lambda each: (each is rival, -fitted[each]))
                for source in value.sources
            }
            for rival in self.rivals
        ]

    def decide(self) -> tuple[Value, Choice]:
        """Return the winner and the reason. The rivals must have their scores."""
        left, reason = self.rivals, EQUAL if len(self.values) == 1 else MORE_PRECISE
        if len(left) > 1:
            left, reason = _of_highest_precedence(left), HIGHER_PRECEDENCE
        if len(left) > 1:
            best = max([rival.score for rival in left])
            left, reason = [rival for rival in left if rival.score == best], MORE_ACCURATE
        if len(left) > 1:
            left, reason = [min(left, key=lambda rival: rival.name)], TIE
        return left[0], Choice(left[0].spelling, reason)


def _of_highest_precedence(rivals: list[Value]) -> list[Value]:
    """Keep the rivals with the highest precedence. A coarser value that fits them all favours none."""
    while len(rivals) > 1:
        shared = set(rivals[0].coarser).intersection(*[rival.coarser for rival in rivals])
        ranks = [max([v.precedence for v in rival.support if v not in shared]) for rival in rivals]
        highest = max(ranks)
        if min(ranks) == highest:
            break
        rivals = [rival for rival, rank in zip(rivals, ranks, strict=True) if rank == highest]
    return rivals


def _best_spelling(claims: Sequence[Claim]) -> str:
    """Prefer precedence, then more sources, then a spelling that keeps its case and its accents."""
    if len({claim.value for claim in claims}) == 1:
        return claims[0].value
    by_spelling: dict[str, list[Claim]] = {}
    for claim in claims:
        by_spelling.setdefault(claim.value, []).append(claim)

    def rank(spelling: str) -> tuple[int, int, bool, bool, int, str]:
        own = by_spelling[spelling]
        precedence, sources = max(claim.precedence for claim in own), {claim.source for claim in own}
        one_case = spelling.isupper() or spelling.islower()
        return -precedence, -len(sources), one_case, spelling.isascii(), len(spelling), spelling

    return min(by_spelling, key=rank)
