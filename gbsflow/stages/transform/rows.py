"""The staged rows that a rule reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count

import duckdb

from gbsflow.common.sql import Database, listed, literal, parquet
from gbsflow.errors import GbsflowError, suggest
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.model import Condition, NodeRule, Reference, Rule, as_value
from gbsflow.mapping.yaml_file import YamlPath
from gbsflow.names.folding import fold
from gbsflow.stages.read.staged import Staged, StagedTable
from gbsflow.stages.transform.output import Output
from gbsflow.stages.transform.times import Times


@dataclass
class Workbench:
    """The database, dataset and output that all the rules of one run share."""

    db: Database
    dataset: Dataset
    staged: Staged
    output: Output
    times: Times = field(default_factory=Times)
    _numbers: Iterator[int] = field(default_factory=count)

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

    def cell(
        self, column: str, yaml_path: YamlPath | None = None, optional: bool = False, by_line: bool = False
    ) -> str:
        """An expression for a column's text. Wrapped lines are joined, unless it is to be read `by_line`."""
        known = self.bench.staged.columns
        for table in [] if optional else self.tables:
            table.mapped.add(fold(column))
        with_rows = {key for table in self.tables if table.files for key in table.columns}
        for key in (known.get(column), known.get(fold(column))):
            if key in with_rows:
                joins = not by_line and any(table.wrapped for table in self.tables)
                return (
                    f"nfc_normalize(replace({key}, chr(10) || ' ', ' '))"
                    if joins
                    else f"nfc_normalize({key})"
                )
        if optional or not self.columns or known.get(fold(column)) in self.columns:
            return "NULL::VARCHAR"
        tables = ", ".join(table.name for table in self.tables[:3])
        hint = suggest(column, self.columns.values())
        if known.get(fold(f"{column} (2)")) in self.columns:
            hint = f'The header has it more than once: write "{column} (1)" or "{column} (2)".'
        elif not hint.endswith("?"):
            hint += " If the source may lack it, write {column: ..., optional: true}."
            if self.bench.staged.has_header_option:
                hint += " If the header is on another row, set the option `header`."
        raise self.refuse(f'there is no column "{column}" in {tables}. {hint}', yaml_path)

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
        wanted = [column for value in values if not value.optional for column in value.columns]
        if wanted and set(map(fold, wanted)).isdisjoint(map(fold, self.columns.values())):
            self.cell(wanted[0])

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
