"""Loads a user's own connector from a Python file beside the mapping."""

import importlib.util
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from gbsflow.errors import GbsflowError, suggest
from gbsflow.source import Connector, Origin, Reading, Source, Table

_BATCH_ROWS = 20_000


def from_script(script: Path, function: str, where: str) -> object:
    spec = importlib.util.spec_from_file_location(f"gbsflow_connector_{script.stem}", script)
    if not script.is_file() or spec is None:
        raise GbsflowError(f"{where}: there is no file {script.name} beside the mapping.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    # Compiled afresh: a cached .pyc can outlive an edit made within the same second.
    exec(compile(script.read_bytes(), script, "exec"), vars(module))
    if not hasattr(module, function):
        own = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == spec.name]
        raise GbsflowError(f'{where}: {script.name} has no function "{function}". {suggest(function, own)}')
    return getattr(module, function)


def as_connector(found: object, name: str) -> Connector:
    """Return a `Connector` unchanged, or wrap a bare function so that its dicts become a checked table."""
    if isinstance(found, Connector):
        return found
    if not _takes_a_source(found):
        raise GbsflowError(f"The connector {name} must be a function of one argument: def read(source).")
    function: Callable[[Source], Any] = found  # type: ignore[assignment]

    @wraps(function)
    def read(source: Source) -> Iterator[Reading]:
        given = function(source)
        if _is_frame(given) or isinstance(given, Table):
            given = [given]
        if not isinstance(given, Iterable):
            raise GbsflowError(f"The connector {name} returned no rows. Yield a dict for each.")
        return _readings(given, source, name)

    return Connector(read)


def _takes_a_source(found: object) -> bool:
    if not inspect.isfunction(found):
        return False
    try:
        inspect.signature(found).bind(None)
    except TypeError:
        return False
    return True


def _readings(given: Iterable[Any], source: Source, name: str) -> Iterator[Reading]:
    file = source.files[0].name if len(source.files) == 1 else name
    origin = Origin(file, unit="record")
    for are_rows, items in groupby(given, lambda item: isinstance(item, Mapping)):
        while are_rows and (rows := list(islice(items, _BATCH_ROWS))):
            yield Table("rows", rows if any(rows) else [{"value": None}] * len(rows), origin)
        for item in items:
            if isinstance(item, Table) and (fault := _find_fault(item)):
                raise GbsflowError(f'The connector {name} yielded the table "{item.name}", but {fault}.')
            yield Table("rows", item, origin) if _is_frame(item) else item


def _is_frame(rows: object) -> bool:
    """Whether `rows` is a DataFrame or an Arrow table. Neither library is imported to find out."""
    return hasattr(rows, "shape") and hasattr(rows, "columns")


def _find_fault(table: Table) -> str | None:
    rows: object = table.rows
    if not (_is_frame(rows) or (isinstance(rows, Sequence) and all(isinstance(r, Mapping) for r in rows))):
        return "its rows are not a list of dicts, a DataFrame or an Arrow table"
    if not isinstance(table.origin, Origin):
        return "its origin is not an Origin, such as Origin(file.name)"
    if table.positions is not None and len(table.positions) != len(table.rows):
        return f"it has {len(table.rows)} rows and {len(table.positions)} positions"
    return None
