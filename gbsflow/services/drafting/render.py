"""A draft as the commented text of a schema and a mapping."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from gbsflow.services.drafting.draft import Arc, Column, Draft, Node

EDITOR_SCHEMA = ".mapping.schema.json"
"""Hidden, so that a mapping which reads its own folder does not take it for data."""

_BARE = re.compile(r"[^\W_]([\w ./()-]*[\w.)])?")


def schema_text(draft: Draft) -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<!-- What the graph may hold. Rename and regroup freely, and change the mapping to match.",
        "     A datatype is string, text, integer, real, boolean or date. Dates become time nodes.",
        '     With mandatory="true", a row that lacks the value is refused. -->',
        f'<domain name="{draft.domain}" author="gbsflow init" version="1">',
        "  <entities>",
    ]
    for node in draft.nodes:
        lines.append(f'    <entity name="{node.entity}">')
        lines += (f"      {_attribute_xml(column, node)}" for column in node.columns)
        lines.append("    </entity>")
    lines += ["  </entities>", "  <relationships>"]
    lines.append("    <!-- Each reference is a pair of entities that the relationship may join. -->")
    for arc in draft.arcs:
        lines += [
            f'    <relationship name="{arc.relationship}" inverse="{arc.inverse}">',
            f'      <reference subject="{arc.subject.entity}" object="{arc.object.entity}"/>',
            "    </relationship>",
        ]
    return "\n".join([*lines, "  </relationships>", "</domain>", ""])


def _attribute_xml(column: Column, node: Node) -> str:
    flags = ' mandatory="true"' if node.key == [column] else ""
    flags += ' distinguishing="true"' if column in node.key else ""
    return f'<attribute name="{column.attribute}" datatype="{column.profile.datatype}"{flags}/>'


def mapping_text(draft: Draft, name: str, source: Mapping[str, object], unmapped: Sequence[str]) -> str:
    lines = [
        f"# yaml-language-server: $schema={EDITOR_SCHEMA}",
        "# How the source's rows become nodes and arcs. Try each change with:",
        f"#   gbsflow check {name}.yaml",
        f"name: {_scalar(name)}",
        f"schema: {_scalar(f'{name}.gbs')}",
        "source:",
        *(f"  {_scalar(key)}: {_scalar(value)}" for key, value in source.items()),
        *(_comment(f'The table "{table}" looks like notes, and is left out.') for table in unmapped),
        "",
        "# Each rule makes a node from each row. Rows with the same key are one node.",
        "nodes:",
    ]
    for node in draft.nodes:
        lines += (f"  {line}" for line in _node_yaml(node))
    lines += ["", "# Each rule joins two of those nodes."]
    if draft.arcs:
        lines += ["arcs:", *map(_arc_yaml, draft.arcs)]
    else:
        lines += [
            "# arcs:",
            f"#   - {{subject: {draft.nodes[0].rule}, relationship: hasAuthor, object: writer}}",
        ]
    return "\n".join([*lines, ""])


def _node_yaml(node: Node) -> Iterator[str]:
    yield _comment(node.comment)
    yield f"{_scalar(node.rule)}:"
    if node.tables:
        yield f"  table: {_sequence(node.tables)}"
    yield f"  entity: {_scalar(node.entity)}"
    yield f"  key: {_sequence(column.attribute for column in node.key)}"
    if node.is_referred_to:
        yield f"  id: {_scalar(node.key[0].name)}"
    yield "  attributes:"
    for column in node.columns:
        value = _scalar(column.name)
        if column.profile.decimal:
            value = f"{{column: {value}, decimal: {_scalar(column.profile.decimal)}}}"
        if column.profile.keeps_unreadable:
            value = f"{{column: {value}, unreadable: keep}}"
        if column.profile.advice:
            yield f"    {_comment(column.profile.advice)}"
        yield f"    {_scalar(column.attribute)}: {value}  {_comment(_describe_column(column))}"


def _describe_column(column: Column) -> str:
    if not column.values:
        return "always empty"
    example = column.values[0] if len(column.values[0]) <= 30 else f"{column.values[0][:27]}..."
    return f"{column.filled:,} filled, {len(column.values):,} different, such as {example}"


def _arc_yaml(arc: Arc) -> str:
    end = _scalar(arc.object.rule)
    if arc.by_id:
        end = f"{{node: {end}, id: {_scalar(arc.by_id)}}}"
    return f"  - {{subject: {_scalar(arc.subject.rule)}, relationship: {arc.relationship}, object: {end}}}"


def _scalar(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_scalar(key)}: {_scalar(item)}' for key, item in value.items())}}}"
    if isinstance(value, str) and _BARE.fullmatch(value) and value.lower() != "null":
        return value
    # JSON is YAML, except that YAML forbids unprintable characters and takes some of them for line breaks.
    quoted = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08x}" for c in quoted)


def _sequence(items: Iterable[str]) -> str:
    return f"[{', '.join(map(_scalar, items))}]"


def _comment(text: str) -> str:
    return "# " + "".join(c if c.isprintable() else " " for c in text)
