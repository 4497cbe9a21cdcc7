"""Wraps a SELECT query so that it can be counted and paged.

The query is only scanned, not parsed: endpoints predefine prefixes and add syntax that a parser would refuse.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

from gbsflow.errors import GbsflowError

_TOKEN = re.compile(
    r"""
    (?P<comment>\#[^\n]*)
    | \"{3}(?:\\.|[^\\])*?\"{3} | '{3}(?:\\.|[^\\])*?'{3} | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*'
    | <[^<>"{}|^`\\\s]*>
    | [?$]\w+ | (?:[\w:.%-]|\\.)+ | \S
    """,
    re.VERBOSE | re.DOTALL,
)
COUNT = "gbsflow_rows"


@dataclass(frozen=True)
class Select:
    """A SELECT query, split into the parts from which its counting and paging queries are built."""

    prologue: str
    dataset: str
    """The FROM clauses, which a subquery may not have."""
    body: str
    variables: tuple[str, ...]

    def count(self) -> str:
        distinct = f"SELECT DISTINCT * WHERE {{ {{\n{self.body}\n}} }}"
        return f"{self.prologue}SELECT (COUNT(*) AS ?{COUNT}) {self.dataset} WHERE {{ {{ {distinct} }} }}"

    def page(self, offset: int, limit: int, *, sort_inside: bool = False) -> str:
        """Build the query for one page.

        `sort_inside` sorts in a subquery, which Virtuoso does not limit. It is not the default, because
        SPARQL does not promise that a subquery's order is kept.
        """
        # Without a total order, one row may be on two pages and another on none.
        order = " ".join(f"?{name}" for name in self.variables)
        rows = f"WHERE {{ {{\n{self.body}\n}} }}\nORDER BY {order}"
        if sort_inside:
            query = f"SELECT * {self.dataset} WHERE {{ {{ SELECT DISTINCT * {rows} }} }}"
        else:
            query = f"SELECT DISTINCT * {self.dataset} {rows}"
        return f"{self.prologue}{query} LIMIT {limit} OFFSET {offset}"


def scan_query(query: str, name: str) -> Select:
    """Split a SELECT query into its parts. `name` names the query in an error."""
    tokens = [token for token in _TOKEN.finditer(query) if not token["comment"]]
    words = [token[0].upper() for token in tokens]
    start = 0
    while start < len(words) and words[start] in ("BASE", "PREFIX"):
        start += 2 if words[start] == "BASE" else 3
    if words[start : start + 1] != ["SELECT"] or "{" not in words:
        raise GbsflowError(f'The query "{name}" is not a SELECT query, the only kind that gives a table.')

    variables, depth, end = [], 0, start
    for end in range(start, len(words)):
        depth += {"(": 1, ")": -1}.get(words[end], 0)
        if depth == 0 and words[end] in ("FROM", "WHERE", "{"):
            break
        if _is_variable(words[end]) and (depth == 0 or (depth == 1 and words[end - 1] == "AS")):
            variables.append(tokens[end][0][1:])
    variables = variables or [token[0][1:] for token in tokens if _is_variable(token[0])]
    pattern = next((index for index in range(end, len(words)) if words[index] in ("WHERE", "{")), None)
    if not variables or pattern is None:
        raise GbsflowError(f'The query "{name}" selects no variable, or a bracket in it is not closed.')

    cuts = [0, *(tokens[index].start() for index in (start, end, pattern)), len(query)]
    prologue, projection, dataset, rest = (query[a:b] for a, b in pairwise(cuts))
    return Select(prologue, dataset, projection + rest, tuple(dict.fromkeys(variables)))


def _is_variable(token: str) -> bool:
    return len(token) > 1 and token[0] in "?$"
