"""A first graph for some tables: an entity for each, and arcs where a column repeats or refers to another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import pandas as pd

from gbsflow.gbs import TIME, load_schema
from gbsflow.mapping.model import SourceSection
from gbsflow.services.drafting.names import Namespace, lower_camel, singular, upper_camel, words
from gbsflow.services.profiling.columns import Notation, Profile, profile
from gbsflow.services.profiling.samples import Sample

_KEY_WORDS = {"id", "key", "identifier", "code", "shelfmark", "number", "no", "ref", "uri", "isbn", "doi"}
_ANONYMOUS_TABLE = re.compile(
    r"(sheet|table|tabelle|foglio|feuil|feuille|hoja|data|export)\W*\d*", re.IGNORECASE
)
_RESERVED_ATTRIBUTES = ("specialization", "belongsTo", "includes", "follows", "precedes")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    attribute: str
    profile: Profile
    values: Sequence[str]
    """Distinct, in the order of the source."""
    filled: int


@dataclass(eq=False)
class Node:
    entity: str
    rule: str
    tables: list[str]
    """Empty if the rule reads every table."""
    columns: list[Column]
    key: list[Column]
    comment: str
    is_referred_to: bool = False


@dataclass(frozen=True)
class Arc:
    subject: Node
    relationship: str
    inverse: str
    object: Node
    by_id: str | None = None
    """The subject's column that holds the object's key, if they are in different tables."""


@dataclass
class Draft:
    domain: str
    nodes: list[Node] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)


def draft(name: str, samples: Sequence[Sample], source: SourceSection, reads_all: bool) -> Draft:
    """Draft a graph. With `reads_all`, the one sample is the whole source, so its rules name no table."""
    result = Draft(lower_camel(name, "Dataset"))
    entities = Namespace(load_schema("general").members(TIME))
    relationships = Namespace()
    for sample in samples:
        stem = sample.tables[0]
        unnamed = reads_all or len(sample.tables) > 1 or _ANONYMOUS_TABLE.fullmatch(stem)
        entity = entities.reserve(singular(upper_camel(name if unnamed else stem)))
        columns = _profile_columns(sample, source)
        key, comment = _choose_key(sample.rows, columns)
        result.nodes.append(
            Node(entity, lower_camel(entity), [] if reads_all else sample.tables, columns, key, comment)
        )
    owners = list(result.nodes)
    for owner in owners:
        for column in list(owner.columns):
            target = None if owner.key == [column] else _find_referred_node(column, owner, owners)
            if column in owner.key or not (target or _has_shared_values(column)):
                continue
            owner.columns.remove(column)
            role = upper_camel(re.sub("(?<=.)Id$", "", column.attribute))
            if target:
                target.is_referred_to = True
            else:
                result.nodes.append(_make_shared_node(entities.reserve(role), column, owner))
            names = relationships.reserve(f"has{role}"), relationships.reserve(f"{lower_camel(role)}Of")
            result.arcs.append(
                Arc(owner, *names, target or result.nodes[-1], column.name if target else None)
            )
    return result


def _profile_columns(sample: Sample, source: SourceSection) -> list[Column]:
    attributes = Namespace(_RESERVED_ATTRIBUTES)
    columns = []
    for name, cells in sample.rows.items():
        values = cells.dropna().unique().tolist()
        attribute = attributes.reserve("text" if name == "." else lower_camel(str(name)))
        found = profile(
            str(name), values, Notation(source.date_order, source.decimal, sample.ambiguous_marks)
        )
        columns.append(Column(str(name), attribute, found, values, int(cells.count())))
    return columns


def _choose_key(rows: pd.DataFrame, columns: list[Column]) -> tuple[list[Column], str]:
    """Choose a key: one column that tells the rows apart, else two, else all. Also return the reason."""
    # Only for these datatypes does other text always mean another value.
    candidates = [c for c in columns if c.filled == len(rows) and c.profile.datatype in ("string", "integer")]
    candidates.sort(key=lambda column: _KEY_WORDS.isdisjoint(word.lower() for word in words(column.name)))
    for column in candidates:
        if len(column.values) == len(rows):
            return [column], f"Each row has its own {column.name}, so that is the key."
    for first, second in combinations(candidates[:8], 2):
        if not rows.duplicated([first.name, second.name]).any():
            return [first, second], f"{first.name} and {second.name} together tell the rows apart."
    return list(columns), "No column tells the rows apart, so all are the key. Narrow it if you can."


def _find_referred_node(column: Column, owner: Node, nodes: Sequence[Node]) -> Node | None:
    """Return the node whose key holds all the values of `column`, which is then a foreign key."""
    for node in nodes:
        if len(node.key) == 1 and column.values and set(column.values) <= set(node.key[0].values):
            # Any small numbers are among a table's ids by chance, so for them the heading must agree.
            is_named = node is not owner and column.attribute.lower().startswith(node.rule.lower())
            if is_named or column.profile.datatype == "string":
                return node
    return None


def _has_shared_values(column: Column) -> bool:
    """Whether a column names things that its rows share, such as authors or places."""
    if column.profile != Profile("string") or not 2 <= len(column.values) <= column.filled * 2 / 3:
        return False
    return all(len(value) <= 100 and any(map(str.isalpha, value)) for value in column.values)


def _make_shared_node(entity: str, column: Column, owner: Node) -> Node:
    name = Column(column.name, "name", column.profile, column.values, column.filled)
    comment = (
        f"{column.filled:,} rows share {len(column.values):,} values of {column.name}, so each is a node."
    )
    return Node(entity, lower_camel(entity), owner.tables, [name], [name], comment)
