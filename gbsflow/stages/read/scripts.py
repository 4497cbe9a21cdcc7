"""Loads a user's own connector from a Python file beside the mapping."""

import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import wraps
from itertools import groupby, islice
from pathlib import Path
from typing import Any

from gbsflow.errors import GbsflowError, suggest
from gbsflow.fetch.urls import mask, redact
from gbsflow.mapping.yaml_file import shown
from gbsflow.source import Connector, Origin, Reading, Source, Table

_BATCH_ROWS = 20_000

_modules_before: dict[Path, set[str]] = {}
"""For each folder of scripts, the modules that were imported before the first of its scripts ran."""


def script_in(connector: str | None, folder: Path) -> Path | None:
    """Return the Python file that a connector's name, such as `file.py:read`, stands for."""
    script = (connector or "").partition(":")[0]
    return folder / script if script.endswith(".py") else None


def from_script(script: Path, name: str, where: str) -> Connector:
    """Run a script, and return the connector that `name` chooses in it."""
    function = name.partition(":")[2] or "read"
    spec = importlib.util.spec_from_file_location(f"gbsflow_connector_{script.stem}", script)
    if not script.is_file() or spec is None:
        raise GbsflowError(f"{where}: there is no file {script.name} beside the mapping.")
    _forget_modules(script.parent)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    # Compiled afresh: a cached .pyc can outlive an edit made within the same second.
    exec(compile(script.read_bytes(), script, "exec"), vars(module))
    if not hasattr(module, function):
        own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == spec.name]
        raise GbsflowError(f'{where}: {script.name} has no function "{function}". {suggest(function, own)}')
    return as_connector(getattr(module, function), name)


def _forget_modules(folder: Path) -> None:
    """Make a script import the modules in its folder afresh, since a process may outlive an edit of them."""
    for name in sys.modules.keys() - _modules_before.setdefault(folder, set(sys.modules)):
        known = getattr(sys.modules[name], "__dict__", {})
        file = str(known.get("__file__"))
        is_installed = "-packages" in file or name.partition(".")[0] in {"gbsflow", *sys.stdlib_module_names}
        if file.endswith(".py") and not is_installed and Path(file).resolve().is_relative_to(folder):
            del sys.modules[name]
            with suppress(OSError):
                Path(known.get("__cached__") or "").unlink()


@contextmanager
def connector_errors(script: Path | None) -> Iterator[None]:
    """Report an exception in the user's own `script` by its line, and hide secrets in any other error."""
    try:
        yield
    except GbsflowError as error:
        error.args = tuple(mask(part) if isinstance(part, str) else part for part in error.args)
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(script)]
        if isinstance(error, SyntaxError) and error.filename == str(script):
            lines = [error.lineno]
        cause = f"{type(error).__name__}: {redact(str(error))}"
        has_secret = mask(str(error)) != str(error)
        if script and lines:
            raise GbsflowError(f"{shown(script)} line {lines[-1]}: {cause}") from (
                None if has_secret else error
            )
        if has_secret:
            raise GbsflowError(f"The source cannot be read. {cause}") from None
        raise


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
