"""Decides for each subject: a link, uncertain candidates for a person to review, or no match."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rapidfuzz.distance import Levenshtein

from gbsflow.mapping.links import LinkRule
from gbsflow.names.normalise import NORMALISATIONS
from gbsflow.reconcile.linking.candidates import Candidate, Gazetteer
from gbsflow.reconcile.linking.evidence import (
    LinkRecord,
    fit,
    has_other_life,
    has_same_kind,
    has_same_life,
    is_impossible,
)
from gbsflow.reconcile.linking.variants import find_variants

GOOD_FIT = 0.5
FIT_MARGIN = 0.25
PROMINENCE_RATIO = 1.5
NEAR_MISS_FACTOR = 2


@dataclass(frozen=True)
class MatchResult:
    """The links that were found for one subject, or the candidates that need a review."""

    subject: LinkRecord
    links: Sequence[Candidate] = ()
    uncertain: Sequence[Candidate] = ()
    reason: str = ""
    """Why the uncertain candidates were not linked."""


def resolve(
    subjects: Sequence[LinkRecord],
    targets: Sequence[LinkRecord],
    rule: LinkRule,
    decided: Mapping[int, Sequence[LinkRecord]] | None = None,
) -> list[MatchResult]:
    """Return one result for each subject, in their order.

    `decided` holds the targets that a person chose, by the subject's node.
    """
    decided = decided or {}
    normalise = NORMALISATIONS[rule.normalisation]
    gazetteer = Gazetteer(targets, normalise)
    undecided = [subject for subject in subjects if subject.node not in decided]
    near = gazetteer.near(undecided, rule.threshold)
    results = {subject.node: _choose(subject, near.get(subject.node, []), rule) for subject in undecided}

    # Where dates are required, a likeness of names alone is not worth a review.
    if rule.dates == "evidence":
        unmatched = [subject for subject in undecided if subject.node not in near]
        misses = gazetteer.near(unmatched, rule.threshold * NEAR_MISS_FACTOR)
        for subject in unmatched:
            results[subject.node] = _match_loosely(subject, misses.get(subject.node, []), gazetteer, rule)

    if rule.variants:
        unlinked = [subject for subject in undecided if not results[subject.node].links]
        # A decision carries over to a name's variants, unless it merges the name into one of them.
        open_nodes = {subject.node for subject in unlinked}
        fixed = [
            subject
            for subject in subjects
            if subject.node in decided and open_nodes.isdisjoint(to.node for to in decided[subject.node])
        ]
        for subject, candidate in find_variants(unlinked, fixed, normalise, rule.threshold):
            results[subject.node] = MatchResult(subject, [candidate])

    for subject in subjects:
        if subject.node in decided:
            results[subject.node] = MatchResult(
                subject, [_apply_decision(subject, to, rule) for to in decided[subject.node]]
            )
    if rule.spelling:
        for result in _joining_other_lives([each for each in results.values() if each.links]):
            if result.subject.node not in decided:
                results[result.subject.node] = MatchResult(
                    result.subject, uncertain=result.links, reason="a namesake with other dates fits too"
                )
    return [results[subject.node] for subject in subjects]


def _joining_other_lives(merges: Sequence[MatchResult]) -> list[MatchResult]:
    """Find the merges that would make one node of different lives, as two namesakes of an undated node do."""
    into = {merge.subject.node: merge.links[0].record for merge in merges}
    clusters: dict[LinkRecord, list[MatchResult]] = defaultdict(list)
    for merge in merges:
        end, seen = merge.subject, set()
        while end.node in into and end.node not in seen:
            seen.add(end.node)
            end = into[end.node]
        clusters[end].append(merge)
    joining = []
    for end, members in clusters.items():
        lives = {(each.born, each.died): each for each in (end, *(merge.subject for merge in members))}
        joining += [m for m in members if any(has_other_life(m.subject, life) for life in lives.values())]
    return joining


def _filter_possible(subject: LinkRecord, candidates: Sequence[Candidate], rule: LinkRule) -> list[Candidate]:
    alike = [candidate for candidate in candidates if has_same_kind(subject, candidate.record)]
    if rule.dates == "required":
        return [candidate for candidate in alike if has_same_life(subject, candidate.record)]
    return [c for c in alike if not is_impossible(subject, c.record, partial=c.method == "partial")]


def _choose(subject: LinkRecord, candidates: Sequence[Candidate], rule: LinkRule) -> MatchResult:
    """Choose among the nearest candidates, by their dates and then by their prominence."""
    possible = _filter_possible(subject, candidates, rule)
    if not possible:
        uncertain = [c for c in candidates if rule.dates == "evidence" and has_same_kind(subject, c.record)]
        return MatchResult(subject, uncertain=uncertain, reason="the dates are far apart")
    least = min(candidate.distance for candidate in possible)
    tied = [candidate for candidate in possible if candidate.distance == least]
    if rule.ties == "all":
        # A capital tells a proper name from its homograph.
        alike = [candidate for candidate in tied if candidate.form.islower() == subject.name.islower()]
        return MatchResult(subject, alike or tied)
    if len(tied) == 1:
        return MatchResult(subject, tied)
    tied = _best_dated(subject, tied)
    if len(tied) == 1:
        return MatchResult(subject, [tied[0]._replace(method="dates")])
    first, second, *_ = sorted(tied, key=lambda candidate: -candidate.record.prominence)
    if first.record.prominence > 0 and first.record.prominence >= second.record.prominence * PROMINENCE_RATIO:
        return MatchResult(subject, [first._replace(method="prominence")])
    return MatchResult(subject, uncertain=tied, reason="several fit equally well")


def _best_dated(subject: LinkRecord, tied: list[Candidate]) -> list[Candidate]:
    fits = [fit(subject, candidate.record) or 0.0 for candidate in tied]
    if max(fits) < GOOD_FIT:
        return tied
    return [candidate for candidate, share in zip(tied, fits, strict=True) if share > max(fits) - FIT_MARGIN]


def _match_loosely(
    subject: LinkRecord, misses: list[Candidate], gazetteer: Gazetteer, rule: LinkRule
) -> MatchResult:
    """Try parts of the name, and near misses, for a subject that has no close candidate."""
    parts = _filter_possible(subject, gazetteer.within(subject), rule) if rule.partial else []
    if explained := [part for part in parts if gazetteer.explains(subject, part.record)]:
        return _choose(subject, explained, rule)
    if misses := _filter_possible(subject, misses, rule):
        return MatchResult(subject, uncertain=misses, reason="the names are only alike")
    return MatchResult(subject, uncertain=parts, reason="only part of the name matches")


def _apply_decision(subject: LinkRecord, chosen: LinkRecord, rule: LinkRule) -> Candidate:
    """Make the candidate for a target that a person chose, with its nearest form."""
    normalise = NORMALISATIONS[rule.normalisation]
    name = normalise(subject.name)
    distance, form = min((Levenshtein.normalized_distance(name, normalise(f)), f) for f in chosen.forms)
    return Candidate(chosen, form, distance, "decision")
