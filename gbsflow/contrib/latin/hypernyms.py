"""Nearest common ancestors in Latin WordNet."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping

from gbsflow.contrib.latin.model import Ancestor, Synset
from gbsflow.services.project import Project

_PARENTS = """
MATCH (child:_Node) WHERE child._id IN $ids
OPTIONAL MATCH (parent:LexiconConcept)-[:hasSubclass]->(child)
RETURN child._id AS id, child {.code, .resource, .name, gloss: child.description} AS synset,
       collect(parent._id) AS parents
"""


class Hypernyms:
    """All ancestors of some synsets. They are read level by level, since Latin WordNet has cycles."""

    def __init__(self, project: Project, ids: Iterable[int]) -> None:
        self.synsets: dict[int, Synset] = {}
        self._parents: dict[int, list[int]] = {}
        frontier = set(ids)
        while frontier:
            rows = project.query(_PARENTS, {"ids": sorted(frontier)})
            self.synsets |= {row["id"]: Synset(**row["synset"]) for row in rows}
            self._parents |= {row["id"]: row["parents"] for row in rows}
            frontier = {parent for row in rows for parent in row["parents"]} - self._parents.keys()

    def find_ancestor_of_senses(self, synsets: Mapping[str, Collection[int]]) -> Ancestor | None:
        """The nearest of the ancestors that the most senses share. WordNet has no one root."""
        below: dict[int, dict[str, int]] = defaultdict(dict)
        for sense, ids in synsets.items():
            for ancestor, steps in self._distances_to_ancestors(ids).items():
                below[ancestor][sense] = steps
        shared = [node for node, senses in below.items() if len(senses) > 1]
        if not shared:
            return None
        best = min(shared, key=lambda node: (-len(below[node]), *self._nearness(node, below[node].values())))
        return Ancestor(synset=self.synsets[best], senses=list(below[best]), steps=max(below[best].values()))

    def find_ancestor_of_synsets(self, sense: str, ids: Collection[int]) -> Ancestor | None:
        """The nearest ancestor of all the synsets of a sense that has several."""
        climbs = [self._distances_to_ancestors([node]) for node in ids]
        shared = set(climbs[0]).intersection(*climbs) if len(climbs) > 1 else set()
        if not shared:
            return None
        best = min(shared, key=lambda node: self._nearness(node, [climb[node] for climb in climbs]))
        return Ancestor(synset=self.synsets[best], senses=[sense], steps=max(climb[best] for climb in climbs))

    def _nearness(self, node: int, steps: Collection[int]) -> tuple[int, int, str]:
        return sum(steps), max(steps), self.synsets[node].code

    def _distances_to_ancestors(self, ids: Iterable[int]) -> dict[int, int]:
        steps = dict.fromkeys(ids, 0)
        waiting = deque(steps)
        while waiting:
            node = waiting.popleft()
            for parent in self._parents[node]:
                if parent not in steps:
                    steps[parent] = steps[node] + 1
                    waiting.append(parent)
        return steps
