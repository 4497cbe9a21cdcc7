"""The mapping language. The JSON Schema for editors is generated from these models."""

from __future__ import annotations

import os
import re
from typing import Annotated, Literal, Self, TypeAlias, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from gbsflow.dates import OPTIONS, LetterC, Minus, Order, Pairs
from gbsflow.mapping.environment import describe_unset, variable_in
from gbsflow.mapping.expectations import Expectations
from gbsflow.mapping.identity import IdentityRule
from gbsflow.mapping.links import LinkRule

T = TypeVar("T")
Mode: TypeAlias = Literal["snapshot", "pieces"]
DecimalMark: TypeAlias = Literal[".", ","]
ValueTable: TypeAlias = dict[str, str | None]
OneOrMore = Annotated[list[T], BeforeValidator(lambda given: given if isinstance(given, list) else [given])]

DATASET_NAME = r"^\w[\w.-]*$"
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}]+)\}")


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class _Outline(_Section):
    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, given: object) -> object:
        """A key such as `arcs:` with nothing under it is as good as absent."""
        if not isinstance(given, dict):
            return given
        optional = {
            field.alias or name for name, field in cls.model_fields.items() if not field.is_required()
        }
        return {key: value for key, value in given.items() if value is not None or key not in optional}


class _Votable(_Section):
    resolve: Literal["vote"] | None = None
    """On an attribute of a node rule: if rows of one key disagree, take the best-supported value."""
    variants: str | None = None
    """With `resolve`, a string attribute that keeps the other values, one a line."""

    @model_validator(mode="after")
    def _variants_need_a_vote(self) -> Self:
        if self.variants is not None and self.resolve is None:
            raise ValueError("variants keeps the values that lose a vote. Add resolve: vote")
        return self


class Value(_Votable):
    """Text for each row. A bare string in a mapping is short for `{column: ...}`."""

    column: str | Annotated[list[str], Field(min_length=1)] | None = None
    """A column, or a list of which the first is taken that the file has and the row fills."""
    value: str | None = None
    """A constant."""
    template: str | None = None
    """Text with `{column}` in it. It is empty when one of its columns is."""
    from_: str | None = Field(default=None, alias="from")
    """For a date, the column in which a range starts."""
    to: str | None = None
    """For a date, the column in which a range ends."""
    year: str | None = None
    """For a date, the column of its year."""
    month: str | None = None
    """With `year`, the column of the month's number or name."""
    day: str | None = None
    """With `year` and `month`, the column of the day."""
    optional: bool = False
    """The source may lack the column."""
    split: str | None = Field(default=None, min_length=1)
    """A separator. The rule then applies once for each item."""
    missing: OneOrMore[str] = []
    """Spellings of "no value", such as n/a."""
    pattern: str | None = Field(default=None, min_length=1)
    """A regular expression: its first group, or else its match, is taken. No match is a violation."""
    case: Literal["lower", "upper"] | None = None
    values: str | ValueTable | None = None
    """A value table, or the name of one. Null means no value."""
    others: Literal["reject", "keep", "drop"] = "reject"
    """What becomes of text that the value table does not list."""
    default: str | None = None
    """The value of an empty cell."""
    unreadable: Literal["reject", "keep"] = "reject"
    """What becomes of text that is not a date: a violation, or a property that holds the text."""
    date_order: Order | None = None
    date_pairs: Pairs | None = None
    """Whether `1910-11` and `1905/6` are months or ranges of years."""
    date_c: LetterC | None = None
    """Whether the c of `c1850` means copyright or circa."""
    date_minus: Minus | None = None
    """Whether `-1500` is 1500 BC (historical) or, as in ISO 8601, 1501 BC (astronomical)."""
    decimal: DecimalMark | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.date_cells:
            return self._has_date_cells_alone()
        if [self.column, self.value, self.template].count(None) != 2:
            raise ValueError("give exactly one of column, value and template")
        if set(_PLACEHOLDER.sub("", self.template or "")) & set("{}"):
            raise ValueError(
                "a brace in the template has no partner. Write {Column}, or {{ for a brace itself"
            )
        return self

    def _has_date_cells_alone(self) -> Self:
        is_range, has_parts = self.from_ or self.to, self.year or self.month or self.day
        if (has_parts if is_range else not self.year) or (self.day and not self.month):
            raise ValueError("give from and to, or year, year and month, or year, month and day")
        for key in ("column", "value", "template", "split", "pattern", "case", "values", "default"):
            if getattr(self, key) is not None:
                raise ValueError(f"a date from several columns cannot have {key}. Remove it")
        return self

    @property
    def date_cells(self) -> list[str | None]:
        """The columns of a range's two ends, or of a year, month and day. Empty for any other value."""
        ends, parts = [self.from_, self.to], [self.year, self.month, self.day]
        return ends if any(ends) else parts if any(parts) else []

    @property
    def choices(self) -> list[str]:
        """The names under `column`. In `parts` and `columns`, the first stands for all of them."""
        return [self.column] if isinstance(self.column, str) else self.column or []

    @property
    def parts(self) -> list[tuple[bool, str]]:
        """The pieces that are joined, each as (is a column, its name or text)."""
        if self.template is None:
            return [(True, self.choices[0])] if self.choices else [(False, self.value or "")]
        parts, end = [], 0
        for found in _PLACEHOLDER.finditer(self.template):
            parts.append((False, self.template[end : found.start()]))
            parts.append((True, found[1]) if found[1] else (False, found[0][0]))
            end = found.end()
        return [part for part in [*parts, (False, self.template[end:])] if part[1]]

    @property
    def columns(self) -> list[str]:
        return [*filter(None, self.date_cells), *(text for is_column, text in self.parts if is_column)]


