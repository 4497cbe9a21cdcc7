"""Turns the arguments of a Python call into a run."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import UsageError
from gbsflow.pipeline import Request, execute

if TYPE_CHECKING:
    import pandas as pd

Model = TypeVar("Model", bound=BaseModel)
Input: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | Mapping[str, pd.DataFrame]"


def validated(model: type[Model], **fields: Any) -> Model:
    """Build a model from a caller's arguments. An invalid argument raises `UsageError`."""
    try:
        return model(**fields)
    except ValidationError as error:
        detail = error.errors()[0]
        raise UsageError(f"{detail['loc'][0]}: {detail['msg']}.") from None


def request_for(dataset: str | os.PathLike[str], paths: list[str], arguments: dict[str, Any]) -> Request:
    schema = arguments.pop("schema", None)
    return validated(
        Request,
        dataset=os.fspath(dataset),
        paths=paths,
        schema_file=schema and os.fspath(schema),
        **arguments,
    )


def run_dataset(
    context: Context, dataset: str | os.PathLike[str], sources: Sequence[Input], arguments: dict[str, Any]
) -> Summary:
    """Ingest or check a dataset. DataFrames among the sources are first saved as files."""
    paths = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
    request = request_for(dataset, paths, arguments)
    if len(paths) == len(sources):
        return execute(context, request)
    if paths:
        raise UsageError("Give paths or DataFrames, not both.")
    from gbsflow.stages.read.frames import save_frames

    frames: dict[str, Any] = {}
    for number, source in enumerate(sources, 1):
        frames |= source if isinstance(source, Mapping) else {f"DataFrame {number}": source}
    with TemporaryDirectory() as folder:
        request.frames = save_frames(frames, Path(folder))
        return execute(context, request)
