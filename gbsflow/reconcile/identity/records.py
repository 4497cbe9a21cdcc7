"""Turns the nodes that an identity rule covers into records for the matcher."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gbsflow.claims.derived import digest
from gbsflow.common.sql import Database, listed, literal, scalar
from gbsflow.gbs import Schema
from gbsflow.mapping.identity import IdentityRule, attributes_of
from gbsflow.matching import Records
from gbsflow.reconcile.identity.keys import read_keys
from gbsflow.reconcile.paths import select_path

_LIFE_EVENTS = {"birth": re.compile("birth|born", re.I), "death": re.compile("death|died", re.I)}
_DESCRIBES = re.compile("name|title|label|value|term|heading", re.I)
_KEY_SAMPLE = 20


@dataclass(frozen=True)
class Rule:
    """An identity rule with the schema of the mapping that states it."""

    stated: IdentityRule
    schema: Schema
    fingerprint: str
    """Changes with the rule, its schema and gbsflow's own code."""

    @property
    def included(self) -> str:
        """The SQL condition that a claim comes from one of the rule's datasets."""
        return f"list_contains({listed(self.stated.datasets)}, dataset)" if self.stated.datasets else "true"

    @property
    def members(self) -> str:
        """The query for the claims of known_nodes about the rule's nodes."""
        entities = listed(sorted(self.schema.members(self.stated.entity)))
        return f"FROM known_nodes WHERE list_has_any(label_list(labels), {entities}) AND {self.included}"

    @property
    def dates(self) -> dict[str, str]:
        """The matcher's kind for each date attribute: "birth", "death" or "date"."""
        attributes = attributes_of(self.schema, self.stated.entity)
        return {
            name: next((kind for kind, words in _LIFE_EVENTS.items() if words.search(name)), "date")
            for name, attribute in attributes.items()
            if attribute.datatype == "date"
        }

    @property
    def ordered(self) -> list[tuple[str, str]]:
        """The pairs of dates of which the first cannot come after the second."""
        births, deaths = (
            [name for name, kind in self.dates.items() if kind == event] for event in _LIFE_EVENTS
        )
        return list(dict.fromkeys([*self.stated.ordered, *((b, d) for b in births for d in deaths)]))


def find_local_keys(db: Database, rule: Rule) -> set[str]:
    """Name the attributes that hold nothing but each source's own numbering of its records.

    Such an attribute is the whole key in every dataset that has it, and is no name or title. Two nodes always
    differ in it, so it is neither evidence nor a conflict.

    Reads: known_nodes, known_arcs, known_ids.
    """
    sampled = db.execute(f"SELECT min(id, {_KEY_SAMPLE}) FROM ({rule.members}) GROUP BY dataset").fetchall()
    keyed = defaultdict(set)
    for key in read_keys(db, (node for (nodes,) in sampled for node in nodes)).values():
        if len(key.values) == 1:
            keyed[key.values[0][0]].add(key.dataset)
    return {
        name
        for name, datasets in keyed.items()
        if not _DESCRIBES.search(name)
        and name not in rule.stated.identifiers
        and not scalar(db, _select_is_used_elsewhere(rule, name, sorted(map(str, datasets))))
    }


def _select_is_used_elsewhere(rule: Rule, name: str, datasets: Sequence[str]) -> str:
    """Words in a key describe the thing, as a word's spelling does. So a key must have digits to be local."""
    value = f"(props ->> pointer({literal(name)}))"
    return f"""
        SELECT NOT coalesce(bool_and(list_contains({listed(datasets)}, dataset))
                            AND avg(regexp_matches({value}, '[0-9]')::INTEGER) > 0.5, false)
        FROM ({rule.members}) WHERE {value} IS NOT NULL"""


def gather_values(db: Database, rule: Rule, local_keys: set[str]) -> str:
    """List the compared values of a rule's nodes, and return a digest of all that the matcher will see.

    Reads: known_nodes, known_arcs. Makes: record_sources, record_values.
    """
    stated = rule.stated
    db.execute(
        "CREATE OR REPLACE TABLE record_sources AS "
        f"SELECT id, string_agg(DISTINCT dataset, chr(10) ORDER BY dataset) AS sources FROM ({rule.members}) "
        "GROUP BY id"
    )
    own = f"""
        SELECT claim.id, key AS name, value ->> '$' AS value FROM ({rule.members}) AS claim, json_each(props)
        UNION SELECT subject, type, caption(node.props)
        FROM (FROM known_arcs WHERE slot IS NOT NULL AND {rule.included}
              AND subject IN (SELECT id FROM record_sources)) JOIN known_nodes AS node ON node.id = object"""
    named = [*stated.compare, *stated.identifiers]
    chosen = f"list_contains({listed(named)}, name)"
    if not stated.compare:
        chosen += f" OR NOT list_contains({listed(local_keys)}, name)"
    paths = [path for path in named if path not in attributes_of(rule.schema, stated.entity)]
    related = (f" UNION SELECT origin, {literal(path)}, value FROM ({_select(rule, path)})" for path in paths)
    db.execute(f"CREATE OR REPLACE TABLE record_values AS FROM ({own}) WHERE {chosen} {''.join(related)}")
    sums = (
        scalar(db, f"SELECT sum(hash(rows)) FROM {table} AS rows")
        for table in ("record_sources", "record_values")
    )
    return digest(rule.fingerprint, stated.model_dump(), *sums)


def _select(rule: Rule, path: str) -> str:
    schema, last = rule.schema, path.rpartition("/")[2].removeprefix("^")
    is_arc = any(each.attributes[last].is_arc for each in schema.entities.values() if last in each.attributes)
    ends_at_node = is_arc or schema.relationship(last) is not None
    return select_path(
        "SELECT id FROM record_sources", rule.included, path, schema, ends_at_node=ends_at_node
    )


def read_records(db: Database, rule: Rule) -> Records:
    """Reads: record_sources, record_values."""

    def column(query: str) -> list[Any]:
        return [value for (value,) in db.execute(query).fetchall()]

    ids, sources = (
        column(f"SELECT {each} FROM record_sources ORDER BY id") for each in ("id::TEXT", "sources")
    )
    columns = {
        name: column(
            "SELECT string_agg(value, chr(10) ORDER BY value) FROM record_sources "
            f"LEFT JOIN (FROM record_values WHERE name = {literal(name)}) USING (id) GROUP BY id ORDER BY id"
        )
        for name in column("SELECT DISTINCT name FROM record_values ORDER BY name")
    }
    unique = rule.stated.unique
    if isinstance(unique, bool):
        unique = tuple(name for joined in set(sources) for name in joined.split("\n") if unique)
    kinds = rule.dates | dict.fromkeys(rule.stated.identifiers, "identifier")
    hints = {name: kind for name, kind in kinds.items() if name in columns}
    return Records(ids=ids, sources=sources, columns=columns, unique=frozenset(unique), kinds=hints)
