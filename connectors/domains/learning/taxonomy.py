"""Tells the taxon paths that lead from broad to narrow from those that only list terms side by side."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise
from typing import TypeAlias

from gbsflow.connectors.domains.learning.model import Classification, Term

Edge: TypeAlias = tuple[Term, Term]
"""A broader term and a narrower one."""

# Levels that have no stage in common cannot contain one another.
_STAGES = {
    r"pre-?school|kindergarten|maternelle|préscolaire|infantil|vorschul": {"early"},
    r"\bprima(?:ry|ire?|ria)\b|elementary|grundschul|primarstufe|basisonderwijs": {"early", "primary"},
    r"(?<!post-)\bsecond(?:ary|aire|aria)|secundari|sekundar|voortgezet|\bvmbo\b": {"lower", "upper"},
    r"middle school|collège": {"lower"},
    r"high school|lycée|bachillerato": {"upper"},
    r"\bmbo\b": {"vocational"},
    r"universit|higher ed|supérieur|hochschul|tertiary|\b[hw]b?o\b": {"bachelor", "master", "doctor"},
    r"bachelor|undergraduate": {"bachelor"},
    r"\bmaster": {"master"},
    r"doctora|\bphd\b": {"doctor"},
    r"beginner|débutant|anfänger": {"beginner"},
    r"intermediate|intermédiaire": {"intermediate"},
    r"advanced|avancé|fortgeschritten": {"advanced"},
}
_SKILLS = {"beginner", "intermediate", "advanced"}
_NUMBER = re.compile(r"\b[abc][12]\b|\d+(?:st|nd|rd|th|ère|ème|re|e)?")
_OUTLINE_CODE = re.compile(r"\d{1,2}(?:\.\d{1,2})*")


class Taxonomy:
    """Judges the paths of a run together, since one record's path may show that another's is a list.

    `vocabulary` has the edges of SKOS files, which are believed unless they form a cycle of their own.
    """

    def __init__(self, classifications: Iterable[Classification], vocabulary: Iterable[Edge]) -> None:
        given = set(classifications)
        self._alone = {path[0] for _, path in given if len(path) == 1}
        paths = {each for each in given if len(each.path) > 1}
        self.lists = {each for each in paths if self._looks_like_list(each)}
        """The classifications whose terms each apply, and make no hierarchy."""
        parents = _neighbours(
            (narrow, wide) for _, path in paths - self.lists for wide, narrow in pairwise(path)
        )
        self.lists |= {each for each in paths - self.lists if _chains_siblings(each.path, parents)}
        trusted = set(vocabulary)
        self.vocabulary = trusted - _find_cycles(trusted)
        edges = {edge for _, path in paths - self.lists for edge in pairwise(path)}
        cyclic = _find_cycles(edges | self.vocabulary) - self.vocabulary
        self.lists |= {each for each in paths if not cyclic.isdisjoint(pairwise(each.path))}

    def _looks_like_list(self, classification: Classification) -> bool:
        relationship, path = classification
        is_level = relationship == "hasLevel"
        if len(set(path)) < len(path):
            return True
        if any(_are_peers(wide, narrow, is_level) for wide, narrow in combinations(path, 2)):
            return True
        # Many records give only the last term of a true path, so that alone proves little.
        alone = [narrow in self._alone and not _extends(wide, narrow) for wide, narrow in pairwise(path)]
        return len(path) > 2 and all(alone)


def _extends(wide: Term, narrow: Term) -> bool:
    """Whether a term's name or code shows that it lies within another."""
    stem = wide.code.rstrip("0") if wide.code.isdecimal() else wide.code
    in_name = re.search(rf"(?<!\w){re.escape(wide.name.casefold())}(?!\w)", narrow.name.casefold())
    return bool(in_name or (stem and narrow.code.startswith(stem)))


def _are_peers(wide: Term, narrow: Term, is_level: bool) -> bool:
    """Whether the names or codes of two terms show that the second is not within the first."""
    names = [term.name.casefold() for term in (wide, narrow)]
    outlines = [term.code.split(".") for term in (wide, narrow) if _OUTLINE_CODE.fullmatch(term.code)]
    if len(outlines) == 2 and max(map(len, outlines)) > 1:
        return outlines[0] != outlines[1][: len(outlines[0])]
    is_named = all(term.name != term.code for term in (wide, narrow))
    if (is_named or is_level) and names[0] != names[1] and len({_NUMBER.sub("#", n) for n in names}) == 1:
        return not (is_named and _extends(wide, narrow) and not is_level)
    if not is_level:
        return False
    stages = [
        {s for words, some in _STAGES.items() if re.search(words, name) for s in some} for name in names
    ]
    pairs = ([each & _SKILLS for each in stages], [each - _SKILLS for each in stages])
    return any(one and other and one.isdisjoint(other) for one, other in pairs)


def _chains_siblings(path: Sequence[Term], parents: Mapping[Term, set[Term]]) -> bool:
    """Whether a path puts a term under another although other paths give both the same parent.

    A path that skips a step looks the same, but there the parent is also on this path.
    """
    return any(
        (parents.get(wide, set()) & parents[narrow]).difference(path)
        for wide, narrow in pairwise(path)
        if not _extends(wide, narrow)
    )


def _neighbours(edges: Iterable[Edge]) -> dict[Term, set[Term]]:
    found = defaultdict(set)
    for start, end in edges:
        found[start].add(end)
    return dict(found)


def _find_cycles(edges: set[Edge]) -> set[Edge]:
    """Return the edges whose narrower term is also an ancestor of their broader one."""
    parents = _neighbours((narrow, wide) for wide, narrow in edges)
    children = _neighbours(edges)
    cyclic: set[Edge] = set()
    for term in parents.keys() & children.keys():
        ancestors, waiting = {term}, [term]
        while waiting:
            new = parents.get(waiting.pop(), set()) - ancestors
            ancestors |= new
            waiting += new
        cyclic.update((term, child) for child in children[term] & ancestors)
    return cyclic
