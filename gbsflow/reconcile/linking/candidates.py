"""The nodes that bear a subject's name, or part of it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from gbsflow.names.matcher import match
from gbsflow.names.normalise import Normalisation, marks
from gbsflow.reconcile.linking.evidence import Party

Method: TypeAlias = Literal["name", "dates", "prominence", "partial", "variant", "decision"]

# A name of n words has 2**n parts.
_MOST_WORDS = 8


class Candidate(NamedTuple):
    party: Party
    form: str
    distance: float
    method: Method = "name"


class Gazetteer:
    """All the surface forms of some nodes, by their normalised keys."""

    def __init__(self, parties: Sequence[Party], normalise: Normalisation) -> None:
        self._normalise = normalise
        self._bearers: dict[str, dict[int, tuple[Party, str]]] = defaultdict(dict)
        for party in parties:
            for form in party.forms:
                if key := normalise(form):
                    self._bearers[key].setdefault(party.node, (party, form))

    def near(self, subjects: Sequence[Party], threshold: float) -> dict[int, list[Candidate]]:
        """By subject, the nodes with a form below the threshold, each with its nearest, nearest first."""
        askers = defaultdict(list)
        for subject in subjects:
            for key in {self._normalise(form) for form in subject.forms}:
                askers[key].append(subject.node)
        names, keys = sorted(askers), sorted(self._bearers)
        nearest: dict[int, dict[int, Candidate]] = defaultdict(dict)
        for found in sorted(match(names, keys, threshold), key=lambda found: found.distance):
            name, key = names[found.name], keys[found.form]
            if marks(name) != marks(key):
                continue
            for asker in askers[name]:
                for node, (party, form) in self._bearers[key].items():
                    if node != asker:
                        nearest[asker].setdefault(node, Candidate(party, form, found.distance))
        return {asker: list(candidates.values()) for asker, candidates in nearest.items()}

    def within(self, subject: Party) -> list[Candidate]:
        """The nodes with a form that is made of some of the subject's words, each with its longest."""
        name = self._normalise(subject.name)
        words = name.split()
        # The forenames of "May, Thomas" say nothing without his surname.
        heading = set(self._normalise(subject.name.partition(",")[0]).split())
        longest: dict[int, Candidate] = {}
        for size in range(len(words) - 1, 0, -1) if len(words) <= _MOST_WORDS else ():
            for part in combinations(words, size):
                key = " ".join(part)
                if key not in self._bearers or heading.isdisjoint(part) or marks(key) != marks(name):
                    continue
                for node, (party, form) in self._bearers[key].items():
                    if node != subject.node:
                        longest.setdefault(node, Candidate(party, form, 0.0, "partial"))
        return list(longest.values())

    def explains(self, subject: Party, party: Party) -> bool:
        """Whether each word of the subject's name occurs in some form of the party."""
        known = {word for form in party.forms for word in self._normalise(form).split()}
        return known.issuperset(self._normalise(subject.name).split())
