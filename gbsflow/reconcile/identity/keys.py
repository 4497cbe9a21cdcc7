"""Source keys: the text by which a person names a node, such as `museum: accession=17`.

A node's id is a digest of its key, and cannot be read back. So its key is found by trying its attributes
until their digest is that id. This works for the claims of every release.

The functions here read known_nodes, known_arcs and known_ids: the claims of the sources, before any merge.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import md5
from itertools import chain, combinations
from typing import Any, Self
from unicodedata import normalize

from gbsflow.claims.model import props
from gbsflow.common.sql import Database, literal, load

SOURCE_ID = "id"
"""Stands for an attribute's name in the key of a node that only the source's own id identifies."""
GRAPH_ID = "_id"
"""The same, for a node whose key cannot be found, as in a batch that another graph exported."""

_LARGEST_KEY = 4
_SEARCHES = 3
"""After this many fruitless searches among one dataset's nodes of one entity, no more are made."""
_KEY = re.compile(r"(?:(?P<dataset>\w[\w.-]*):\s*)?(?P<values>\{.*\}|[^=:]+=.*)", re.DOTALL)


@dataclass(frozen=True)
class SourceKey:
    dataset: str | None
    values: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, dataset: str | None, values: Mapping[str, object]) -> Self:
        texts = {
            name: value if isinstance(value, str) else json.dumps(value) for name, value in values.items()
        }
        return cls(dataset, tuple(sorted((name, normalize("NFC", text)) for name, text in texts.items())))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read the form that `str` writes. Raise ValueError if the text has another."""
        if not (found := _KEY.fullmatch(text.strip())):
            raise ValueError(text)
        return cls.of(found["dataset"], parse_pairs(found["values"]))

    def __str__(self) -> str:
        if any(re.search(r"[;\n]|^\s|\s$", value) for _, value in self.values):
            written = json.dumps(dict(self.values), ensure_ascii=False)
        else:
            written = "; ".join(f"{name}={value}" for name, value in self.values)
        return f"{self.dataset}: {written}" if self.dataset else written


def parse_pairs(text: str) -> dict[str, Any]:
    """Read `a=1; b=2`, or a JSON object. A semicolon that no `name=` follows belongs to the value."""
    if text.startswith("{"):
        pairs: dict[str, Any] = json.loads(text)
    else:
        parts = (part.split("=", 1) for part in re.split(r";(?=\s*[^\s=;]+\s*=)", text))
        pairs = {name.strip(): value.strip() for name, value in parts}
    if not pairs:
        raise ValueError(text)
    return pairs


def read_keys(db: Database, nodes: Iterable[int]) -> dict[int, SourceKey]:
    """Find the key of each of these nodes, in the first dataset that asserts it. Makes: keyed_nodes."""
    load(db, "keyed_nodes", "id BIGINT", ((node,) for node in set(nodes)))
    rows = db.execute(
        """
        WITH claims AS (
            FROM known_nodes SEMI JOIN keyed_nodes USING (id)
            QUALIFY row_number() OVER (PARTITION BY id ORDER BY rank, props) = 1),
        arcs AS MATERIALIZED (
            SELECT subject AS id, dataset, type, object FROM known_arcs
            WHERE slot IS NOT NULL AND subject IN (FROM keyed_nodes)),
        captions AS (
            SELECT id AS object, arg_min(caption(props), rank) AS caption FROM known_nodes
            WHERE id IN (SELECT object FROM arcs) GROUP BY id),
        ends AS (
            SELECT id, dataset, list((type, object, caption)) AS ends
            FROM arcs JOIN captions USING (object) GROUP BY ALL),
        source_ids AS (
            SELECT id, dataset, list((rule, source_id)) AS source_ids
            FROM known_ids SEMI JOIN keyed_nodes USING (id) GROUP BY ALL)
        SELECT id, dataset, label_list(labels)[1], props, ends, source_ids
        FROM claims LEFT JOIN ends USING (id, dataset) LEFT JOIN source_ids USING (id, dataset) ORDER BY id
        """
    )
    finder, keys = _KeyFinder(), dict[int, SourceKey]()
    while batch := rows.fetchmany(10_000):
        keys |= {row[0]: finder.find(*row) for row in batch}
    return keys


def find_nodes(db: Database, wanted: Sequence[tuple[str, SourceKey]]) -> list[list[int]]:
    """For each entity and key, list the nodes that have these values. Any attributes will serve.

    A node of which the values are exactly the key is preferred, whichever dataset asserts it now.

    Makes: wanted_values, keyed_nodes.
    """
    rows = [
        (n, entity, *pair, len(key.values)) for n, (entity, key) in enumerate(wanted) for pair in key.values
    ]
    load(db, "wanted_values", "n INTEGER, entity VARCHAR, name VARCHAR, value VARCHAR, needed INTEGER", rows)
    found: defaultdict[int, dict[int, list[str]]] = defaultdict(dict)
    for n, node, datasets in db.execute(_select_matches({name for _, _, name, _, _ in rows})).fetchall():
        found[n][node] = datasets
    keys = read_keys(db, (node for nodes in found.values() for node in nodes))
    chosen = []
    for n, (_, key) in enumerate(wanted):
        in_dataset = [node for node, datasets in found[n].items() if key.dataset in (None, *datasets)]
        exact = [node for node in found[n] if keys[node].values == key.values]
        # Another source's own ids mean other things.
        elsewhere = [] if key.values[0][0] == SOURCE_ID else exact
        chosen.append(sorted([node for node in exact if node in in_dataset] or in_dataset or elsewhere))
    return chosen


def _select_matches(names: Iterable[str]) -> str:
    values = [
        f"SELECT id, dataset, {literal(name)} AS name, props ->> pointer({literal(name)}) AS value "
        "FROM members"
        for name in sorted(names)
    ]
    values += [
        f"SELECT id, dataset, '{GRAPH_ID}' AS name, id::VARCHAR AS value FROM members",
        f"SELECT id, dataset, '{SOURCE_ID}', source_id FROM known_ids",
        "SELECT subject, arc.dataset, arc.type, caption(node.props) FROM known_arcs AS arc "
        "JOIN known_nodes AS node ON node.id = object "
        "WHERE slot IS NOT NULL AND arc.type IN (SELECT name FROM wanted_values)",
    ]
    return f"""
        WITH members AS (
            FROM known_nodes WHERE list_has_any(label_list(labels), (SELECT list(entity) FROM wanted_values)))
        SELECT n, id, list(dataset) FROM (
            SELECT n, id, dataset
            FROM ({" UNION ALL ".join(values)}) JOIN wanted_values AS wanted USING (name, value)
            JOIN members USING (id, dataset) WHERE list_contains(label_list(labels), wanted.entity)
            GROUP BY n, id, dataset, needed HAVING count(DISTINCT name) = needed)
        GROUP BY n, id"""


class _KeyFinder:
    """Remembers which attributes were the key of earlier nodes, and tries these first."""

    def __init__(self) -> None:
        self._known: defaultdict[tuple[str, str], list[tuple[str, ...]]] = defaultdict(list)
        self._failures: Counter[tuple[str, str]] = Counter()

    def find(
        self,
        node: int,
        dataset: str,
        root: str,
        claimed: str,
        ends: list[tuple[str, int, str]] | None,
        source_ids: list[tuple[str, str]] | None,
    ) -> SourceKey:
        for rule, source_id in source_ids or ():
            if _node_id(root, {f"_{dataset} {rule}": source_id}) == node:
                return SourceKey.of(dataset, {SOURCE_ID: source_id})
        plain = json.loads(claimed)
        values = plain | {name: end for name, end, _ in ends or ()}
        shown = plain | {name: caption for name, _, caption in ends or ()}
        known = self._known[dataset, root]
        searched = _subsets(sorted(values)) if self._failures[dataset, root] < _SEARCHES else ()
        for names in chain(known, searched):
            if (
                all(name in values for name in names)
                and _node_id(root, {n: values[n] for n in names}) == node
            ):
                known += [] if names in known else [names]
                return SourceKey.of(dataset, {name: shown[name] for name in names})
        self._failures[dataset, root] += 1
        return SourceKey.of(dataset, {GRAPH_ID: node})


def _subsets(names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for size in range(1, _LARGEST_KEY + 1):
        yield from combinations(names, size)
    yield tuple(names)


def _node_id(root: str, key: Mapping[str, object]) -> int:
    """The id that the transform stage gives a node of this top-level entity and key."""
    return int.from_bytes(md5(f"{root}{props(**key)}".encode(), usedforsecurity=False).digest()[:8]) >> 1
