"""A graph as two Parquet files, with a typed column for each attribute of the schema."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from gbsflow.gbs import Attribute, Element
from gbsflow.services.export.selection import DATE_NOTES, Selection, Values

_ROW_GROUP = 50_000
_TYPES = {"integer": pa.int64(), "real": pa.float64(), "boolean": pa.bool_()}
_NAMES = pa.list_(pa.string())
_NODE = {"id": pa.int64(), "entity": pa.string(), "labels": _NAMES, "domains": _NAMES}
_ARC = {"subject": pa.int64(), "relationship": pa.string(), "object": pa.int64()}


def write_tables(selection: Selection, folder: Path) -> None:
    schema = selection.schema
    node_owners = [
        *schema.entities.values(),
        *map(schema.relationships.__getitem__, sorted(selection.reifiable)),
    ]
    notes = dict.fromkeys(DATE_NOTES, pa.string())
    with (
        _Table(folder / "nodes.parquet", "id", _NODE, node_owners) as nodes,
        _Table(folder / "arcs.parquet", "object", _ARC | notes, schema.relationships.values()) as arcs,
    ):
        for node in selection:
            kind, name = node.kind, node.kind.element.name
            own = {"entity": name, "labels": kind.entities or [name], "domains": kind.domains}
            nodes.add(own | nodes.cells(name, node.values), [node.id])
            for link, objects, values in node.arcs:
                cells = arcs.cells(link.name, values) if link.relationship else values
                arcs.add({"subject": node.id, "relationship": link.name, **cells}, objects)


class _Table:
    """Writes a Parquet file. Rows that differ only in the column `key` are added once, with all keys."""

    def __init__(
        self, path: Path, key: str, fixed: Mapping[str, pa.DataType], owners: Iterable[Element]
    ) -> None:
        attributes = [(owner.name, a) for owner in owners for a in owner.attributes.values() if not a.is_arc]
        types = defaultdict(set)
        for _, attribute in attributes:
            types[attribute.name].add(_type(attribute))
        columns = dict(fixed)
        self._columns: dict[str, dict[str, str]] = defaultdict(dict)
        for owner, attribute in attributes:
            clashes = attribute.name in fixed or len(types[attribute.name]) > 1
            column = f"{attribute.name}_{attribute.owner}" if clashes else attribute.name
            self._columns[owner][attribute.name], columns[column] = column, _type(attribute)
        self._key, self._schema = key, pa.schema(columns)
        self._rows: list[Values] = []
        self._keys: list[int] = []
        self._repeats: list[int] = []
        self._writer = pq.ParquetWriter(path, self._schema, compression="zstd")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._writer:
            self._flush()

    def cells(self, owner: str, values: Values) -> Values:
        columns = self._columns[owner]
        return {columns[name]: value for name, value in values.items()}

    def add(self, row: Values, keys: Sequence[int]) -> None:
        self._rows.append(row)
        self._keys += keys
        self._repeats.append(len(keys))
        if len(self._keys) >= _ROW_GROUP:
            self._flush()

    def _flush(self) -> None:
        if not self._rows:
            return
        # A schema has many attributes, and most of its columns are empty.
        filled = {name for row in self._rows for name in row}
        rows = pa.array(self._rows, pa.struct([field for field in self._schema if field.name in filled]))
        rows = rows.take(np.repeat(np.arange(len(rows)), self._repeats))
        columns = {name: rows.field(name) for name in filled} | {self._key: pa.array(self._keys, pa.int64())}
        arrays = [columns[f.name] if f.name in columns else pa.nulls(len(rows), f.type) for f in self._schema]
        self._writer.write_batch(pa.record_batch(arrays, self._schema))
        self._rows, self._keys, self._repeats = [], [], []


def _type(attribute: Attribute) -> pa.DataType:
    return _TYPES.get(attribute.datatype, pa.string())
