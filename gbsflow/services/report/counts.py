"""Counts a dataset's nodes and arcs from its claims, without Neo4j."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from gbsflow.claims.model import ClaimsVersion, State, links_of
from gbsflow.claims.tables import open_claims
from gbsflow.common.sql import Database, scalar
from gbsflow.database.context import Context
from gbsflow.gbs import Schema

UNKNOWN = "(not loaded)"
"""The entity of an arc's end whose dataset is gone."""
MAX_PAIRS = 40
"""A diagram with more arrows than this sums up related entities."""


class EntityCount(NamedTuple):
    """The nodes of one entity. `own` is false if they only stand at the ends of the dataset's arcs."""

    entity: str
    nodes: int
    is_time: bool
    own: bool
    members: tuple["EntityCount", ...] = ()
    """The entities that it sums up, in a diagram too full to show them apart."""


class ArcCount(NamedTuple):
    """The number of arcs of one relationship between two entities."""

    subject: str
    relationship: str
    object: str
    arcs: int


class AttributeCoverage(NamedTuple):
    """How many nodes of an entity, or arcs of a relationship, have each attribute."""

    owner: str
    total: int
    filled: dict[str, int]
    empty: list[str]


class YearCount(NamedTuple):
    """The number of dates of one attribute that fall in one year."""

    series: str
    year: int
    dates: int


@dataclass(frozen=True)
class ClaimCounts:
    """The counts of one dataset's claims that the report shows."""

    nodes: int
    """The number of nodes that the dataset itself claims."""
    kinds: Sequence[EntityCount]
    pairs: Sequence[ArcCount]
    coverage: Sequence[AttributeCoverage]
    dated: Sequence[YearCount]
    merged: int
    """Nodes that the dataset says are the same as another."""


_ENDS = f"""
    CREATE TABLE ends AS
    SELECT id, arg_min(entity, rank) AS entity, count(instant) > 0 AS is_time, min(rank) < 0 AS own
    FROM (
        SELECT id, entity, instant, -1 AS rank FROM own_nodes
        UNION ALL
        SELECT id, entity, instant, rank FROM other_nodes
        WHERE id IN (SELECT unnest([subject, object]) FROM own_arcs))
    GROUP BY id;
    CREATE VIEW typed AS
    SELECT arc.*, coalesce(s.entity, '{UNKNOWN}') AS subject_entity, s.is_time AS from_time,
        coalesce(o.entity, '{UNKNOWN}') AS object_entity
    FROM own_arcs arc LEFT JOIN ends s ON s.id = arc.subject LEFT JOIN ends o ON o.id = arc.object"""

_KINDS = (
    "SELECT entity, count(*), bool_or(is_time), bool_or(own) FROM ends GROUP BY entity ORDER BY 2 DESC, 1"
)

# The chain of time points is in no claim: it is drawn when the graph is composed.
_PAIRS = """
    SELECT subject_entity, type, object_entity, count(*) FROM typed GROUP BY ALL
    UNION ALL
    SELECT entity, 'follows', entity, count(*) - 1 FROM own_nodes WHERE instant <> 0
    GROUP BY entity HAVING count(*) > 1
    ORDER BY 4 DESC, 1, 2, 3"""

# A date or entity attribute is an arc with a slot.
_COVERAGE = """
    WITH things AS (SELECT id, entity, props FROM own_nodes WHERE instant IS NULL),
    shapes AS (
        SELECT 1 AS kind, entity AS owner, json_keys(props) AS names, count(*) AS n FROM things GROUP BY ALL
        UNION ALL
        SELECT 2, type, json_keys(props), sum(n)
        FROM (SELECT type, props, count(*) AS n FROM own_arcs WHERE slot IS NULL GROUP BY ALL) GROUP BY ALL),
    filled AS (
        SELECT kind, owner, unnest(names) AS name, n FROM shapes
        UNION ALL
        SELECT 1, entity, slot, count(DISTINCT id) FROM own_arcs JOIN things ON id = subject
        WHERE slot IS NOT NULL GROUP BY entity, slot),
    totals AS (SELECT kind, owner, sum(n) AS total FROM shapes GROUP BY ALL)
    SELECT owner, total, name, sum(n) FROM filled JOIN totals USING (kind, owner)
    GROUP BY kind, owner, name, total ORDER BY kind, total DESC, owner, 4 DESC, name"""

