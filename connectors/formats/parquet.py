"""Parquet. Each file is a table named after it, and its plain columns never leave Arrow."""

from collections.abc import Iterator
from typing import Literal

import pyarrow as pa
import pyarrow.parquet as pq
from pydantic import BaseModel, ConfigDict

from gbsflow.connectors.formats.header import column_names
from gbsflow.connectors.formats.records import flatten
from gbsflow.errors import GbsflowError
from gbsflow.source import Connector, Origin, Reading, Source, Table

_BATCH_ROWS = 100_000
_CAST_EXACTLY = (
    pa.types.is_string,
    pa.types.is_large_string,
    pa.types.is_integer,
    pa.types.is_boolean,
    pa.types.is_decimal,
    pa.types.is_date,
    pa.types.is_null,
)


class ParquetOptions(BaseModel):
    """Parquet describes itself, so there are no options."""

    model_config = ConfigDict(extra="forbid")


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        origin = Origin(file.name, unit="row")
        try:
            with pq.ParquetFile(file.path, page_checksum_verification=True) as parquet:
                names = column_names(parquet.schema_arrow.names)
                kinds = parquet.schema_arrow.types
                typed = any(pa.types.is_floating(kind) or pa.types.is_decimal(kind) for kind in kinds)
                decimal: Literal["."] | None = "." if typed else None
                if not parquet.metadata.num_rows:
                    yield Table(file.path.stem, [], origin, columns=names)
                for batch in parquet.iter_batches(_BATCH_ROWS):
                    columns: dict[str, pa.Array] = {}
                    for name, column in zip(names, batch.columns, strict=True):
                        columns |= _to_text_columns(name, column)
                    yield Table(file.path.stem, pa.table(columns), origin, decimal=decimal)
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            cause = str(error).partition("\n")[0].rstrip(".")
            raise GbsflowError(f"{file.name} cannot be read as Parquet: {cause}.") from None


def _to_text_columns(name: str, column: pa.Array) -> dict[str, pa.Array]:
    """Convert a column to text. A nested column becomes several, named `outer.inner`."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    if any(is_kind(column.type) for is_kind in _CAST_EXACTLY):
        return {name: column.cast(pa.string())}
    if pa.types.is_float32(column.type):
        # Widened directly, 0.1 would become 0.10000000149011612.
        column = column.cast(pa.string()).cast(pa.float64())
    rows = [flatten({name: value})[0] for value in column.to_pylist(maps_as_pydicts="strict")]
    inner = dict.fromkeys(key for row in rows for key in row)
    return {key: pa.array([row.get(key) for row in rows], pa.string()) for key in inner}


connector = Connector(read, suffixes=(".parquet", ".pq"), options=ParquetOptions, chosen_by_suffix=True)
