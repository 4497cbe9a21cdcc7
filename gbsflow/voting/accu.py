"""Accu, a method of truth discovery: it estimates the accuracy of sources and the truth of values in turn."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

FALSE_VALUES = 10
"""How many wrong values an attribute is assumed to have."""
FIRST_ACCURACY = 0.8
PSEUDO_CLAIMS = 2
"""Claims of the first accuracy that every source is credited with, so that a few real ones prove little."""
MOST_ROUNDS = 20

_GRID = float(1 << 24)


class Vote(NamedTuple):
    """How one source's vote for one value bears on the estimate of that source's accuracy."""

    share: float = 1.0
    """The part of a claim that it is. A claim that fits two rivals votes for both, and is half in each."""
    earns: bool = True
    """Whether the source counts as right if the value is."""


WHOLE_VOTE = Vote()


class Accu:
    """Collects contests between rival values, and scores all the values at once."""

    def __init__(self) -> None:
        self._sources: dict[str, int] = {}
        self._voters: list[int] = []
        self._votes: list[Vote] = []
        self._votes_by_value: list[int] = []
        self._starts: list[int] = []

    def add(self, rivals: Iterable[Mapping[str, Vote]]) -> int:
        """Add a contest, as each rival's votes by source. Return its first rival's index among the scores."""
        self._starts.append(start := len(self._votes_by_value))
        for votes in rivals:
            self._add_value(votes, votes.values())
        return start

    def add_agreement(self, sources: Collection[str]) -> None:
        """Add a value that has no rival. It speaks for its sources only if they confirm each other."""
        if len(sources) > 1:
            self._starts.append(len(self._votes_by_value))
            self._add_value(sources, [WHOLE_VOTE] * len(sources))

    def _add_value(self, sources: Collection[str], votes: Iterable[Vote]) -> None:
        numbers = self._sources
        self._voters += [numbers.setdefault(source, len(numbers)) for source in sources]
        self._votes += votes
        self._votes_by_value.append(len(sources))

    def scores(self) -> list[float]:
        """Return each value's log odds against the best of its rivals, which has 0."""
        if not self._starts:
            return []
        voters, starts = np.array(self._voters), np.array(self._starts)
        values = np.repeat(np.arange(len(self._votes_by_value)), self._votes_by_value)
        contests = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(self._votes_by_value)))
        claims = np.bincount(voters, _on_grid(np.array([vote.share for vote in self._votes])))
        earns = np.array([vote.earns for vote in self._votes])
        accuracy = np.full(len(claims), FIRST_ACCURACY)
        for _ in range(MOST_ROUNDS):
            weights = _on_grid(np.log(FALSE_VALUES * accuracy / (1 - accuracy)))
            scores = np.bincount(values, weights[voters])
            scores -= np.maximum.reduceat(scores, starts)[contests]
            odds = _on_grid(np.exp(scores))
            truth = _on_grid(odds / np.add.reduceat(odds, starts)[contests])
            right = np.minimum(np.bincount(voters, truth[values] * earns), claims)
            before, accuracy = accuracy, (right + PSEUDO_CLAIMS * FIRST_ACCURACY) / (claims + PSEUDO_CLAIMS)
            if np.abs(accuracy - before).max() < 1e-6:
                break
        return list(scores.tolist())


def _on_grid(numbers: NDArray[np.floating]) -> NDArray[np.float64]:
    """Round to a binary grid. Sums of such numbers are exact, so they do not depend on the claims' order."""
    return np.asarray(np.round(numbers * _GRID) / _GRID, dtype=np.float64)
