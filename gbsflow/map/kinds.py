"""Splits a rule's rows by the entity or relationship that each of them names."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeAlias

from gbsflow.gbs import Schema
from gbsflow.map.query import Query, record_problems
from gbsflow.map.rows import Rows
from gbsflow.map.values import text_of
from gbsflow.mapping.model import Value
from gbsflow.sql import listed, literal

Judge: TypeAlias = Callable[[Schema, str], tuple[str, str] | None]
"""The kind of violation, and its message, if a name cannot be used."""

Kinds: TypeAlias = dict[str, str]
"""The schema's name for each name as written."""


def by_kind(
    rows: Rows, query: Query, chosen: str | Value, judge: Judge, report: bool = True
) -> Iterator[tuple[str | None, Query]]:
    """The query's rows for each name that a rule comes to, and under None those with a bad one."""
    for kinds, part in by_likeness(rows, query, chosen, judge, lambda kind: kind, report):
        yield next(iter(kinds.values()), None), part


def by_likeness(
    rows: Rows,
    query: Query,
    chosen: str | Value,
    judge: Judge,
    likeness: Callable[[str], Hashable],
    report: bool = True,
) -> Iterator[tuple[Kinds, Query]]:
    """As `by_kind`, but names of one likeness come together. Rows with a bad name come with no kinds."""
    if isinstance(chosen, str):
        yield {chosen: chosen}, query
        return
    db, dataset = rows.bench.db, rows.bench.dataset
    choosing = query.continued(query.sql(), checked=False)
    text = text_of(rows, choosing, chosen, rows.spot)
    cells = [rows.cell(column, rows.spot, chosen.optional) for column in chosen.columns]
    if chosen.default is None and cells:
        problem = "'the cell that names the entity or relationship is empty. Fill it, or give a default.'"
        choosing.check(f"coalesce({', '.join(cells)}) IS NULL", "missing value", text.column, problem)
    kept = ", ".join(["place", "serial", "COLUMNS('^c[0-9]+$')", *query.computed])
    db.execute(
        f"CREATE OR REPLACE TABLE chosen AS SELECT {kept}, {text.sql} AS kind, "
        f"{choosing.problems()} AS problems FROM {choosing.sql()}"
    )
    if report:
        record_problems(db, "chosen")
    yield {}, query.continued("(SELECT * FROM chosen WHERE problems IS NOT NULL)")
    groups: defaultdict[Hashable, Kinds] = defaultdict(dict)
    names = db.execute("SELECT DISTINCT kind FROM chosen WHERE kind IS NOT NULL ORDER BY 1").fetchall()
    for (written,) in names:
        if (kind := dataset.mapping.rename.get(written, written)) is None:
            continue
        if not (found := judge(dataset.schema, kind)):
            groups[likeness(kind)][written] = kind
            continue
        if report:
            values = ", ".join(map(literal, (found[0], text.column, found[1])))
            db.execute(f"INSERT INTO violations SELECT place, {values} FROM {_naming([written])}")
        yield {}, query.continued(_naming([written]))
    for kinds in groups.values():
        yield kinds, query.continued(_naming(kinds))


def per_row(kinds: Kinds, text: Callable[[str], str]) -> str:
    """An expression for the `text` of each row's kind."""
    *others, (_, last) = kinds.items()
    cases = " ".join(f"WHEN {literal(written)} THEN {literal(text(kind))}" for written, kind in others)
    return f"CASE kind {cases} ELSE {literal(text(last))} END" if cases else literal(text(last))


def _naming(written: Iterable[str]) -> str:
    return f"(SELECT * EXCLUDE (problems) FROM chosen WHERE list_contains({listed(written)}, kind))"
