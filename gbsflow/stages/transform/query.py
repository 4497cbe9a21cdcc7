"""The query of one rule, built up column by column, with the checks that its rows must pass."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from gbsflow.common.sql import Database, literal

_COMPUTED = re.compile(r"\bv\d+\b")


@dataclass
class Query:
    source: str
    """A table or subquery with the columns `place` and `serial`."""
    _names: dict[str, str] = field(default_factory=dict)
    _depths: dict[str, int] = field(default_factory=dict)
    _columns: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    _steps: defaultdict[int, list[tuple[str, str]]] = field(default_factory=lambda: defaultdict(list))
    _checks: list[tuple[str, str]] = field(default_factory=list)

    def column(self, expression: str) -> str:
        """Name an expression, so that it is computed once."""
        if expression not in self._names:
            name, depth = self._declare(expression)
            self._columns[depth].append(f"{expression} AS {name}")
        return self._names[expression]

    def each(self, items: str) -> str:
        """Repeat each row for the items of a list. A row with none stays, once."""
        expression = f"unnest(CASE WHEN len({items}) > 0 THEN {items} ELSE [NULL] END)"
        if expression not in self._names:
            name, depth = self._declare(expression)
            self._steps[depth].append((f"{expression} AS {name}", ""))
        return self._names[expression]

    def look_up(self, table: str, on: dict[str, str], *wanted: str) -> list[str]:
        """Left-join a table whose columns `on` equal the given expressions, and name its `wanted` columns."""
        equal = " AND ".join(f"other.{column} = own.{value}" for column, value in on.items())
        join = f"LEFT JOIN {table} AS other ON {equal}"
        keys = [f"{join} {column}" for column in wanted]
        if keys[0] not in self._names:
            declared = [self._declare(key, uses=equal) for key in keys]
            columns = ", ".join(f"other.{c} AS {name}" for c, (name, _) in zip(wanted, declared, strict=True))
            self._steps[declared[0][1]].append((columns, join))
        return [self._names[key] for key in keys]

    def check(self, fails: str, kind: str, column: str | None, message: str) -> None:
        """Rows for which `fails` is true are violations. `message` is an expression."""
        found = f"{{kind: {literal(kind)}, field: {literal(column)}, message: {message}}}"
        self._checks.append((fails, found))

    def problems(self) -> str:
        """An expression for the list of a row's violations, or NULL."""
        if not self._checks:
            return "NULL::STRUCT(kind VARCHAR, field VARCHAR, message VARCHAR)[]"
        each = ", ".join(f"CASE WHEN {fails} THEN {found} END" for fails, found in self._checks)
        any_fails = " OR ".join(f"({fails})" for fails, _ in self._checks)
        return f"CASE WHEN {any_fails} THEN list_filter([{each}], lambda p: p IS NOT NULL) END"

    def sql(self) -> str:
        query = self.source
        for depth in sorted({*self._columns, *self._steps}):
            if columns := self._columns[depth]:
                query = f"(SELECT *, {', '.join(columns)} FROM {query})"
            for added, join in self._steps[depth]:
                query = f"(SELECT own.*, {added} FROM {query} AS own {join})"
        return query

    @property
    def computed(self) -> list[str]:
        return list(self._depths)

    def continued(self, source: str, checked: bool = True) -> "Query":
        """Start a query from this one, over rows that already have its `computed` columns."""
        checks = list(self._checks) if checked else []
        return Query(source, dict(self._names), dict(self._depths), _checks=checks)

    def _declare(self, expression: str, uses: str | None = None) -> tuple[str, int]:
        used = _COMPUTED.findall(uses or expression)
        name = self._names[expression] = f"v{len(self._names)}"
        self._depths[name] = 1 + max((self._depths.get(other, 0) for other in used), default=0)
        return name, self._depths[name]


def record_problems(db: Database, table: str) -> None:
    """Record the `problems` column that `Query.problems` filled.

    Reads: the table `table`. Changes: violations.
    """
    found = f"SELECT place, unnest(problems, recursive := true) FROM {table} WHERE problems IS NOT NULL"
    db.execute(f"INSERT INTO violations {found}")
