"""Finds a dataset's connector, and checks its options."""

import importlib.util
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.yaml_file import explain
from gbsflow.source import Connector, File

GROUP = "gbsflow.connectors"
BY_SUFFIX = {
    **dict.fromkeys([".csv", ".tsv", ".tab", ".txt"], "csv"),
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
        found = _from_script(script, name.partition(":")[2] or "read", where)
    else:
        installed = entry_points(group=GROUP)
        if name not in installed.names:
            raise GbsflowError(f'{where}: there is no connector "{name}". {suggest(name, installed.names)}')
        found = installed[name].load()
    return found if isinstance(found, Connector) else Connector(read=found)


def by_suffix(dataset: Dataset, files: Sequence[File]) -> tuple[str, list[File]]:
    """The connector that the files' suffixes call for, and the files that it reads."""
    kinds = [BY_SUFFIX.get(_suffix(file)) for file in files]
    # Beside other data, a .txt is a read-me.
    counted = Counter(kind for file, kind in zip(files, kinds, strict=True) if _suffix(file) != ".txt")
    found = [kind for kind in counted or set(kinds) if kind]
    if len(found) != 1:
        problem = f"holds {' and '.join(found)} files" if found else "has no suffix that tells its format"
        raise GbsflowError(
            f"{dataset.lines.at(('source',))}: the source {problem}, as in {files[0].name}. Name the "
            f"connector under source. {suggest('', entry_points(group=GROUP).names)}"
        )
    chosen = [file for file, kind in zip(files, kinds, strict=True) if kind == found[0]]
    return found[0], [file for file in chosen if _suffix(file) != ".txt"] or chosen


def _suffix(file: File) -> str:
    return file.path.suffix.lower()


def read_options(dataset: Dataset, connector: Connector, flags: Mapping[str, Any]) -> Any:
    """The connector's options: those of the mapping's `source`, and over them those of the call."""
    options = {**(dataset.mapping.source.model_extra or {}), **flags}
    if connector.options is None:
        return options
    try:
        return connector.options.model_validate(options, extra="forbid")
    except ValidationError as error:
        detail = error.errors()[0]
        known = [field.alias or name for name, field in connector.options.model_fields.items()]
        if detail["loc"] and detail["loc"][0] in flags:
            raise UsageError(f"--option: {explain(detail, detail['loc'], known, 'option')}") from None
        known += type(dataset.mapping.source).model_fields
        where = dataset.lines.at(("source", *detail["loc"]))
        raise GbsflowError(f"{where}: {explain(detail, detail['loc'], known, 'option')}") from None


def _from_script(script: Path, function: str, where: str) -> Any:
    spec = importlib.util.spec_from_file_location(f"gbsflow_connector_{script.stem}", script)
    if not script.is_file() or spec is None or spec.loader is None:
        raise GbsflowError(f"{where}: there is no file {script.name} beside the mapping.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    # Compiled afresh: a cached .pyc can outlive an edit made within the same second.
    exec(compile(script.read_bytes(), script, "exec"), vars(module))
    if not hasattr(module, function):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == spec.name]
        raise GbsflowError(f'{where}: {script.name} has no function "{function}". {suggest(function, own)}')
    return getattr(module, function)
