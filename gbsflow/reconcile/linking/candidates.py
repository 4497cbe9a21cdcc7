"""Finds the nodes that have a subject's name, or part of it."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from gbsflow.names.matcher import match
from gbsflow.names.normalise import Normalisation, marks
from gbsflow.reconcile.linking.evidence import LinkRecord

Method: TypeAlias = Literal["name", "dates", "prominence", "partial", "variant", "decision"]

# A name of n words has 2**n parts.
_MOST_WORDS = 8


class Candidate(NamedTuple):
    record: LinkRecord
    form: str
    distance: float
    method: Method = "name"


class Gazetteer:
    """An index of the names of some nodes, by their normalised form."""

    def __init__(self, records: Sequence[LinkRecord], normalise: Normalisation) -> None:
        self._normalise = normalise
        self._bearers: dict[str, dict[int, tuple[LinkRecord, str]]] = defaultdict(dict)
        for record in records:
            for form in record.forms:
                if key := normalise(form):
                    self._bearers[key].setdefault(record.node, (record, form))

    def near(self, subjects: Sequence[LinkRecord], threshold: float) -> dict[int, list[Candidate]]:
        """Return each subject's candidates, nearest first: the nodes with a form below the threshold."""
        subjects_by_key = defaultdict(list)
        for subject in subjects:
            for key in {self._normalise(form) for form in subject.forms}:
                subjects_by_key[key].append(subject.node)
        names, keys = sorted(subjects_by_key), sorted(self._bearers)
        nearest: dict[int, dict[int, Candidate]] = defaultdict(dict)
        for found in sorted(match(names, keys, threshold), key=lambda found: found.distance):
            name, key = names[found.name], keys[found.form]
            if marks(name) != marks(key):
                continue
            for subject_node in subjects_by_key[name]:
                for node, (record, form) in self._bearers[key].items():
                    if node != subject_node:
                        nearest[subject_node].setdefault(node, Candidate(record, form, found.distance))
        return {subject_node: list(candidates.values()) for subject_node, candidates in nearest.items()}

    def within(self, subject: LinkRecord) -> list[Candidate]:
        """Return the nodes with a form made of some of the subject's words, each with its longest form."""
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
                for node, (record, form) in self._bearers[key].items():
                    if node != subject.node:
                        longest.setdefault(node, Candidate(record, form, 0.0, "partial"))
        return list(longest.values())

    def explains(self, subject: LinkRecord, record: LinkRecord) -> bool:
        """Whether each word of the subject's name occurs in some form of the record."""
        known = {word for form in record.forms for word in self._normalise(form).split()}
        return known.issuperset(self._normalise(subject.name).split())
