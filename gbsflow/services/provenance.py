"""Where a node or an arc came from."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Literal
from unicodedata import normalize

from pydantic import BaseModel

from gbsflow.claims.model import POSITION_BITS, RESOLUTION, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.tables import open_resolution
from gbsflow.common.sql import Database, load
from gbsflow.database import claims_backup
from gbsflow.database.connection import Graph, escaped
from gbsflow.database.context import Context
from gbsflow.database.manifest import read_manifest
from gbsflow.database.query import Node, Path, Relationship, plain, records
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.reconcile.compose import open_state
from gbsflow.reconcile.identity.keys import SourceKey, find_nodes
from gbsflow.reconcile.identity.merging import BY_MATCH
from gbsflow.reconcile.resolution import open_known
from gbsflow.source import Origin, Unit

_CAPTIONS = ("name", "title", "value", "code")


class Claim(BaseModel):
    """The first row of one dataset that asserts a node or an arc."""

    dataset: str
    run: str
    file: str
    sheet: str | None
    unit: Unit
    position: int
    properties: dict[str, Any]

    @property
    def where(self) -> str:
        return Origin(self.file, self.sheet, self.unit).at(self.position)


class Merge(BaseModel):
    """Why two members of a merged node are one. Each is named by its source key."""

    left: str
    right: str
    method: str
    """Who merged them: a "correction", a "link" rule, or the "key" or "match" of an identity rule."""
    score: float | None = None
    fields: list[dict[str, Any]] = []
    """For each compared field: both values, how alike they are, and the bits of evidence that this gave."""
    note: str = ""


class Provenance(BaseModel):
    kind: Literal["node", "arc"]
    caption: str
    properties: dict[str, Any]
    claims: list[Claim] = []
    """The claims that assert it. The claim that wins a conflict comes first."""
    members: list[str] = []
    """For a merged node, the source key of each member."""
    merges: list[Merge] = []
    note: str | None = None
    """Why there are no claims."""


def why(
    context: Context,
    what: str,
    values: Mapping[str, object] | None = None,
    *,
    arcs: bool = False,
    limit: int = 20,
) -> list[Provenance]:
    """The origins of the nodes of an entity that have the given attribute values, and of their `arcs`.

    `what` may instead be a Cypher query with `values` as parameters: its nodes, arcs and paths are explained.
    """
    state_folder = context.state_folder
    with context.connect() as graph, state_folder.scratch() as scratch, context.duckdb(scratch) as db:
        state = claims_backup.restore_missing(graph, state_folder, read_manifest(graph).state)
        open_state(db, "now", state_folder, state)
        open_resolution(db, "now", state_folder, state, "merges")
        if len(what.split()) > 1:
            rows = records(graph, what, values, write=False)
        else:
            by_key = _find_by_source_key(db, state_folder, state, what, values or {})
            rows = _matching(graph, what, values or {}, by_key, arcs, limit)
        things = list(dict.fromkeys(_elements(rows)))[:limit]
        if not things:
            raise GbsflowError("No node or arc in the graph matches that.")
        ends = _ends(graph, things)
        found = [_unexplained(thing, ends) for thing in things]
        for index, *fields, props in _claims(db, things, ends):
            claim = dict(zip(Claim.model_fields, [*fields, json.loads(props)], strict=True))
            found[index].claims.append(Claim(**claim))
            found[index].note = None
        _add_merges(db, found)
    return found


def _find_by_source_key(
    db: Database, state_folder: StateFolder, state: State, entity: str, values: Mapping[str, object]
) -> list[int]:
    """Find the nodes to which a source gives these values, although a merge or a correction gave them others.

    Reads: now_aliases. Makes: the tables of `open_known`.
    """
    if RESOLUTION not in state or not values:
        return []
    open_known(db, state_folder, state)
    [members] = find_nodes(db, [(entity, SourceKey.of(None, values))])
    load(db, "found_members", "id BIGINT", ((member,) for member in members))
    merged = "SELECT DISTINCT coalesce(canonical, id) FROM found_members LEFT JOIN now_aliases ON alias = id"
    return [node for (node,) in db.execute(merged).fetchall()]


def _add_merges(db: Database, found: list[Provenance]) -> None:
    """Reads: asked_nodes, now_merges."""
    for index, left, right, method, score, evidence in db.execute(
        "SELECT n, left_key, right_key, method, score, evidence FROM asked_nodes JOIN now_merges USING (id) "
        "ORDER BY n, score DESC NULLS FIRST, left_key, right_key"
    ).fetchall():
        details = json.loads(evidence) if method == BY_MATCH else {"note": evidence or ""}
        found[index].merges.append(Merge(left=left, right=right, method=method, score=score, **details))
    for each in found:
        each.members = sorted({key for merge in each.merges for key in (merge.left, merge.right)})


def _matching(
    graph: Graph, entity: str, values: Mapping[str, object], ids: list[int], arcs: bool, limit: int
) -> list[dict[str, Any]]:
    labels = [row["label"] for row in graph.rows("CALL db.labels()") if not row["label"].startswith("_")]
    if entity not in labels:
        raise UsageError(f'The graph has no entity "{entity}". {suggest(entity, labels)}')
    tests = [f"toStringOrNull(n[$names[{index}]]) = $texts[{index}]" for index in range(len(values))]
    around = "COLLECT { MATCH (n)-[r]-() RETURN r LIMIT $limit }" if arcs else "[]"
    return graph.rows(
        f"MATCH (n:{escaped(entity)}) WHERE ({' AND '.join(tests) or 'true'}) OR n._id IN $ids "
        f"WITH n LIMIT $limit RETURN n, {around}",
        names=list(values),
        texts=[
            normalize("NFC", value) if isinstance(value, str) else json.dumps(value)
            for value in values.values()
        ],
        ids=ids,
        limit=limit,
    )


def _elements(value: object) -> Iterator[Node | Relationship]:
    match value:
        case Node() | Relationship():
            yield value
        case Path():
            yield from value.nodes
            yield from value.relationships
        case dict() | list():
            for item in value.values() if isinstance(value, dict) else value:
                yield from _elements(item)


def _ends(graph: Graph, things: list[Node | Relationship]) -> dict[str, list[Node]]:
    """Fetch the ends of each arc. A query that returns only an arc does not send its ends' properties."""
    ids = [thing.element_id for thing in things if isinstance(thing, Relationship)]
    found = graph.stream("MATCH (s)-[r]->(o) WHERE elementId(r) IN $ids RETURN elementId(r), [s, o]", ids=ids)
    return {arc: nodes for arc, nodes in found}  # noqa: C416


