"""A caller's DataFrames as a source. They pass through Parquet, so that a run can tell if they changed."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gbsflow.errors import UsageError
from gbsflow.source import File, Origin, Source, Table
from gbsflow.stages.read.cells import text_columns


def save_frames(frames: Mapping[str, pd.DataFrame], folder: Path) -> list[File]:
    files = []
    for number, (name, frame) in enumerate(frames.items()):
        if not isinstance(frame, pd.DataFrame):
            raise UsageError(f"A source is a path, a URL or a DataFrame, not a {type(frame).__name__}.")
        # A named index is data, as after set_index or groupby.
        levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
        columns = text_columns(frame.reset_index(levels) if levels else frame)
        files.append(File(folder / f"{number}.parquet", name))
        pq.write_table(pa.table(dict(columns)), files[-1].path)
    return files


def read_frames(source: Source) -> Iterator[Table]:
    for file in source.files:
        yield Table(file.name, pq.read_table(file.path), Origin(file.name, unit="row"), decimal=".")
