"""Finds a dataset's connector, and checks its options."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from pydantic import ValidationError, create_model

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.fetch import is_url, is_web_url, redact
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.environment import with_variables
from gbsflow.mapping.model import SourceSection
from gbsflow.mapping.yaml_file import Lines, explain
from gbsflow.source import Connector, File, Reading, Source
from gbsflow.stages.read.registry import GROUP, Registry, declared_files
from gbsflow.stages.read.scripts import as_connector, from_script, script_in


def script_of(dataset: Dataset) -> Path | None:
    """Return the user's own Python file, if the mapping names one as its connector."""
    return script_in(dataset.mapping.source.connector, dataset.path.parent)


def is_built_in(name: str) -> bool:
    """Whether a connector is part of gbsflow, and so reads nothing but the files of its run."""
    entries = entry_points(group=GROUP)
    return all(
        each in entries.names and entries[each].value.startswith("gbsflow.") for each in name.split("+")
    )


def find_connector(dataset: Dataset, name: str) -> Connector:
    """Load the connector called `name`, from the user's own file or from an installed package."""
    where = dataset.lines.at(("source", "connector"))
    if name == dataset.mapping.source.connector and (script := script_of(dataset)):
        return from_script(script, name, where)
    return installed(name, where)


def installed(name: str, where: str) -> Connector:
    """Load an installed connector by its name. Formats joined by `+` give one that reads all of them.

    `where` says where the user wrote the name, and begins each error message.
    """
    entries = entry_points(group=GROUP)
    if len(names := name.split("+")) > 1 and set(names) <= entries.names:
        parts = {each: installed(each, where) for each in names}
        if all(part.chosen_by_suffix for part in parts.values()):
            return _combine_formats(parts)
    if name not in entries.names:
        raise GbsflowError(f'{where}: there is no connector "{name}". {suggest(name, entries.names)}')
    try:
        found = entries[name].load()
    except Exception as error:  # Importing another package's code can raise anything.
        raise GbsflowError(
            f'{where}: the connector "{name}" cannot be loaded ({error}). Install its package again.'
        ) from None
    return as_connector(found, name)


def choose_by_scheme(registry: Registry, locations: Sequence[str]) -> str | None:
    """Return the connector that the schemes of the locations choose. Paths and web addresses choose none."""
    chosen = {registry.find_by_scheme(url): url for url in locations if is_url(url) and not is_web_url(url)}
    if len(chosen) > 1:
        raise GbsflowError(
            f"{' and '.join(map(redact, chosen.values()))} need different connectors. "
            "Give each a mapping of its own."
        )
    return next(iter(chosen), None)


def choose_by_suffix(registry: Registry, files: Sequence[File], how_to_name: str) -> str:
    """Return the connector that the suffixes of the files choose, or several joined by `+`.

    `how_to_name` tells the user how to name a connector if a suffix is unknown.
    """
    names = set()
    for file in files:
        if (name := registry.find_by_suffix(file.path.name)) is None:
            formats = ", ".join(sorted(registry.formats()))
            raise GbsflowError(
                f"{file.name} has no suffix that tells its format. Name that {how_to_name}: {formats}."
                + registry.failures()
            )
        names.add(name)
    return "+".join(sorted(names))


def choose_for_dataset(registry: Registry, dataset: Dataset, files: Sequence[File]) -> str:
    """Choose by suffix, and refuse a mix of formats unless every node rule names its table."""
    name = choose_by_suffix(registry, files, "as `connector` under source")
    # A rule without a table would make nodes of the metadata that lies beside so many datasets.
    if "+" in name and not all(rule.table for rule in dataset.mapping.nodes.values()):
        examples = {registry.find_by_suffix(file.path.name): file.name for file in reversed(files)}
        raise GbsflowError(
            f"{dataset.lines.at(('source',))}: the source mixes formats: {', '.join(examples.values())}. "
            f"Name the `connector` under source: one, such as {name.partition('+')[0]}, or {name} for all."
        )
    return name


def _combine_formats(parts: Mapping[str, Connector]) -> Connector:
    """Make a connector that passes each file to its format, with the options that this format knows."""
    known = {name: list(part.options.model_fields) if part.options else [] for name, part in parts.items()}

    def read(source: Source) -> Iterator[Reading]:
        given = source.options.model_dump(exclude_unset=True)
        for file in source.files:
            name = next(
                (n for n, part in parts.items() if declared_files(part).matches(file.path.name)), None
            )
            if name is None:
                raise GbsflowError(f"{file.name} has no suffix of the formats {' and '.join(parts)}.")
            own = {key: value for key, value in given.items() if key in known[name]}
            options = check_options(parts[name], own, {}, Lines(file.name, {}))
            yield from parts[name].read(replace(source, files=[file], options=options))

    fields: dict[str, Any] = {key: (Any, None) for keys in known.values() for key in keys}
    suffixes = [suffix for part in parts.values() for suffix in part.suffixes]
    fallback = [suffix for part in parts.values() for suffix in part.fallback_suffixes]
    return Connector(read, suffixes, create_model("MixedOptions", **fields), fallback_suffixes=fallback)


def read_options(dataset: Dataset, connector: Connector, flags: Mapping[str, Any]) -> Any:
    return check_options(connector, written_options(dataset, flags), flags, dataset.lines)


def written_options(dataset: Dataset, flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the mapping's options that no flag overrides, with their environment variables read."""
    return {
        name: with_variables(value, dataset.lines.at(("source", name)))
        for name, value in (dataset.mapping.source.model_extra or {}).items()
        if name not in flags
    }


def check_options(
    connector: Connector, written: Mapping[str, Any], flags: Mapping[str, Any], lines: Lines
) -> Any:
    """Check and return the connector's options. `flags` override the options `written` in the mapping."""
    options = {**written, **flags}
    if connector.options is None:
        return options
    try:
        return connector.options.model_validate(options, extra="forbid")
    except ValidationError as error:
        detail = error.errors()[0]
    yaml_path = detail["loc"]
    known = [field.alias or name for name, field in connector.options.model_fields.items()]
    if not yaml_path or yaml_path[0] not in flags:
        problem = explain(detail, yaml_path, [*known, *SourceSection.model_fields], "option")
        raise GbsflowError(f"{lines.at(('source', *yaml_path))}: {problem}")
    if yaml_path[0] in SourceSection.model_fields:
        raise UsageError(
            f"--option: {yaml_path[0]} is no option of the connector. Set it under source in the mapping."
        )
    raise UsageError(f"--option: {explain(detail, yaml_path, known, 'option')}")
