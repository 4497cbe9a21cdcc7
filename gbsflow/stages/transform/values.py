"""A mapping's values as SQL: columns, constants, templates, splitting and value tables."""

from dataclasses import dataclass

from gbsflow.common.sql import listed, literal, load, scalar
from gbsflow.mapping.model import Value
from gbsflow.mapping.yaml_file import YamlPath
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Rows

_TRIMMED = r"regexp_replace(item, '^[\s\pZ]+|[\s\pZ]+$', '', 'g')"


@dataclass(frozen=True)
class Text:
    """A value's text for each row."""

    sql: str
    given: str | None
    """Whether the row says anything here, readable or not. None for a constant."""
    column: str | None
    """What the user calls it."""


def text_of(rows: Rows, query: Query, value: Value, yaml_path: YamlPath) -> Text:
    """Add a mapping's value to `query`, and return the expressions for its text."""
    column = " or ".join(value.choices) or ", ".join(value.columns) or None
    cells = dict(zip(value.columns, rows.cells(value, yaml_path), strict=True))
    parts = [cells[part] if named else literal(part) for named, part in value.parts]
    joined = " || ".join(parts)
    # A staged cell is never the empty text.
    text = query.column(joined if value.columns else f"nullif({joined or literal('')}, '')")
    if value.split:
        items = f"list_transform(string_split({text}, {literal(value.split)}), lambda item: {_TRIMMED})"
        text = query.each(query.column(f"list_filter({items}, lambda item: item <> '')"))
    if value.missing:
        text = query.column(f"CASE WHEN NOT list_contains({listed(value.missing)}, {text}) THEN {text} END")
    given = f"{text} IS NOT NULL"
    if len(value.columns) > 1 and not value.missing:
        given = f"coalesce({', '.join(cells.values())}) IS NOT NULL"
    if value.pattern is not None:
        text = _extract(rows, query, text, rows.regex(value.pattern, yaml_path), column)
    if value.case:
        text = query.column(f"{value.case}({text})")
    if value.values is not None:
        text, dropped = _translate(rows, query, text, value, column)
        given = f"({given} AND NOT {dropped})"
    if value.default is not None:
        text = query.column(f"CASE WHEN {given} THEN {text} ELSE {literal(value.default)} END")
    return Text(text, given if value.columns else None, column)


def _extract(rows: Rows, query: Query, text: str, pattern: str, column: str | None) -> str:
    message = f"quoted({text}) || ' does not match the pattern ' || {pattern} || '.'"
    query.check(f"NOT regexp_matches({text}, {pattern})", "pattern", column, message)
    # The probe's group takes the number 1 only if the pattern has no group of its own.
    probe = f"SELECT regexp_extract('x', '(?:' || {pattern} || '){{0}}(x)', 1) = 'x'"
    return query.column(
        f"nullif(regexp_extract({text}, {pattern}, {0 if scalar(rows.bench.db, probe) else 1}), '')"
    )


def _translate(rows: Rows, query: Query, text: str, value: Value, column: str | None) -> tuple[str, str]:
    """Return expressions for the text after its value table, and for whether the table drops it.

    Makes: a look-up table, named by `bench.new_table`.
    """
    named = value.values if isinstance(value.values, str) else None
    table = rows.bench.dataset.mapping.values[value.values] if isinstance(value.values, str) else value.values
    name = rows.bench.new_table()
    load(rows.bench.db, name, "old VARCHAR, new VARCHAR", (table or {}).items())
    old, new = query.look_up(name, {"old": text}, "old", "new")
    unlisted = f"({text} IS NOT NULL AND {old} IS NULL)"
    if value.others == "reject":
        which = f'the value table "{named}"' if named else "the value table"
        message = f"quoted({text}) || {literal(f' is not in {which}. Add it there, or set others: keep.')}"
        query.check(unlisted, "value not in table", column, message)
    if value.others == "keep":
        new = query.column(f"CASE WHEN {unlisted} THEN {text} ELSE {new} END")
    listed_as_nothing = f"({old} IS NOT NULL AND {new} IS NULL)"
    return new, f"({listed_as_nothing} OR {unlisted})" if value.others == "drop" else listed_as_nothing
