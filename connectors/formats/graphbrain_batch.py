"""GraphBRAIN's batch format: node and relationship objects, one a line or in an array.

It gives the tables `nodes` (identity, label, properties, graph_id), `relationships` (subject, name, object,
properties) and `domains` (graph_id, name). `properties` is a JSON object; only gbsflow exports a `graph_id`.
"""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from gbsflow.common.scalars import as_text
from gbsflow.connectors.formats.json.stream import Values, as_record, read_values
from gbsflow.connectors.formats.records import BATCH_ROWS, Row, tables_by_origin
from gbsflow.errors import suggest
from gbsflow.source import Connector, Origin, Reading, Rejected, Source, Table

_FIELDS = {"node": ("identity", "label"), "relationship": ("subject", "name", "object")}


class BatchOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    encoding: str | None = Field(None, description="The code page of a file that is not Unicode.")


class _Malformed(Exception):
    """An object is neither a valid node nor a valid relationship. The message says why."""


def read(source: Source) -> Iterator[Reading]:
    for file in source.files:
        yield from _read_tables(read_values(file, source.options.encoding))


def _read_tables(values: Values) -> Iterator[Reading]:
    more = True
    while more:
        batch = list(islice(values.items, BATCH_ROWS))
        more = len(batch) == BATCH_ROWS
        rows: dict[str, dict[int, Row]] = {kind: {} for kind in _FIELDS}
        domains: list[tuple[Origin, int, Row]] = []
        for item in batch:
            record = as_record(item, values.origin)
            if isinstance(record, Rejected):
                yield record
                continue
            position, fields = record
            try:
                named = {key.strip().lower(): value for key, value in fields.items()}
                kind, row = _parse_object(named)
                domains += [(values.origin, position, each) for each in _parse_domains(named.get("domains"))]
                rows[kind][position] = row
            except _Malformed as fault:
                yield Rejected(values.origin, position, str(fault), json.dumps(fields, ensure_ascii=False))
        for kind, found in rows.items():
            columns = (*_FIELDS[kind], "properties", *["graph_id"] * (kind == "node"))
            yield Table(f"{kind}s", list(found.values()), values.origin, list(found), columns, decimal=".")
        yield from tables_by_origin("domains", ("graph_id", "name"), domains)


def _parse_object(fields: dict[str, Any]) -> tuple[str, Row]:
    kind = _require_text(fields, "jtype", "An object").lower()
    if kind not in _FIELDS:
        raise _Malformed(f'The jtype "{kind}" is unknown. {suggest(kind, _FIELDS)}')
    row: Row = {name: _require_text(fields, name, f"A {kind}") for name in _FIELDS[kind]}
    known = {"jtype", "properties", "date_order", "domains", *_FIELDS[kind]}
    if stray := [key for key, value in fields.items() if key not in known and isinstance(value, dict)]:
        raise _Malformed(f'A {kind} has no "{stray[0]}". Its attributes go in "properties".')
    properties: dict[str, object] = {**_parse_properties(fields.get("properties") or {})}
    if orders := fields.get("date_order"):
        properties["_date_order"] = orders
    row["properties"] = json.dumps(properties, ensure_ascii=False)
    if kind == "node" and fields.get("gbsflow") is True:
        row["graph_id"] = row["identity"]
    return kind, row


def _parse_domains(given: object) -> list[Row]:
    """Return a row for each domain of each node. A `domains` that is not a JSON object is ignored."""
    listed = given if isinstance(given, dict) else {}
    if not all(
        isinstance(names, list) and all(isinstance(n, str) for n in names) for names in listed.values()
    ):
        raise _Malformed('"domains" must give a list of names for each id, as in {"41": ["library"]}.')
    return [{"graph_id": node, "name": name} for node, names in listed.items() for name in names]


def _require_text(fields: dict[str, Any], name: str, owner: str) -> str:
    value = fields.get(name)
    if not isinstance(value, str) or not value.strip():
        raise _Malformed(f'{owner} needs "{name}", as one text or number.')
    return value.strip()


def _parse_properties(given: object) -> dict[str, str]:
    if not isinstance(given, dict):
        raise _Malformed('"properties" must be a JSON object, in braces.')
    for name, value in given.items():
        if value and isinstance(value, dict | list):
            raise _Malformed(
                f'The property "{name}" holds a list or an object, but an attribute has one value.'
            )
    return {name: text for name, value in given.items() if value not in ([], {}) and (text := as_text(value))}


connector = Connector(read, suffixes=(".json", ".jsonl", ".ndjson"), options=BatchOptions)
