"""Finds a dataset's connector, and checks its options."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from pydantic import ValidationError, create_model

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.model import SourceSection
from gbsflow.mapping.yaml_file import Lines, explain
from gbsflow.source import Connector, File, Reading, Source
from gbsflow.stages.read.scripts import as_connector, from_script

GROUP = "gbsflow.connectors"
BY_SUFFIX = {
    **dict.fromkeys([".csv", ".tsv", ".tab"], "csv"),
    **dict.fromkeys([".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"], "workbook"),
    **dict.fromkeys([".json", ".jsonl", ".ndjson"], "json"),
    ".xml": "xml",
    **dict.fromkeys([".parquet", ".pq"], "parquet"),
}


def script_of(dataset: Dataset) -> Path | None:
    """The user's own Python file, if the mapping names one."""
    script = (dataset.mapping.source.connector or "").partition(":")[0]
    return dataset.path.parent / script if script.endswith(".py") else None


def find_connector(dataset: Dataset, name: str) -> Connector:
    where = dataset.lines.at(("source", "connector"))
    if name == dataset.mapping.source.connector and (script := script_of(dataset)):
        return as_connector(from_script(script, name.partition(":")[2] or "read", where), name)
    return installed(name, where)


def installed(name: str, where: str) -> Connector:
    """A package's connector, or built-in formats joined by `+`, which go by each file's suffix."""
    if len(formats := name.split("+")) > 1 and set(formats) <= set(BY_SUFFIX.values()):
        return _mixed({each: installed(each, where) for each in formats})
    entries = entry_points(group=GROUP)
    if name not in entries.names:
        raise GbsflowError(f'{where}: there is no connector "{name}". {suggest(name, entries.names)}')
    try:
        return as_connector(entries[name].load(), name)
    except (ImportError, AttributeError) as error:
        raise GbsflowError(
            f'{where}: the connector "{name}" cannot be loaded ({error}). Install its package again.'
        ) from None


def by_suffix(dataset: Dataset, files: Sequence[File]) -> tuple[str, list[File]]:
    """The connector that the files' suffixes call for, and its files."""
    name = connector_by_suffix(files, "as `connector` under source")
    # A rule without a table would make nodes of the metadata that lies beside so many datasets.
    if "+" in name and not all(rule.table for rule in dataset.mapping.nodes.values()):
        examples = {_format(file): file.name for file in reversed(files)}
        raise GbsflowError(
            f"{dataset.lines.at(('source',))}: the source mixes formats: {', '.join(examples.values())}. "
            f"Name the `connector` under source: one, such as {name.partition('+')[0]}, or {name} for all."
        )
    return name, list(files)


def connector_by_suffix(files: Sequence[File], how_to_name: str) -> str:
    for file in files:
        if _format(file) is None:
            formats = ", ".join(sorted(set(BY_SUFFIX.values())))
            raise GbsflowError(
                f"{file.name} has no suffix that tells its format. Name that {how_to_name}: {formats}."
            )
    return "+".join(sorted({_format(file) or "" for file in files}))


def _format(file: File) -> str | None:
    suffix = file.path.suffix.lower()
    return "csv" if suffix == ".txt" else BY_SUFFIX.get(suffix)


def _mixed(parts: Mapping[str, Connector]) -> Connector:
    """Each format takes those of the options that it knows."""
    known = {name: list(part.options.model_fields) if part.options else [] for name, part in parts.items()}

    def read(source: Source) -> Iterator[Reading]:
        given = source.options.model_dump(exclude_unset=True)
        for file in source.files:
            if (name := _format(file) or "") not in parts:
                raise GbsflowError(f"{file.name} has no suffix of the formats {' and '.join(parts)}.")
            own = {key: value for key, value in given.items() if key in known[name]}
            options = check_options(parts[name], own, {}, Lines(file.name, {}))
            yield from parts[name].read(replace(source, files=[file], options=options))

    fields: dict[str, Any] = {key: (Any, None) for keys in known.values() for key in keys}
    suffixes = [suffix for part in parts.values() for suffix in part.suffixes]
    return Connector(read, suffixes, create_model("MixedOptions", **fields))


def read_options(dataset: Dataset, connector: Connector, flags: Mapping[str, Any]) -> Any:
    return check_options(connector, dataset.mapping.source.model_extra or {}, flags, dataset.lines)


def check_options(
    connector: Connector, written: Mapping[str, Any], flags: Mapping[str, Any], lines: Lines
) -> Any:
    """The connector's options: those written in a mapping's `source`, and over them those of the call."""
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
