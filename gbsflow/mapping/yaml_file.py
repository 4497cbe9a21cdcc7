"""Reads a mapping file, and remembers the line of each thing in it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias
from unicodedata import normalize

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from gbsflow.common.text import read_unicode
from gbsflow.errors import GbsflowError, suggest
from gbsflow.mapping.model import Mapping
from gbsflow.source import File

YamlPath: TypeAlias = tuple[str | int, ...]
"""The keys and indexes that lead to something in a mapping."""

MAX_DEPTH = 50
MAX_ITEMS = 1_000_000

# What is copied from a web page has no-break spaces where YAML needs plain ones.
_PASTED_SPACES = re.compile(r"^[ \xa0-]*(?:\w+:[ \xa0]+)?", re.MULTILINE)


@dataclass(frozen=True)
class Lines:
    file: str
    by_spot: dict[YamlPath, int]

    def line(self, yaml_path: YamlPath) -> int:
        while yaml_path and yaml_path not in self.by_spot:
            yaml_path = yaml_path[:-1]
        return self.by_spot.get(yaml_path, 1)

    def at(self, yaml_path: YamlPath) -> str:
        return f"{self.file} line {self.line(yaml_path)}" if self.by_spot else self.file


def read_mapping(file: File) -> tuple[Mapping, Lines]:
    lines = Lines(file.name, {})
    try:
        text = _PASTED_SPACES.sub(lambda found: found[0].replace("\xa0", " "), read_unicode(file))
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise GbsflowError(
            f"{file.name} line {line}: this is not YAML: {cause}. "
            "Indent with spaces, and put quotes around text that holds : # { or [."
        ) from None
    except yaml.YAMLError as error:
        raise GbsflowError(f"{file.name} is not YAML: {str(error).splitlines()[0]}.") from None
    except (ValueError, OverflowError):
        raise GbsflowError(f"{file.name} is not YAML: a backslash escape names no character.") from None
    except RecursionError:
        raise GbsflowError(f"{file.name} nests deeper than {MAX_DEPTH} levels.") from None
    if not isinstance(root, yaml.MappingNode):
        raise GbsflowError(f"{file.name} is not a mapping file: it needs the keys name, schema and nodes.")
    try:
        return Mapping.model_validate(_plain(root, (), lines)), lines
    except ValidationError as error:
        raise GbsflowError("\n".join(_explain(detail, lines) for detail in error.errors())) from None


def _plain(node: yaml.Node, yaml_path: YamlPath, lines: Lines) -> Any:
    """Scalars stay text: YAML would turn `007` into 7 and Norway's `no` into false."""
    lines.by_spot.setdefault(yaml_path, node.start_mark.line + 1)
    if len(yaml_path) > MAX_DEPTH or len(lines.by_spot) > MAX_ITEMS:
        limit = f"{MAX_DEPTH} levels or {MAX_ITEMS:,} items"
        raise GbsflowError(f"{lines.at(yaml_path)}: the mapping exceeds {limit}. Check its anchors.")
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else _text(node, lines)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*yaml_path, index), lines) for index, item in enumerate(node.value)]
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    for key, value in node.value:
        where = f"{lines.file} line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise GbsflowError(f"{where}: a key must be text. Put quotes around it.")
        if key.tag.endswith(":merge"):
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                if not isinstance(source, yaml.MappingNode):
                    raise GbsflowError(f"{where}: only keys and values can be merged with <<.")
                merged = _plain(source, yaml_path, lines) | merged
        elif (name := _text(key, lines)) in own:
            raise GbsflowError(f'{where}: "{name}" is given twice. Remove or rename one.')
        else:
            lines.by_spot[(*yaml_path, name)] = key.start_mark.line + 1
            own[name] = _plain(value, (*yaml_path, name), lines)
    return merged | own


def _text(node: yaml.ScalarNode, lines: Lines) -> str:
    """PyYAML leaves apart the two escapes by which JSON writes an emoji."""
    try:
        return normalize("NFC", node.value.encode("utf-16", "surrogatepass").decode("utf-16"))
    except UnicodeError:
        where = f"{lines.file} line {node.start_mark.line + 1}"
        raise GbsflowError(f"{where}: {node.value[:40]!a} holds half of an escaped character.") from None


def _explain(detail: ErrorDetails, lines: Lines) -> str:
    yaml_path = tuple(part for part in detail["loc"] if part not in ("<text>", "<value>", "<reference>"))
    return f"{lines.at(yaml_path)}: {explain(detail, yaml_path, _keys_beside(yaml_path))}"


def explain(detail: ErrorDetails, yaml_path: YamlPath, keys: Sequence[str], noun: str = "key") -> str:
    """Write one of pydantic's errors as a sentence."""
    name = next((part for part in reversed(yaml_path) if isinstance(part, str)), "")
    if detail["type"] == "extra_forbidden":
        return f'there is no {noun} "{name}" here. {suggest(name, set(keys) - {name})}'
    if detail["type"] == "missing":
        return f'the {noun} "{name}" is missing.'
    if detail["input"] is None:
        return f'{name}: a value is missing. If the word null is meant, put quotes around it: "null".'
    if detail["type"] == "string_type":
        return f"{name}: this should be one piece of text. Put quotes around text that holds : {{ or [."
    if detail["type"] == "string_pattern_mismatch":
        return f'{name}: "{detail["input"]}" should be letters, digits and hyphens.'
    problem = detail["msg"].removeprefix("Value error, ").replace("Input should", "this should")
    problem = problem.partition(" or instance of")[0].replace("a valid dictionary", "keys and values")
    return f"{name}: {problem.rstrip('.')}." if name else f"{problem.rstrip('.')}."


def _keys_beside(yaml_path: YamlPath) -> list[str]:
    """List the keys of the section that a YAML path lies in."""
    schema = Mapping.model_json_schema()

    def choices(part: dict[str, Any]) -> Iterator[dict[str, Any]]:
        yield schema["$defs"][part["$ref"].rpartition("/")[2]] if "$ref" in part else part
        for choice in part.get("anyOf") or part.get("oneOf") or ():
            yield from choices(choice)

    sections = [schema]
    for step in yaml_path[:-1]:
        inner = (
            part.get("properties", {}).get(step) or part.get("items") or part.get("additionalProperties")
            for part in sections
        )
        sections = [choice for part in inner if isinstance(part, dict) for choice in choices(part)]
    return [key for part in sections for key in part.get("properties", ())]


def shown(path: Path) -> str:
    """Write a path as the user would type it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