def as_value(given: str | Value) -> Value:
    return Value(column=given) if isinstance(given, str) else given


def _shape(given: object) -> str:
    if isinstance(given, Reference) or (isinstance(given, dict) and given.keys() & {"node", "find", "id"}):
        return "<reference>"
    return "<text>" if isinstance(given, str) else "<value>"


Text: TypeAlias = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[Value, Tag("<value>")],
    Discriminator(lambda given: "<text>" if isinstance(given, str) else "<value>"),
]


class Reference(_Votable):
    """A node made elsewhere: by `node` and `id`, or by `entity` and `find`.

    A bare string in a mapping is short for `{node: ...}`: the node that this rule makes from the same row.
    """

    node: OneOrMore[str] = []
    """The node rule, or rules, that made it."""
    id: Text | None = None
    """The source's own id for it, as that rule's `id` gives it."""
    entity: str | None = None
    find: dict[str, Text] = {}
    """Attribute values to look for among the nodes of the datasets in `requires` and `uses`."""
    absent: Literal["reject", "skip"] = "reject"
    """What to do when there is no such node: a violation, or no arc."""
    several: Literal["reject", "all"] = "reject"
    """What to do when `find` finds more than one."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        by_rule = self.node and not self.find and not self.entity
        by_values = self.find and self.entity and not self.node and self.id is None
        if not (by_rule or by_values):
            raise ValueError("give node, node and id, or entity and find")
        return self


def as_reference(given: str | Reference) -> Reference:
    return Reference(node=[given]) if isinstance(given, str) else given


End: TypeAlias = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[Reference, Tag("<reference>")],
    Discriminator(lambda given: "<text>" if isinstance(given, str) else "<reference>"),
]
Filling: TypeAlias = Annotated[
    Annotated[str, Tag("<text>")]
    | Annotated[Value, Tag("<value>")]
    | Annotated[Reference, Tag("<reference>")],
    Discriminator(_shape),
]


class Condition(_Section):
    """A test of one cell. A string or a list in a mapping is short for `{is: ...}`."""

    is_: OneOrMore[str] | None = Field(default=None, alias="is")
    """The cell is one of these."""
    not_: OneOrMore[str] | None = Field(default=None, alias="not")
    """The cell is none of these."""
    empty: bool | None = None
    matches: str | None = None
    """A regular expression for the whole cell."""

    @model_validator(mode="before")
    @classmethod
    def _null_is_empty(cls, given: object) -> object:
        if not isinstance(given, dict):
            return given
        return {key: "" if test is None and key in ("is", "not") else test for key, test in given.items()}


Where: TypeAlias = dict[
    str,
    Annotated[
        Condition,
        BeforeValidator(
            lambda given: given if isinstance(given, dict | Condition) else {"is": given},
            json_schema_input_type=Condition | str | list[str] | None,
        ),
    ],
]


class Rule(_Outline):
    table: OneOrMore[str] = []
    """The table, or tables, to read. By default, all."""
    optional: bool = False
    """The source may lack the table."""
    where: Where = {}
    """Conditions by column, all of which a row must meet."""


class SkipRule(Rule):
    """Rows that no other rule sees. The summary counts them under the rule's name."""


class ClaimRule(Rule):
    attributes: dict[str, Filling] = {}
    """By attribute: a column or a value; for an entity attribute, a node rule or a reference."""
    properties: str | None = None
    """A column that holds further attributes as a JSON object."""


class NodeRule(ClaimRule):
    """Makes a node from each row. A row whose cells for it are all empty makes none."""

    entity: Text
    """An entity's name, or a value that gives it for each row."""
    key: OneOrMore[str] | None = None
    """The attributes that identify the node. By default the mandatory and distinguishing ones, else `id`.

    An empty list means `id`, whatever the schema says.
    """
    id: Text | None = None
    """The source's own id for the node, for references. It is not stored in the graph."""
    graph_id: str | None = None
    """A column with the `_id` that a node had in the graph it was exported from, and is to keep."""
    witness: Text | None = None
    """A column that says who asserts each row. A vote weighs witnesses by their estimated accuracy."""

    @property
    def voted(self) -> dict[str, Value | Reference]:
        """The attributes that are decided by a vote."""
        return {
            name: how for name, how in self.attributes.items() if not isinstance(how, str) and how.resolve
        }


class ArcRule(ClaimRule):
    """Makes an arc from each row that names both ends. Arcs that differ in an attribute are two arcs."""

    subject: End
    relationship: Text
    """A relationship's name or inverse name, or a value that gives it for each row."""
    object: End


