"""A dataset: a mapping with its schema, found by a built-in name or a path."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from importlib.resources import files
from pathlib import Path

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.fetch import as_path
from gbsflow.gbs import Schema, load_schema
from gbsflow.mapping.check import problems
from gbsflow.mapping.links import Side
from gbsflow.mapping.model import DATASET_NAME, Mapping
from gbsflow.mapping.yaml_file import Lines, read_mapping, shown
from gbsflow.source import File


@dataclass(frozen=True)
class Dataset:
    path: Path
    mapping: Mapping
    schema: Schema
    lines: Lines

    @property
    def name(self) -> str:
        return self.mapping.name


def built_in() -> dict[str, Path]:
    """The mapping file of each built-in dataset."""
    return {path.stem: path for path in sorted(Path(str(files("gbsflow.mappings"))).glob("*.yaml"))}


def find_mapping(dataset: str) -> File:
    if path := built_in().get(dataset):
        return File(path, path.name)
    path = as_path(dataset)
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file refuses a name that is too long)
        return File(path.resolve(), shown(path))
    known = [*built_in(), *(str(path) for path in Path().glob("*.y*ml"))]
    raise UsageError(
        f'"{dataset}" is neither a built-in dataset nor a mapping file. {suggest(dataset, known)}'
    )


def in_order(datasets: Iterable[str]) -> dict[str, Mapping]:
    """Read the mappings of the datasets, and order them so that each follows those that it builds on."""
    mappings = {dataset: read_mapping(find_mapping(dataset))[0] for dataset in datasets}
    by_name = {mapping.name: dataset for dataset, mapping in mappings.items()}
    needs = {
        dataset: [by_name[name] for name in (*mapping.requires, *mapping.uses) if name in by_name]
        for dataset, mapping in mappings.items()
    }
    try:
        return {dataset: mappings[dataset] for dataset in TopologicalSorter(needs).static_order()}
    except CycleError as error:
        raise GbsflowError(f"These datasets build on each other: {' -> '.join(error.args[1])}.") from None


def _renamed(mapping: Mapping, name: str) -> Mapping:
    """Return the mapping as that of the dataset `name`, also where its link rules name its own dataset."""
    if not re.fullmatch(DATASET_NAME, name):
        raise UsageError(
            f'"{name}" cannot name a dataset. Use letters, digits, "_", "." and "-", '
            "and start with a letter or a digit."
        )
    if name in (*mapping.requires, *mapping.uses):
        raise UsageError(f"{mapping.name} builds on {name}, so it cannot replace it. Choose another name.")

    def follow(side: Side) -> Side:
        datasets = tuple(name if each == mapping.name else each for each in side.datasets)
        return side.model_copy(update={"datasets": datasets})

    links = [
        rule.model_copy(update={"link": follow(rule.link), "to": follow(rule.to)}) for rule in mapping.links
    ]
    return mapping.model_copy(update={"name": name, "links": links})


def load_dataset(dataset: str, schema: str | None = None, name: str | None = None) -> Dataset:
    """Read a mapping and its schema, and check one against the other. `name` replaces the mapping's own."""
    file = find_mapping(dataset)
    mapping, lines = read_mapping(file)
    if name is not None:
        mapping = _renamed(mapping, name)
    if schema is None and mapping.schema_ is None:
        raise UsageError(f"{mapping.name} has no schema of its own. Name one with --schema FILE.")
    beside = file.path.parent / (mapping.schema_ or "").replace("\\", "/")
    loaded = load_schema(schema or (Path(shown(beside)) if beside.suffix else mapping.schema_ or ""))
    if found := [f"{lines.at(yaml_path)}: {problem}" for yaml_path, problem in problems(mapping, loaded)]:
        raise GbsflowError("\n".join(found))
    return Dataset(file.path, mapping, loaded, lines)
