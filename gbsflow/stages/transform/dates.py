"""Reads a mapping's dates, each distinct text once, and notes what the summary should say about them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gbsflow.claims.model import props
from gbsflow.common.sql import listed, literal, load
from gbsflow.dates import OPTIONS, DateColumn, DateError, HistoricalDate, is_no_date, read_column
from gbsflow.dates.cells import read_ranges, write_day, write_range
from gbsflow.mapping.meaning import kept_text_name
from gbsflow.mapping.model import Value
from gbsflow.mapping.yaml_file import YamlPath
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Rows, Workbench
from gbsflow.stages.transform.values import Text

_BETWEEN_CELLS = "\x1f"
_LISTED = 20
_FAR_YEARS = range(2200, 9999)
"""In a workbook, these are days of 1906 to 1927 that have lost their format. 9999 marks an open end."""
_LOOK_UP = "spelling VARCHAR, way VARCHAR, node BIGINT, props VARCHAR, problem VARCHAR, kept VARCHAR"


class Dated(NamedTuple):
    """Expressions for each row's date."""

    node: str
    arc_props: str
    given: str | None
    """Whether the row gives a date, or a text that is a violation. None for a constant."""
    kept: str
    """The unreadable text that is kept in place of a date."""


class _Reading(NamedTuple):
    spelling: str
    """The row's cell, or its cells with `_BETWEEN_CELLS` between them."""
    text: str
    date: HistoricalDate | DateError
    parts: Iterable[str]
    """The texts that were read as members of the column."""


def text_of_cells(rows: Rows, query: Query, value: Value, yaml_path: YamlPath) -> Text:
    """Add the cells of a date that has several columns to `query`, joined into one text."""
    cells = [rows.cell(name, yaml_path, value.optional) if name else "NULL" for name in value.date_cells]
    if value.missing:
        cells = [f"CASE WHEN NOT list_contains({listed(value.missing)}, {c}) THEN {c} END" for c in cells]
    filled = (f"replace(coalesce({cell}, ''), {literal(_BETWEEN_CELLS)}, ' ')" for cell in cells)
    joined = f"concat_ws({literal(_BETWEEN_CELLS)}, {', '.join(filled)})"
    text = query.column(f"nullif({joined}, {literal(_BETWEEN_CELLS * (len(cells) - 1))})")
    return Text(text, f"{text} IS NOT NULL", ", ".join(value.columns))


def look_up_dates(rows: Rows, query: Query, text: Text, value: Value, way: str, name: str) -> Dated:
    """Look up each row's time node for the attribute `name`. `way` gives the values of its date options.

    Reads: the rows of `query`. Makes: look-up tables, named by `bench.new_table`. Changes: date_notes.
    """
    bench, column = rows.bench, text.column or name
    dated = f"{query.sql()} WHERE {text.sql} IS NOT NULL"
    has_sheets = any(origin.sheet for origin in bench.staged.origins)
    found: list[tuple[object, ...]] = []
    notes: list[tuple[str, str, str, str | None]] = []
    written = bench.db.execute(f"SELECT {way}, list(DISTINCT {text.sql}) FROM {dated} GROUP BY 1").fetchall()
    for words, spellings in written:
        options = {option: word for word in words.split() for option in OPTIONS if word in OPTIONS[option]}
        readings, read = _read_spellings(spellings, value, options)
        assumed = _describe_assumptions(read, column)
        for spelling, shown, date, parts in _refuse_serials(readings) if has_sheets else readings:
            if isinstance(date, HistoricalDate):
                arc = props(text=shown, qualifier=date.qualifier)
                found.append((spelling, words, bench.times.node_for(date), arc, None, None))
                if assumed:
                    notes += [(spelling, words, assumed[part], None) for part in parts if part in assumed]
            elif is_no_date(shown):
                notes.append((spelling, words, f'rows that say "no date" in {column}', None))
            elif value.unreadable == "keep":
                found.append((spelling, words, None, None, None, shown))
                note = f"rows whose date in {column} cannot be read, and is kept in {kept_text_name(name)}"
                notes.append((spelling, words, note, f'column "{column}": {date}'))
            else:
                found.append((spelling, words, None, None, str(date), None))
    if notes:
        load(
            bench.db,
            noted := bench.new_table(),
            "spelling VARCHAR, way VARCHAR, note VARCHAR, why VARCHAR",
            notes,
        )
        bench.db.execute(
            f"INSERT INTO date_notes SELECT own.place, note, why FROM (FROM {dated}) AS own "
            f"JOIN {noted} ON spelling = {text.sql} AND way = {way}"
        )
    load(bench.db, table := bench.new_table(), _LOOK_UP, found)
    on = {"spelling": text.sql, "way": way}
    node, arc_props, problem, kept, known = query.look_up(
        table, on, "node", "props", "problem", "kept", "way"
    )
    query.check(f"{problem} IS NOT NULL", "not a date", text.column, problem)
    has_no_date = f"{text.sql} IS NOT NULL AND ({known} IS NULL OR {kept} IS NOT NULL)"
    return Dated(node, arc_props, text.given and f"({text.given} AND NOT ({has_no_date}))", kept)


