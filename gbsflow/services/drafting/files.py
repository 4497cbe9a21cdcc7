"""Writes the schema and the mapping that a new dataset starts from."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel, ValidationError

from gbsflow.dates import OPTIONS
from gbsflow.errors import GbsflowError, NeedsOption, UsageError
from gbsflow.fetch import as_path, is_url, redact
from gbsflow.fetch.urls import has_secret, hide, hide_location
from gbsflow.mapping.model import SourceSection
from gbsflow.mapping.yaml_file import explain
from gbsflow.services.drafting.draft import draft
from gbsflow.services.drafting.json_schema import mapping_schema
from gbsflow.services.drafting.render import EDITOR_SCHEMA, mapping_text, schema_text
from gbsflow.services.profiling.samples import read_samples
from gbsflow.settings import Settings
from gbsflow.stages.read.scripts import script_in


class Scaffold(BaseModel):
    """The files that `init` wrote, and an outline of their content."""

    mapping_file: Path
    schema_file: Path
    entities: dict[str, dict[str, str]]
    """The datatype of each entity's attributes."""
    keys: dict[str, list[str]]
    relationships: dict[str, tuple[str, str]]
    """The subject and object of each."""
    variables: dict[str, str] = {}
    """The environment variable that the mapping reads for each key of `source` that held a secret."""


def init(
    name: str | Path,
    source: str | Path,
    *,
    connector: str | None = None,
    options: Mapping[str, str] | None = None,
    force: bool = False,
    settings: Settings | None = None,
) -> Scaffold:
    """Profile a source, and write NAME.gbs and NAME.yaml, which load it as they stand.

    `name` may have a folder before it. `options` are the connector's, those for dates, and `decimal`.
    Existing files are replaced only with `force`.
    """
    folder, name = Path(name).parent, re.sub(r"\.(ya?ml|gbs)$", "", Path(name).name)
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise UsageError(
            f'"{name}" cannot name a dataset. Use letters, digits and hyphens, as in my-letters.'
        )
    mapping_file, schema_file = folder / f"{name}.yaml", folder / f"{name}.gbs"
    for path in (mapping_file, schema_file):
        if path.exists() and not force:
            raise GbsflowError(f"{path} already exists. Choose another name, or replace it with --force.")

    location, options = str(source), dict(options or {})
    notation: dict[str, str] = {key: options.pop(key) for key in (*OPTIONS, "decimal") if key in options}
    variables = _hide_secrets(name, location, options)
    settings = settings or Settings.from_environment()
    try:
        samples, keys = read_samples(location, connector, options, settings, folder.absolute())
    except NeedsOption as error:
        raise GbsflowError(f"{error}\nGive init an option as -o NAME=VALUE.") from None
    try:
        written = SourceSection.model_validate(keys | notation)
    except ValidationError as error:
        raise UsageError(f"--option: {explain(error.errors()[0], error.errors()[0]['loc'], ())}") from None
    if not samples:
        raise GbsflowError(f"{redact(location)} has no columns from which to draft a schema.")
    # A column of sentences beside a real table is a "Read me" sheet.
    tables = [sample for sample in samples if not sample.is_prose] or samples
    notes = [table for sample in samples if sample not in tables for table in sample.tables]
    graph = draft(name, tables, written, reads_all=len(samples) == 1)

    section: dict[str, object] = {"path": _relative_location(folder, location), **keys, **notation}
    section |= {key: {"env": variable} for key, variable in variables.items()}
    if connector and script_in(connector, folder):
        script, colon, function = connector.partition(":")
        section["connector"] = _relative_location(folder, script) + colon + function
    try:
        folder.mkdir(parents=True, exist_ok=True)
        schema_file.write_text(schema_text(graph), encoding="utf-8")
        mapping_file.write_text(mapping_text(graph, name, section, notes), encoding="utf-8")
        (folder / EDITOR_SCHEMA).write_text(json.dumps(mapping_schema(), indent=1), encoding="utf-8")
    except OSError as error:
        raise GbsflowError(f"{error.filename} cannot be written: {error.strerror}.") from None
    return Scaffold(
        mapping_file=mapping_file,
        schema_file=schema_file,
        entities={n.entity: {c.attribute: c.profile.datatype for c in n.columns} for n in graph.nodes},
        keys={node.entity: [column.attribute for column in node.key] for node in graph.nodes},
        relationships={arc.relationship: (arc.subject.entity, arc.object.entity) for arc in graph.arcs},
        variables=variables,
    )


def _hide_secrets(name: str, location: str, options: Mapping[str, str]) -> dict[str, str]:
    """Name an environment variable for the location and each option, if it holds a password or a token."""

    def variable(key: str) -> str:
        return re.sub(r"[^A-Z0-9]+|^(?=\d)", "_", f"{name}_{key}".upper())

    variables = {key: variable(key) for key, value in options.items() if has_secret(str(value), key)}
    for key, label in variables.items():
        hide(str(options[key]), f"${label}")
    if has_secret(location):
        variables["path"] = variable("url")
        hide_location(location, f"${variables['path']}")
    return variables


def _relative_location(folder: Path, location: str) -> str:
    """Make a path relative to the mapping's folder, so that the mapping can move together with its data."""
    if is_url(location):
        return location
    path, folder = as_path(location), folder.resolve()
    if path.is_absolute() and not path.is_relative_to(folder):
        return path.as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()
