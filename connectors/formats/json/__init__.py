"""JSON and JSON Lines. Each file is a table named after it, with a row for each record."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict

from gbsflow.connectors.formats.json.stream import MAX_DEPTH, Values, as_record, read_values
from gbsflow.connectors.formats.records import Names, Row, batch_into_tables, flatten
from gbsflow.errors import NeedsOption, suggest
from gbsflow.source import Connector, Reading, Rejected, Source


class JsonOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    encoding: str | None = None
    """The code page of a file that is not Unicode."""
    records: str | None = None
    """The keys that lead to the list of records, as "data.items", or "." for no list."""
    expand: Names = []
    """Lists whose items each get a row of their own."""


def read(source: Source) -> Iterator[Reading]:
    options: JsonOptions = source.options
    for file in source.files:
        values = _unwrap_records(read_values(file, options.encoding), options.records)
        yield from batch_into_tables(file.path.stem, values.origin, _flatten_records(values, options.expand))


def _flatten_records(values: Values, expand: list[str]) -> Iterator[tuple[int, Row] | Rejected]:
    for item in values.items:
        record = as_record(item, values.origin)
        if isinstance(record, Rejected):
            yield record
        else:
            yield from ((record[0], row) for row in flatten(record[1], expand))


def _unwrap_records(values: Values, path: str | None) -> Values:
    """Return the records inside an envelope such as {"count": 2, "items": [...]}."""
    if values.document is None or path == ".":
        return values
    lists = dict(_find_lists(values.document))
    if path is None:
        filled = [name for name, items in lists.items() if items and isinstance(items[0], dict)]
        if not filled:
            return values
        if len(filled) > 1:
            raise NeedsOption(
                f"{values.origin.file} holds several lists of records: {', '.join(filled[:12])}. Name one "
                f'with the option `records: {filled[0]}`, or `records: "."` for the file as one record.'
            )
        path = filled[0]
    if path not in lists:
        raise NeedsOption(
            f'{values.origin.file} has no list "{path}" for the option `records`. {suggest(path, lists)}'
        )
    return Values(values.origin, enumerate(lists[path], 1))


def _find_lists(
    envelope: dict[str, Any], prefix: str = "", depth: int = 1
) -> Iterator[tuple[str, list[Any]]]:
    for key, value in envelope.items():
        if isinstance(value, list):
            yield prefix + key, value
        elif isinstance(value, dict) and depth < MAX_DEPTH:
            yield from _find_lists(value, f"{prefix}{key}.", depth + 1)


connector = Connector(
    read, suffixes=(".json", ".jsonl", ".ndjson", ".geojson"), options=JsonOptions, chosen_by_suffix=True
)