class DomainRule(Rule):
    """Gives nodes the domain labels that they had in an exported graph, in place of the schema's own."""

    graph_id: str
    """A column with a node's `_id`."""
    name: str
    """A column with one of its domains."""


class Variable(_Section):
    """A value that is read from the environment, and is neither shown nor stored."""

    env: str
    """The name of the environment variable."""


Location: TypeAlias = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[Variable, Tag("<value>")],
    Discriminator(lambda given: "<value>" if isinstance(given, dict | Variable) else "<text>"),
]


class SourceSection(_Outline):
    """Where the data is. Keys that are not listed here are options of the connector."""

    model_config = ConfigDict(extra="allow")

    path: OneOrMore[Location] = []
    """Files, folders, globs, archives or URLs. Paths are relative to the mapping file."""
    connector: str | None = None
    """A connector's name, or `file.py:function`. By default the files' suffix decides."""
    mode: Mode = "snapshot"
    """A snapshot is the whole source, so what it lacks is deleted. Pieces only add and change."""
    sha256: str | None = None
    """The checksum of the file at `path`."""
    once: bool = False
    """The URL at `path` never changes, so a cached copy is used without asking."""
    date_order: Order | None = None
    date_pairs: Pairs | None = None
    """Whether `1910-11` and `1905/6` are months or ranges of years."""
    date_c: LetterC | None = None
    """Whether the c of `c1850` means copyright or circa."""
    date_minus: Minus | None = None
    """Whether `-1500` is 1500 BC (historical) or, as in ISO 8601, 1501 BC (astronomical)."""
    decimal: DecimalMark | None = None

    @field_validator("connector", "mode", "sha256", "once", *OPTIONS, "decimal", mode="before")
    @classmethod
    def _from_environment(cls, given: object) -> object:
        """These keys are needed at once. The path and the options are read only when a run uses them."""
        if (name := variable_in(given)) and not os.environ.get(name):
            raise ValueError(describe_unset(name))
        return os.environ[name] if name else given


class Mapping(_Outline):
    """One dataset: a source's tables mapped onto the entities and relationships of a schema."""

    name: str = Field(pattern=DATASET_NAME)
    description: str = ""
    schema_: str | None = Field(default=None, alias="schema")
    """A .gbs file beside the mapping, or a built-in schema's name. Without it, `--schema` must be given."""
    source: SourceSection = SourceSection()
    requires: OneOrMore[str] = []
    """Datasets that must be loaded first."""
    uses: OneOrMore[str] = []
    """Datasets that this one builds on if they are loaded."""
    precedence: int = 0
    """Where datasets disagree about a node, the highest wins, and then the first by name."""
    key_version: int = 1
    """Raised when the keys change, so that the next snapshot may replace the nodes that have the old keys."""
    schedule: str | None = None
    """A cron expression for `gbsflow serve`."""
    full_schedule: str | None = None
    """A cron expression for a second schedule, whose runs harvest all records again."""
    expect: Expectations = Expectations()
    values: dict[str, ValueTable] = {}
    """Value tables by name."""
    rename: dict[str, str | None] = {}
    """The schema's names for entities, relationships and properties that the data names. Null drops one."""
    skip: dict[str, SkipRule] = {}
    nodes: dict[str, NodeRule] = {}
    arcs: list[ArcRule] = []
    links: list[LinkRule] = []
    identity: list[IdentityRule] = []
    """Rules that merge the nodes of all datasets which are one thing."""
    domains: DomainRule | None = None

    def date_options(self, value: Value) -> dict[str, str]:
        """The options under which a value's dates are read: its own, or else those of the source."""
        chosen = {option: getattr(value, option) or getattr(self.source, option) for option in OPTIONS}
        return {option: reading for option, reading in chosen.items() if reading}

    @property
    def reads_rows(self) -> bool:
        """False for a mapping that has only rules about the nodes of other datasets."""
        return bool(self.nodes or self.arcs or self.source.path)

    @property
    def finds_nodes(self) -> bool:
        """Whether any reference looks for a node of another dataset."""
        rules: list[ClaimRule] = [*self.nodes.values(), *self.arcs]
        fillings = [filling for rule in rules for filling in rule.attributes.values()]
        ends = [end for arc in self.arcs for end in (arc.subject, arc.object)]
        return any(isinstance(each, Reference) and each.find for each in (*fillings, *ends))

    def same_row(self, arc: ArcRule) -> list[list[NodeRule]]:
        """For each end of an arc that is a node of the arc's own row, the rules that may make it."""
        ends = map(as_reference, (arc.subject, arc.object))
        return [[self.nodes[name] for name in end.node] for end in ends if end.node and end.id is None]

    def tables_of(self, arc: ArcRule) -> list[str] | None:
        """The tables that an arc rule shares with such ends. Empty means all; None, that there are none."""
        choices = [arc.table] if arc.table else []
        choices += [
            [table for rule in rules for table in rule.table]
            for rules in self.same_row(arc)
            if all(rule.table for rule in rules)
        ]
        if not choices:
            return []
        return [table for table in choices[0] if all(table in other for other in choices)] or None