def _caption(node: Node) -> str:
    entity = node.get("specialization") or ":".join(sorted(label for label in node.labels if label[0] != "_"))
    text = next((node[name] for name in _CAPTIONS if name in node), next(iter(plain(node).values()), ""))
    return f'{entity or "node"} "{str(text)[:80]}"'


def _unexplained(thing: Node | Relationship, ends: dict[str, list[Node]]) -> Provenance:
    is_loaded = "_id" in thing or "_key" in thing
    note = "No dataset asserts it any more." if is_loaded else "gbsflow did not write it."
    if isinstance(thing, Node):
        return Provenance(kind="node", caption=_caption(thing), properties=plain(thing), note=note)
    start, end = ends[thing.element_id]
    if is_loaded and thing.type == "follows" and "TimePoint" in start.labels:
        note = "It follows from the order of the time nodes."
    caption = f"{_caption(start)} -{thing.type}-> {_caption(end)}"
    return Provenance(kind="arc", caption=caption, properties=plain(thing), note=note)


def _claims(
    db: Database, things: list[Node | Relationship], ends: dict[str, list[Node]]
) -> list[tuple[Any, ...]]:
    """Find the claims behind each node and arc.

    Reads: now_claimed_*, now_aliases. Makes: asked_nodes, asked_arcs.
    """
    nodes = [(index, thing.get("_id")) for index, thing in enumerate(things) if isinstance(thing, Node)]
    arcs = [
        (index, *(end.get("_id") for end in ends[thing.element_id]), thing.type, thing.get("_key"))
        for index, thing in enumerate(things)
        if isinstance(thing, Relationship)
    ]
    load(db, "asked_nodes", "n INTEGER, id BIGINT", nodes)
    load(db, "asked_arcs", "n INTEGER, subject BIGINT, object BIGINT, type VARCHAR, key BIGINT", arcs)
    return db.execute(
        f"""
        WITH claims AS (
            SELECT n, dataset, rank, place, props
            FROM now_claimed_nodes AS claim LEFT JOIN now_aliases ON alias = claim.id
            JOIN asked_nodes AS asked ON asked.id = coalesce(canonical, claim.id)
            UNION ALL
            SELECT n, dataset, rank, place, props
            FROM now_claimed_arcs AS claim
            LEFT JOIN now_aliases AS s ON s.alias = claim.subject
            LEFT JOIN now_aliases AS o ON o.alias = claim.object
            JOIN asked_arcs AS asked ON asked.subject = coalesce(s.canonical, claim.subject)
                 AND asked.object = coalesce(o.canonical, claim.object) AND asked.type = claim.type
            WHERE key = digest(props))
        SELECT n, claims.dataset, run, file, sheet, unit, place % {1 << POSITION_BITS}, props
        FROM claims JOIN now_claimed_origins AS origins
             ON origins.dataset = claims.dataset AND origin = place >> {POSITION_BITS}
        ORDER BY n, claims.rank, place
        """
    ).fetchall()
