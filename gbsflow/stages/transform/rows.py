"""The staged rows that a rule reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import duckdb

from gbsflow.claims.times import Times
from gbsflow.common.invisible import INVISIBLE
from gbsflow.common.sql import Database, listed, literal, parquet
from gbsflow.errors import GbsflowError, suggest
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.model import Condition, NodeRule, Reference, Rule, Value, as_value
from gbsflow.mapping.yaml_file import YamlPath
from gbsflow.names.folding import fold
from gbsflow.stages.read.staged import Staged, StagedTable
from gbsflow.stages.transform.output import Output


@dataclass
class Workbench:
    """The database, dataset and output that all the rules of one run share."""

    db: Database
    dataset: Dataset
    staged: Staged
    output: Output
    times: Times = field(default_factory=Times)
    missing_columns: list[GbsflowError] | None = None
    """If this is a list, a missing column is added to it and is read as empty, so that all rules are seen."""
    _numbers: Iterator[int] = field(default_factory=count)

    @cached_property
    def has_invisible_constants(self) -> bool:
        return bool(INVISIBLE.search(self.dataset.mapping.model_dump_json()))

    def new_table(self) -> str:
        return f"t{next(self._numbers)}"

    def mentions(self, node_rule: str) -> str:
        """Name the table of a node rule's mentions: each row's serial, place, id and source_id."""
        return f"mentions{list(self.dataset.mapping.nodes).index(node_rule)}"


class Rows:
    """A rule's tables, less the rows that a skip rule or its own `where` leaves out."""

    def __init__(self, bench: Workbench, rule: Rule, yaml_path: YamlPath) -> None:
        self.bench = bench
        self.yaml_path = yaml_path
        self.tables = self._find(rule.table, rule.optional)
        self.columns = {key: name for table in self.tables for key, name in table.columns.items()}
        self.files = [file for table in self.tables for file in table.files]
        self.condition = " AND ".join(self._meets(*pair) for pair in rule.where.items()) or "true"
        if isinstance(rule, NodeRule) and not self.files:
            self._check_header(rule)

    def sql(self) -> str:
        """Return a subquery for the rows.

        Reads, when it runs: the staged files, skipped.
        """
        unskipped = " AND place NOT IN (SELECT place FROM skipped)" if self.bench.dataset.mapping.skip else ""
        return f"(SELECT * FROM {parquet(*self.files)} WHERE {self.condition}{unskipped})"

    def cell(self, column: str, yaml_path: YamlPath | None = None, optional: bool = False) -> str:
        """An expression for a column's text."""
        return self._first_filled([column], yaml_path, Value(column=column, optional=optional))

    def cells(self, value: Value, yaml_path: YamlPath | None = None) -> list[str]:
        """Expressions for the text of each of a value's `columns`."""
        return [self._first_filled(value.choices or [column], yaml_path, value) for column in value.columns]

    def may_have_invisibles(self) -> bool:
        """Whether the mapping, or a column read so far, may hold odd spaces or invisible characters."""
        return self.bench.has_invisible_constants or any(t.invisible & t.read.keys() for t in self.tables)

    def _first_filled(self, names: Sequence[str], yaml_path: YamlPath | None, value: Value) -> str:
        known = self.bench.staged.columns
        for table in self.tables:
            table.read |= {fold(name): name for name in names}
            if not value.optional:
                table.needs.add(tuple(map(fold, names)))
        with_rows = {key for table in self.tables if table.files for key in table.columns}
        keys = (next((k for k in (known.get(n), known.get(fold(n))) if k in with_rows), None) for n in names)
        if cells := list(filter(None, keys)):
            firsts = (
                f"CASE WHEN NOT list_contains({listed(value.missing)}, nfc_normalize({c})) THEN {c} END"
                for c in cells[:-1]
            )
            text = f"coalesce({', '.join([*firsts, cells[-1]])})" if len(cells) > 1 else cells[0]
            if any(table.wrapped for table in self.tables) and "\n" not in (value.split or ""):
                text = f"replace({text}, chr(10) || ' ', ' ')"
            return f"nfc_normalize({text})"
        if not value.optional and self.columns and not any(known.get(fold(n)) in self.columns for n in names):
            if self.bench.missing_columns is None:
                raise self._missing(names, yaml_path)
            self.bench.missing_columns.append(self._missing(names, yaml_path))
        return "NULL::VARCHAR"

    def _missing(self, names: Sequence[str], yaml_path: YamlPath | None) -> GbsflowError:
        known, column = self.bench.staged.columns, names[0]
        tables = ", ".join(table.name for table in self.tables[:3])
        hint = suggest(column, self.columns.values())
        if known.get(fold(f"{column} (2)")) in self.columns:
            hint = f'The header has it more than once: write "{column} (1)" or "{column} (2)".'
        elif not hint.endswith("?"):
            hint += " If the source may lack it, write {column: ..., optional: true}."
            if self.bench.staged.has_header_option:
                hint += " If the header is on another row, set the option `header`."
        quoted = " or ".join(f'"{name}"' for name in names)
        return self.refuse(f"there is no column {quoted} in {tables}. {hint}", yaml_path)

    def regex(self, pattern: str, yaml_path: YamlPath | None = None) -> str:
        try:
            self.bench.db.execute(f"SELECT regexp_matches('', {literal(pattern)})").fetchall()
        except duckdb.Error as error:
            cause = str(error).partition(": ")[2].splitlines()[0]
            raise self.refuse(f"{pattern} is not a regular expression (RE2): {cause}.", yaml_path) from None
        return literal(pattern)

    def refuse(self, problem: str, yaml_path: YamlPath | None = None) -> GbsflowError:
        return GbsflowError(f"{self.bench.dataset.lines.at(yaml_path or self.yaml_path)}: {problem}")

    def _check_header(self, rule: NodeRule) -> None:
        """Refuse a header with none of the rule's columns.

        Otherwise a stray line, such as a server's error message, would look like a table that was emptied.
        """
        values = [as_value(given) for given in rule.attributes.values() if not isinstance(given, Reference)]
        needed = [value for value in values if value.columns and not value.optional]
        wanted = [column for value in needed for column in value.choices or value.columns]
        if wanted and set(map(fold, wanted)).isdisjoint(map(fold, self.columns.values())):
            self.cells(needed[0])

    def _find(self, names: Sequence[str], optional: bool) -> list[StagedTable]:
        tables = self.bench.staged.tables
        for name in names:
            if fold(name) not in tables and not optional:
                hint = suggest(name, (table.name for table in tables.values()))
                raise self.refuse(f'the source has no table "{name}". {hint}')
        return [tables[key] for key in dict.fromkeys(map(fold, names or tables)) if key in tables]

    def _meets(self, column: str, condition: Condition) -> str:
        yaml_path = (*self.yaml_path, "where", column)
        cell = f"coalesce({self.cell(column, yaml_path)}, '')"
        tests = []
        if condition.is_ is not None:
            tests.append(f"list_contains({listed(condition.is_)}, {cell})")
        if condition.not_ is not None:
            tests.append(f"NOT list_contains({listed(condition.not_)}, {cell})")
        if condition.empty is not None:
            tests.append(f"({cell} = '') = {condition.empty}")
        if condition.matches is not None:
            tests.append(f"regexp_full_match({cell}, {self.regex(condition.matches, yaml_path)})")
        return " AND ".join(tests) or f"{cell} = ''"
