"""Splits a rule's rows by the entity or relationship that each of them names."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeAlias

from gbsflow.common.sql import listed, literal
from gbsflow.gbs import Schema
from gbsflow.mapping.model import Value
from gbsflow.stages.transform.query import Query, record_problems
from gbsflow.stages.transform.rows import Rows
from gbsflow.stages.transform.values import text_of

NameCheck: TypeAlias = Callable[[Schema, str], tuple[str, str] | None]
"""The kind of violation, and its message, if a name cannot be used."""

Kinds: TypeAlias = dict[str, str]
"""The schema's name for each name as written."""


def split_by_kind(
    rows: Rows, query: Query, chosen: str | Value, check_name: NameCheck, report: bool = True
) -> Iterator[tuple[str | None, Query]]:
    """Yield a query for each entity or relationship that the rows name, with None for an invalid name.

    Makes: chosen, which the queries read. Changes: violations, if `report` is true.
    """
    for kinds, part in split_by_group(rows, query, chosen, check_name, lambda kind: kind, report):
        yield next(iter(kinds.values()), None), part


def split_by_group(
    rows: Rows,
    query: Query,
    chosen: str | Value,
    check_name: NameCheck,
    group_of: Callable[[str], Hashable],
    report: bool = True,
) -> Iterator[tuple[Kinds, Query]]:
    """Yield a query for each group of names, as `group_of` forms them. Invalid names get empty `Kinds`.

    Makes: chosen, which the queries read. Changes: violations, if `report` is true.
    """
    if isinstance(chosen, str):
        yield {chosen: chosen}, query
        return
    db, dataset = rows.bench.db, rows.bench.dataset
    # The names come from the bare rows, which spares the query's own look-ups a pass.
    bare = _with_kind(rows, Query(rows.sql()), chosen)
    names = db.execute(
        f"SELECT kind, bool_or(problems IS NOT NULL) FROM {bare} GROUP BY 1 ORDER BY 1"
    ).fetchall()
    parts: list[tuple[Kinds, str]] = []
    if any(has_problems for _, has_problems in names):
        parts.append(({}, "problems IS NOT NULL"))
        if report:
            record_problems(db, bare)
    groups: defaultdict[Hashable, Kinds] = defaultdict(dict)
    for written, _ in names:
        if (kind := dataset.mapping.rename.get(written, written)) is None:
            continue
        if not (found := check_name(dataset.schema, kind)):
            groups[group_of(kind)][written] = kind
            continue
        if report:
            values = ", ".join(map(literal, (found[0], ", ".join(chosen.columns) or None, found[1])))
            db.execute(f"INSERT INTO violations SELECT place, {values} FROM {bare} WHERE {_among([written])}")
        parts.append(({}, _among([written])))
    parts += [(kinds, _among(kinds)) for kinds in groups.values()]
    source = _with_kind(rows, query, chosen)
    if len(parts) > 1:
        db.execute(f"CREATE OR REPLACE TABLE chosen AS FROM {source}")
        source = "chosen"
    for kinds, where in parts:
        yield kinds, query.continued(f"(SELECT * EXCLUDE (problems) FROM {source} WHERE {where})")


def per_row(kinds: Kinds, text: Callable[[str], str]) -> str:
    """An expression for the `text` of each row's kind."""
    *others, (_, last) = kinds.items()
    cases = " ".join(f"WHEN {literal(written)} THEN {literal(text(kind))}" for written, kind in others)
    return f"CASE kind {cases} ELSE {literal(text(last))} END" if cases else literal(text(last))


def holds_per_row(kinds: Kinds, test: Callable[[str], bool]) -> str:
    """An expression for whether each row's kind passes a `test`."""
    matching = [written for written, kind in kinds.items() if test(kind)]
    return _among(matching) if 0 < len(matching) < len(kinds) else str(bool(matching))


def _with_kind(rows: Rows, query: Query, chosen: Value) -> str:
    """The query's rows, each with its `kind` and the `problems` of naming that."""
    choosing = query.continued(query.sql(), checked=False)
    text = text_of(rows, choosing, chosen, rows.yaml_path)
    cells = rows.cells(chosen, rows.yaml_path)
    if chosen.default is None and cells:
        problem = "'the cell that names the entity or relationship is empty. Fill it, or give a default.'"
        choosing.check(f"coalesce({', '.join(cells)}) IS NULL", "missing value", text.column, problem)
    kept = ", ".join(["place", "serial", "COLUMNS('^c[0-9]+$')", *query.computed])
    return f"(SELECT {kept}, {text.sql} AS kind, {choosing.problems()} AS problems FROM {choosing.sql()})"


def _among(written: Iterable[str]) -> str:
    return f"list_contains({listed(written)}, kind)"
