"""Reads the nodes on one side of a link rule, with their names and dates."""

import json
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from gbsflow.common.sql import Database, listed
from gbsflow.dates import read_date
from gbsflow.gbs import Schema
from gbsflow.mapping.links import Side
from gbsflow.reconcile.linking.evidence import LinkRecord, Years
from gbsflow.reconcile.paths import select_path


def read_records(db: Database, side: Side, datasets: Sequence[str], schema: Schema) -> list[LinkRecord]:
    """Read the side's named nodes, in an order that depends only on their content.

    Reads: known_nodes, known_arcs.
    """
    included = f"list_contains({listed(datasets)}, dataset)"
    members = (
        f"FROM known_nodes WHERE {included} AND list_contains({listed(schema.members(side.entity))}, entity)"
    )

    def follow(path: str | None, *, to_date: bool) -> dict[int, list[str]]:
        return _follow(db, f"SELECT id {members}", included, path, schema, to_date=to_date) if path else {}

    born, died = follow(side.born, to_date=True), follow(side.died, to_date=True)
    active = [follow(path, to_date=True) for path in side.active]
    kinds = follow(side.kind, to_date=False)

    records = []
    for node, claims in db.execute(
        f"SELECT id, list(props ORDER BY dataset) {members} GROUP BY id"
    ).fetchall():
        versions = [json.loads(claim) for claim in claims]
        values = {name: value for version in reversed(versions) for name, value in version.items()}
        texts = (str(version[name]) for name in side.names for version in versions if name in version)
        forms = tuple(dict.fromkeys(form for text in texts for form in text.splitlines() if form.strip()))
        if not forms or side.without in values:
            continue
        birth, death = _span_years(born.get(node, [])), _span_years(died.get(node, []))
        lived = f" ({birth or '?'} to {death or '?'})" if birth or death else ""
        records.append(
            LinkRecord(
                node,
                label=str(values.get(side.identifier, forms[0] + lived)),
                forms=forms,
                born=birth,
                died=death,
                active=tuple(_years(date) for dates in active for date in dates.get(node, [])),
                kinds=frozenset(kinds.get(node, [])),
                prominence=float(values.get(side.prominence, 0)),
            )
        )
    return sorted(records, key=lambda record: (record.label, record.node))


def _follow(
    db: Database, start: str, included: str, path: str, schema: Schema, *, to_date: bool
) -> dict[int, list[str]]:
    """Return the values at the end of a path, by the node at its start.

    Reads: the query `start`, known_nodes, known_arcs.
    """
    values = defaultdict(list)
    query = select_path(start, included, path, schema, ends_at_node=to_date)
    for origin, value in db.execute(f"{query} ORDER BY value").fetchall():
        values[origin].append(value)
    return values


@lru_cache(maxsize=4096)
def _years(name: str) -> Years:
    return Years(*read_date(name).years)


def _span_years(names: Sequence[str]) -> Years | None:
    years = [year for name in names for year in _years(name)]
    return Years(min(years), max(years)) if years else None
