"""Finds the nodes that corrections name, and checks that their merges and splits do not contradict."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gbsflow.common.sql import Database, load, split_labels
from gbsflow.matching import Clusters
from gbsflow.reconcile.compose import select_lineages
from gbsflow.reconcile.corrections.file import Correction
from gbsflow.reconcile.identity.keys import find_nodes
from gbsflow.reconcile.identity.merging import BY_CORRECTION, Merging, Pair


@dataclass(frozen=True)
class Target:
    """A correction with the ids that the sources give its nodes."""

    line: int
    correction: Correction
    nodes: list[int]


@dataclass
class Problems:
    """The corrections that cannot be applied, each as a sentence that names its line."""

    file: str
    invalid: list[str] = field(default_factory=list)
    """Those that break a schema or contradict others. A change of the corrections is refused for them."""
    outdated: list[str] = field(default_factory=list)
    """Those whose node or value the sources no longer have. They are only reported."""

    def add_invalid(self, line: int, problem: str) -> None:
        self.invalid.append(f"{self.file}, line {line}: {problem}")

    def add_outdated(self, line: int, problem: str) -> None:
        self.outdated.append(f"{self.file}, line {line}: {problem}")


def find_targets(db: Database, corrections: Mapping[int, Correction], problems: Problems) -> list[Target]:
    """Reads: known_nodes, known_arcs, known_ids."""
    if not corrections:
        return []
    found = iter(find_nodes(db, [node for each in corrections.values() for node in each.nodes]))
    targets = []
    for line, correction in corrections.items():
        named = [(entity, key, next(found)) for entity, key in correction.nodes]
        if unclear := [each for each in named if len(each[2]) != 1]:
            entity, key, nodes = unclear[0]
            what = f"{len(nodes):,} nodes are" if nodes else "no source has"
            problems.add_outdated(line, f'{what} the {entity} "{key}", so this correction is not applied.')
        else:
            targets.append(Target(line, correction, [nodes[0] for _, _, nodes in named]))
    return targets


def read_decisions(db: Database, targets: Sequence[Target], problems: Problems) -> Merging:
    """Collect the pairs that a person calls the same or different. Of two that contradict, the first holds.

    Reads: known_nodes. Makes: decided_nodes.
    """
    decisions = [each for each in targets if each.correction.action in ("same", "different")]
    load(db, "decided_nodes", "id BIGINT", ((node,) for each in decisions for node in each.nodes))
    claims = "(SELECT *, id AS claimed_id FROM known_nodes SEMI JOIN decided_nodes USING (id))"
    lineages = {node: split_labels(labels) for node, labels in db.execute(select_lineages(claims)).fetchall()}
    same, different = list[Target](), list[Target]()
    clusters = Clusters[int]()
    for target in decisions:
        left, right = target.nodes
        general, specific = sorted((lineages[left], lineages[right]), key=len)
        if target.correction.action == "different":
            if clusters.find(left) == clusters.find(right):
                problems.add_invalid(target.line, _describe_chain(target, same))
            else:
                different.append(target)
        elif specific[: len(general)] != general:
            problems.add_invalid(target.line, f"a {general[-1]} and a {specific[-1]} cannot be one node.")
        elif broken := [
            t for t in different if {*map(clusters.find, t.nodes)} == {*map(clusters.find, target.nodes)}
        ]:
            problems.add_invalid(target.line, _describe_chain(broken[0], [*same, target]))
        else:
            clusters.unite(left, right)
            same.append(target)
    pairs = [
        Pair(each.nodes[0], each.nodes[1], BY_CORRECTION, evidence=_signed(each, problems.file))
        for each in same
    ]
    return Merging(pairs, [(each.nodes[0], each.nodes[1]) for each in different])


def _signed(target: Target, file: str) -> str:
    return ", ".join(filter(None, (f"{file}, line {target.line}", target.correction.signature)))


def _describe_chain(apart: Target, same: Sequence[Target]) -> str:
    """Name the shortest chain of `same` corrections that joins the two nodes of a `different` one."""
    neighbours = defaultdict(list)
    for target in same:
        for near, far in (target.nodes, target.nodes[::-1]):
            neighbours[near].append((far, target))
    start, end = apart.nodes
    chains: dict[int, list[Target]] = {start: []}
    waiting = deque([start])
    while waiting:
        near = waiting.popleft()
        for far, target in neighbours[near]:
            if far not in chains:
                chains[far] = [*chains[near], target]
                waiting.append(far)
    if not chains[end]:
        return "both keys name one node, which cannot differ from itself."
    steps = "; ".join(
        f'line {t.line} makes "{t.correction.key}" the same as "{t.correction.other}"' for t in chains[end]
    )
    return (
        f'the corrections contradict each other. Line {apart.line} makes "{apart.correction.key}" different '
        f'from "{apart.correction.other}", but {steps}. Delete or undo one of them.'
    )
