"""Reads a mapping file, and remembers the line of each thing in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias
from unicodedata import normalize

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gbsflow.errors import GbsflowError, suggest
from gbsflow.mapping.model import Mapping
from gbsflow.source import File
from gbsflow.text import read_text

Spot: TypeAlias = tuple[str | int, ...]
"""The keys and indexes that lead to something in a mapping."""

MAX_DEPTH = 50
MAX_ITEMS = 1_000_000


@dataclass(frozen=True)
class Lines:
    file: str
    by_spot: dict[Spot, int]

    def line(self, spot: Spot) -> int:
        while spot and spot not in self.by_spot:
            spot = spot[:-1]
        return self.by_spot.get(spot, 1)

    def at(self, spot: Spot) -> str:
        return f"{self.file} line {self.line(spot)}"


def read_mapping(file: File) -> tuple[Mapping, Lines]:
    lines = Lines(file.name, {})
    try:
        root = yaml.compose(normalize("NFC", read_text(file)), yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise GbsflowError(
            f"{file.name} line {line}: this is not YAML: {error.problem}. "
            "Indent with spaces, and put quotes around text that holds : # { or [."
        ) from None
    except yaml.YAMLError as error:
        raise GbsflowError(f"{file.name} is not YAML: {str(error).splitlines()[0]}.") from None
    except RecursionError:
        raise GbsflowError(f"{file.name} nests deeper than {MAX_DEPTH} levels.") from None
    if not isinstance(root, yaml.MappingNode):
        raise GbsflowError(f"{file.name} is not a mapping file: it needs the keys name, schema and nodes.")
    try:
        return Mapping.model_validate(_plain(root, (), lines)), lines
    except ValidationError as error:
        raise GbsflowError("\n".join(_explain(detail, lines) for detail in error.errors())) from None


def _plain(node: yaml.Node, spot: Spot, lines: Lines) -> Any:
    """Scalars stay text: YAML would turn `007` into 7 and Norway's `no` into false."""
    lines.by_spot.setdefault(spot, node.start_mark.line + 1)
    if len(spot) > MAX_DEPTH or len(lines.by_spot) > MAX_ITEMS:
        limit = f"{MAX_DEPTH} levels or {MAX_ITEMS:,} items"
        raise GbsflowError(f"{lines.at(spot)}: the mapping exceeds {limit}. Check its anchors.")
    if isinstance(node, yaml.ScalarNode):
        return None if node.tag.endswith(":null") else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*spot, index), lines) for index, item in enumerate(node.value)]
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
                merged = _plain(source, spot, lines) | merged
        elif key.value in own:
            raise GbsflowError(f'{where}: "{key.value}" is given twice. Remove or rename one.')
        else:
            lines.by_spot[(*spot, key.value)] = key.start_mark.line + 1
            own[key.value] = _plain(value, (*spot, key.value), lines)
    return merged | own


def _explain(detail: ErrorDetails, lines: Lines) -> str:
    spot = tuple(part for part in detail["loc"] if part not in ("<text>", "<value>", "<reference>"))
    return f"{lines.at(spot)}: {explain(detail, spot, _keys(Mapping))}"


def explain(detail: ErrorDetails, spot: Spot, keys: Sequence[str], noun: str = "key") -> str:
    """One of pydantic's findings as a sentence."""
    name = next((part for part in reversed(spot) if isinstance(part, str)), "")
    if detail["type"] == "extra_forbidden":
        return f'there is no {noun} "{name}" here. {suggest(name, set(keys) - {name})}'
    if detail["type"] == "missing":
        return f'the {noun} "{name}" is missing.'
    problem = detail["msg"].removeprefix("Value error, ").replace("Input should", "this should")
    problem = problem.partition(" or instance of")[0].replace("a valid dictionary", "keys and values")
    return f"{name}: {problem.rstrip('.')}." if name else f"{problem.rstrip('.')}."


def _keys(model: type[BaseModel]) -> list[str]:
    schema = model.model_json_schema()
    return [key for part in [schema, *schema["$defs"].values()] for key in part.get("properties", ())]


def shown(path: Path) -> str:
    """A path as the user would type it."""
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
