"""Splits a rule's rows by the entity or relationship that each of them names."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from gbsflow.gbs import Schema
from gbsflow.map.query import Query, record_problems
from gbsflow.map.rows import Rows
from gbsflow.map.values import text_of
from gbsflow.mapping.model import Value
from gbsflow.sql import literal

Judge: TypeAlias = Callable[[Schema, str], tuple[str, str] | None]
"""The kind of violation, and its message, if a name cannot be used."""


def by_kind(
    rows: Rows, query: Query, chosen: str | Value, judge: Judge, report: bool = True
) -> Iterator[tuple[str | None, Query]]:
    """The query's rows for each name that a rule comes to, and under None those with a bad one."""
    if isinstance(chosen, str):
        yield chosen, query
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
    yield None, query.continued("(SELECT * FROM chosen WHERE problems IS NOT NULL)")
    names = db.execute("SELECT DISTINCT kind FROM chosen WHERE kind IS NOT NULL ORDER BY 1").fetchall()
    for (written,) in names:
        source = f"(SELECT * EXCLUDE (kind, problems) FROM chosen WHERE kind = {literal(written)})"
        if (kind := dataset.mapping.rename.get(written, written)) is None:
            continue
        found = judge(dataset.schema, kind)
        if found and report:
            values = ", ".join(map(literal, (found[0], text.column, found[1])))
            db.execute(f"INSERT INTO violations SELECT place, {values} FROM {source}")
        yield None if found else kind, query.continued(source)
