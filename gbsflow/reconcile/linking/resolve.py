"""From candidates to verdicts: a link, a doubt for a person to settle, or nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from gbsflow.mapping.links import LinkRule
from gbsflow.names.normalise import NORMALISATIONS
from gbsflow.reconcile.linking.candidates import Candidate, Gazetteer
from gbsflow.reconcile.linking.evidence import Party, fit, is_impossible, same_kind, same_life
from gbsflow.reconcile.linking.variants import find_variants

GOOD_FIT = 0.5
FIT_MARGIN = 0.25
PROMINENCE_RATIO = 1.5
NEAR_MISS_FACTOR = 2


@dataclass(frozen=True)
class Verdict:
    subject: Party
    links: Sequence[Candidate] = ()
    doubts: Sequence[Candidate] = ()
    reason: str = ""
    """Why the doubts are not links."""


def resolve(
    subjects: Sequence[Party],
    targets: Sequence[Party],
    rule: LinkRule,
    decided: Mapping[int, Sequence[Party]] | None = None,
) -> list[Verdict]:
    """One verdict for each subject, in their order. `decided` gives, by node, what a person chose for it."""
    decided = decided or {}
    normalise = NORMALISATIONS[rule.normalisation]
    gazetteer = Gazetteer(targets, normalise)
    undecided = [subject for subject in subjects if subject.node not in decided]
    near = gazetteer.near(undecided, rule.threshold)
    verdicts = {subject.node: _choose(subject, near.get(subject.node, []), rule) for subject in undecided}

    # Where dates are required, a likeness of names alone is no reason to trouble a person.
    if rule.dates == "evidence":
        unmatched = [subject for subject in undecided if subject.node not in near]
        misses = gazetteer.near(unmatched, rule.threshold * NEAR_MISS_FACTOR)
        for subject in unmatched:
            verdicts[subject.node] = _second_look(subject, misses.get(subject.node, []), gazetteer, rule)

    if rule.variants:
        unlinked = [subject for subject in undecided if not verdicts[subject.node].links]
        # A decision carries over to a name's variants, unless it merges the name into one of them.
        open_nodes = {subject.node for subject in unlinked}
        settled = [
            subject
            for subject in subjects
            if subject.node in decided and open_nodes.isdisjoint(to.node for to in decided[subject.node])
        ]
        for subject, candidate in find_variants(unlinked, settled, normalise, rule.threshold):
            verdicts[subject.node] = Verdict(subject, [candidate])

    for subject in subjects:
        if subject.node in decided:
            verdicts[subject.node] = Verdict(
                subject, [_obey(subject, to, rule) for to in decided[subject.node]]
            )
    return [verdicts[subject.node] for subject in subjects]


def _admissible(subject: Party, candidates: Sequence[Candidate], rule: LinkRule) -> list[Candidate]:
    alike = [candidate for candidate in candidates if same_kind(subject, candidate.party)]
    if rule.dates == "required":
        return [candidate for candidate in alike if same_life(subject, candidate.party)]
    return [c for c in alike if not is_impossible(subject, c.party, partial=c.method == "partial")]


def _choose(subject: Party, candidates: Sequence[Candidate], rule: LinkRule) -> Verdict:
    possible = _admissible(subject, candidates, rule)
    if not possible:
        doubts = [c for c in candidates if rule.dates == "evidence" and same_kind(subject, c.party)]
        return Verdict(subject, doubts=doubts, reason="the dates are far apart")
    least = min(candidate.distance for candidate in possible)
    tied = [candidate for candidate in possible if candidate.distance == least]
    if rule.ties == "all":
        # A capital tells a proper name from its homograph.
        alike = [candidate for candidate in tied if candidate.form.islower() == subject.name.islower()]
        return Verdict(subject, alike or tied)
    if len(tied) == 1:
        return Verdict(subject, tied)
    tied = _best_dated(subject, tied)
    if len(tied) == 1:
        return Verdict(subject, [tied[0]._replace(method="dates")])
    first, second, *_ = sorted(tied, key=lambda candidate: -candidate.party.prominence)
    if first.party.prominence > 0 and first.party.prominence >= second.party.prominence * PROMINENCE_RATIO:
        return Verdict(subject, [first._replace(method="prominence")])
    return Verdict(subject, doubts=tied, reason="several fit equally well")


def _best_dated(subject: Party, tied: list[Candidate]) -> list[Candidate]:
    fits = [fit(subject, candidate.party) or 0.0 for candidate in tied]
    if max(fits) < GOOD_FIT:
        return tied
    return [candidate for candidate, share in zip(tied, fits, strict=True) if share > max(fits) - FIT_MARGIN]


def _second_look(subject: Party, misses: list[Candidate], gazetteer: Gazetteer, rule: LinkRule) -> Verdict:
    parts = _admissible(subject, gazetteer.within(subject), rule) if rule.partial else []
    if explained := [part for part in parts if gazetteer.explains(subject, part.party)]:
        return _choose(subject, explained, rule)
    if misses := _admissible(subject, misses, rule):
        return Verdict(subject, doubts=misses, reason="the names are only alike")
    return Verdict(subject, doubts=parts, reason="only part of the name matches")


def _obey(subject: Party, chosen: Party, rule: LinkRule) -> Candidate:
    normalise = NORMALISATIONS[rule.normalisation]
    name = normalise(subject.name)
    distance, form = min((Levenshtein.normalized_distance(name, normalise(f)), f) for f in chosen.forms)
    return Candidate(chosen, form, distance, "decision")
