"""Loading a dataset from Python."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, TypeVar, Unpack

from pydantic import BaseModel, ValidationError

from gbsflow.claims.summary import Summary
from gbsflow.errors import UsageError
from gbsflow.mapping.model import Mode
from gbsflow.pipeline import Request, execute
from gbsflow.pipeline.run import OnError

if TYPE_CHECKING:
    import pandas as pd

Model = TypeVar("Model", bound=BaseModel)
Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"


class Settings(TypedDict, total=False):
    on_error: OnError
    options: Mapping[str, Any]
    schema: str | os.PathLike[str] | None
    mode: Mode | None
    allow_deletions: bool


def ingest(dataset: str | os.PathLike[str], *sources: Input, **settings: Unpack[Settings]) -> Summary:
    """Make the graph equal to a dataset's source.

    `dataset` is a built-in name or a mapping file. `sources` replace the mapping's own: paths, URLs,
    DataFrames, or a dict of DataFrames by table name. Invalid data raises `Refused`, which has the summary.
    """
    return _execute(dataset, sources, dict(settings))


def check(
    dataset: str | os.PathLike[str],
    *sources: Input,
    import_files: Path | None = None,
    **settings: Unpack[Settings],
) -> Summary:
    """All of `ingest` but the write. It needs no database."""
    return _execute(dataset, sources, {**settings, "check": True, "import_files": import_files})


def validated(model: type[Model], **fields: Any) -> Model:
    """A model from a caller's arguments, of which a wrong one is a wrong call."""
    try:
        return model(**fields)
    except ValidationError as error:
        detail = error.errors()[0]
        raise UsageError(f"{detail['loc'][0]}: {detail['msg']}.") from None


def request_for(dataset: str | os.PathLike[str], paths: list[str], settings: dict[str, Any]) -> Request:
    schema = settings.pop("schema", None)
    return validated(
        Request, dataset=os.fspath(dataset), paths=paths, schema_file=schema and os.fspath(schema), **settings
    )


def _execute(
    dataset: str | os.PathLike[str], sources: tuple[Input, ...], settings: dict[str, Any]
) -> Summary:
    paths = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    request = request_for(dataset, paths, settings)
    if len(paths) == len(sources):
        return execute(request)
    if paths:
        raise UsageError("Give paths or DataFrames, not both.")
    from gbsflow.stages.read.frames import save_frames

    frames: dict[str, Any] = {}
    for number, source in enumerate(sources, 1):
        frames |= source if isinstance(source, Mapping) else {f"DataFrame {number}": source}
    with TemporaryDirectory() as folder:
        request.frames = save_frames(frames, Path(folder))
        return execute(request)