_DATED = """
    WITH points AS (SELECT id, floor(instant / 10000)::BIGINT AS year FROM own_nodes WHERE instant <> 0),
    times AS (
        FROM points
        UNION ALL
        SELECT subject, floor(avg(year))::BIGINT FROM own_arcs JOIN points ON id = object
        WHERE subject IN (SELECT id FROM own_nodes WHERE instant = 0) GROUP BY subject)
    SELECT subject_entity, type, year, count(*) FROM typed JOIN times ON id = object
    WHERE from_time IS NOT true GROUP BY ALL ORDER BY ALL"""


def count_claims(context: Context, version: ClaimsVersion, state: State) -> ClaimCounts:
    """Count a dataset's nodes, arcs, attributes and dates.

    Reads: the dataset's claims as `own_nodes`, `own_arcs` and `own_same`, and the other datasets' as
    `other_nodes`. Makes: these views, `ends` and `typed`.
    """
    state_folder = context.state_folder
    others = [other for other in state.values() if other.dataset != version.dataset]
    is_current = state.get(version.dataset) == version and links_of(version.dataset) in state
    links = [state[links_of(version.dataset)]] if is_current else []
    schema = state_folder.schema(version.run)
    with context.duckdb(state_folder.folder(version.run)) as db:
        open_claims(db, "own", state_folder, [version, *links])
        open_claims(db, "other", state_folder, others)
        db.execute(_ENDS)
        kinds = [EntityCount(*row) for row in db.execute(_KINDS).fetchall()]
        pairs = [ArcCount(*row) for row in db.execute(_PAIRS).fetchall()]
        dated = db.execute(_DATED).fetchall()
        return ClaimCounts(
            sum(each.nodes for each in (version, *links)),
            *(_group_by_ancestor(schema, kinds, pairs) if len(pairs) > MAX_PAIRS else (kinds, pairs)),
            list(_count_coverage(db, schema)),
            [YearCount(f"{_owner(schema, entity, name)} {name}", *rest) for entity, name, *rest in dated],
            scalar(db, "SELECT count(DISTINCT alias) FROM own_same"),
        )


def _group_by_ancestor(
    schema: Schema, kinds: list[EntityCount], pairs: list[ArcCount]
) -> tuple[list[EntityCount], list[ArcCount]]:
    """Count each entity under its highest ancestor that is not abstract."""
    families = defaultdict(list)
    for kind in kinds:
        lineage = schema.entities[kind.entity].lineage if kind.entity in schema.entities else ()
        families[next((name for name in lineage if not schema.entities[name].abstract), kind.entity)].append(
            kind
        )
    summed: list[EntityCount] = []
    names: dict[str, str] = {}
    for name, members in families.items():
        if len(members) == 1:
            summed += members
        else:
            nodes, own = sum(kind.nodes for kind in members), any(kind.own for kind in members)
            summed.append(EntityCount(name, nodes, members[0].is_time, own, tuple(members)))
            names |= {kind.entity: name for kind in members}
    arcs: Counter[tuple[str, str, str]] = Counter()
    for subject, relationship, object_, count in pairs:
        arcs[names.get(subject, subject), relationship, names.get(object_, object_)] += count
    return summed, [ArcCount(*ends, count) for ends, count in arcs.most_common()]


def _owner(schema: Schema, entity: str, name: str) -> str:
    """The entity that declares an attribute, so that its sub-entities share one histogram."""
    attribute = schema.entities[entity].attributes.get(name) if entity in schema.entities else None
    return attribute.owner if attribute else entity


def _count_coverage(db: Database, schema: Schema) -> Iterator[AttributeCoverage]:
    """Count the values of each attribute. Reads: `own_nodes`, `own_arcs`."""
    for (owner, total), rows in groupby(db.execute(_COVERAGE).fetchall(), itemgetter(0, 1)):
        filled = {name: count for *_, name, count in rows}
        if entity := schema.entities.get(owner):
            # A functional relationship has a slot too.
            filled = {name: count for name, count in filled.items() if name in entity.attributes}
            empty = [name for name in entity.attributes if name not in filled]
        else:
            # A relationship's dates and entities are counted on its reified nodes, which are listed apart.
            attributes = schema.relationships[owner].attributes if owner in schema.relationships else {}
            empty = [name for name, each in attributes.items() if name not in filled and not each.is_arc]
        yield AttributeCoverage(owner, total, filled, empty)