def _read_spellings(
    spellings: list[str], value: Value, options: dict[str, str]
) -> tuple[Iterator[_Reading], DateColumn]:
    if value.from_ or value.to:
        ends = {each: each.partition(_BETWEEN_CELLS)[::2] for each in spellings}
        ranges, column = read_ranges(ends.values(), options)
        return (_Reading(s, write_range(*cells), ranges[cells], cells) for s, cells in ends.items()), column
    texts = [write_day(*each.split(_BETWEEN_CELLS)) for each in spellings] if value.year else spellings
    column = read_column(texts, options)
    return (_Reading(s, t, column.dates[t], (t,)) for s, t in zip(spellings, texts, strict=True)), column


def _refuse_serials(readings: Iterable[_Reading]) -> Iterator[_Reading]:
    for reading in readings:
        if any(len(part) == 4 and part.isdecimal() and int(part) in _FAR_YEARS for part in reading.parts):
            problem = (
                f'"{reading.text}" looks like a spreadsheet\'s serial number. Format the cell as a date, '
                'or add "AD" if it is a year.'
            )
            yield reading._replace(date=DateError(problem))
        else:
            yield reading


def _describe_assumptions(read: DateColumn, column: str) -> dict[str, str]:
    """Return the summary's note for each text that has two readings."""
    notes: dict[str, str] = {}
    for (option, reading, is_shown), texts in read.assumed.items():
        why = "as the column's other dates show" if is_shown else "the default"
        note = f'rows with a date such as "{min(texts)}" in {column}, read as `{option}: {reading}` ({why})'
        notes |= dict.fromkeys(texts, note)
    return notes


def summarise_dates(bench: Workbench) -> list[str]:
    """Count the noted rows in the summary's notes, and return warnings that list the unreadable dates.

    Reads: date_notes.
    """
    counts = "SELECT note, count(DISTINCT place) FROM date_notes GROUP BY note ORDER BY note"
    bench.staged.notes |= dict(bench.db.execute(counts).fetchall())
    kept = bench.db.execute(
        "SELECT min(place) AS first, why, count(DISTINCT place), count(*) OVER () FROM date_notes "
        f"WHERE why IS NOT NULL GROUP BY why ORDER BY first, why LIMIT {_LISTED}"
    ).fetchall()
    warnings = [
        f"{bench.staged.at(place)}, {why} The text is kept{f', in {rows:,} rows' if rows > 1 else ''}."
        for place, why, rows, _ in kept
    ]
    if kept and (more := kept[0][3] - len(kept)):
        warnings.append(f"{more:,} more texts that are not dates are kept. The notes name their property.")
    return warnings
