"""The values of a JSON or JSON Lines file, with every number kept as it is written."""

import io
import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TextIO

from gbsflow.common.text import open_utf8
from gbsflow.connectors.formats.records import Number
from gbsflow.errors import GbsflowError
from gbsflow.source import File, Origin, Rejected

MAX_LINE = 64 << 20
MAX_DEPTH = 100

_LINE_SUFFIXES = (".jsonl", ".ndjson")
_BETWEEN_VALUES = re.compile(r"[\s\ufeff\x1e]*")
_HALF_CHARACTER = re.compile("[\ud800-\udfff]")


@dataclass(frozen=True)
class Values:
    origin: Origin
    items: Iterator[tuple[int, Any] | Rejected]
    """Each line, or each item of the file's array, with its position."""
    document: dict[str, Any] | None = None
    """The object, if the file is one object, which may then be an envelope around the records."""


class _ObjectWithDuplicateKey(dict[str, Any]):
    """An object that gives one key two values, of which `json` would silently keep the last."""

    key: str


def _build_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs) or all(found[key] == value for key, value in pairs):
        return found
    repeating = _ObjectWithDuplicateKey(found)
    repeating.key = Counter(key for key, _ in pairs).most_common(1)[0][0]
    return repeating


# pandas and Python write NaN for a missing number. Line breaks typed into a string are unambiguous.
_DECODER = json.JSONDecoder(
    object_pairs_hook=_build_object,
    parse_int=str,
    parse_float=Number,
    parse_constant=lambda word: None if word == "NaN" else word,
    strict=False,
)


def read_values(file: File, encoding: str | None = None) -> Values:
    """Read a JSON or JSON Lines file. The content decides which it is, since suffixes are often wrong."""
    with _open(file, encoding) as stream:
        if _is_json_lines(stream, file):
            return Values(Origin(file.name), _read_lines(file, encoding))
    with _open(file, encoding) as stream:
        values = _parse_documents(stream.read(), file)
    origin = Origin(file.name, unit="record")
    items = (item for value in values for item in (value if isinstance(value, list) else [value]))
    alone = len(values) == 1 and isinstance(values[0], dict)
    return Values(origin, enumerate(items, 1), values[0] if alone else None)


def as_record(item: tuple[int, Any] | Rejected, origin: Origin) -> tuple[int, dict[str, Any]] | Rejected:
    """Return the item if it is an unambiguous JSON object, and otherwise reject it."""
    if isinstance(item, Rejected):
        return item
    position, value = item
    fault = _find_fault(value, origin.at(position), 1)
    if not isinstance(value, dict):
        fault = "A record must be a JSON object, in braces."
    return Rejected(origin, position, fault, json.dumps(value)) if fault else item


def _find_fault(value: object, place: str, depth: int) -> str | None:
    """Describe a duplicate key or a broken Unicode escape anywhere in `value`. None if there is neither."""
    if isinstance(value, str):
        broken = not value.isascii() and _HALF_CHARACTER.search(value)
        return f"The text {value[:40]!a} holds half of an escaped character." if broken else None
    if not isinstance(value, dict | list):
        return None
    if depth > MAX_DEPTH:
        raise _too_deep_error(place)
    fault = None
    if isinstance(value, _ObjectWithDuplicateKey):
        fault = f"The key {json.dumps(value.key)} has two values. Keep one, or make them a list."
    for inner in [*value, *value.values()] if isinstance(value, dict) else value:
        if not (isinstance(inner, str) and inner.isascii()):
            fault = _find_fault(inner, place, depth + 1) or fault
    return fault


def _open(file: File, encoding: str | None) -> TextIO:
    return io.TextIOWrapper(open_utf8(file, encoding), "utf-8")


def _is_json_lines(stream: TextIO, file: File) -> bool:
    lines = (text for line in iter(lambda: stream.readline(MAX_LINE), "") if (text := line.strip()))
    first, second = next(lines, ""), next(lines, "")
    if file.path.suffix.lower() in _LINE_SUFFIXES and not first.startswith("["):
        return bool(first) and first != "{"
    try:
        return bool(second) and first.startswith("{") and isinstance(_DECODER.decode(first), dict)
    except (ValueError, RecursionError):
        return False


def _read_lines(file: File, encoding: str | None) -> Iterator[tuple[int, Any] | Rejected]:
    origin = Origin(file.name)
    with _open(file, encoding) as stream:
        for number, line in enumerate(iter(lambda: stream.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise GbsflowError(
                    f"{origin.at(number)} is longer than the limit of {MAX_LINE:,} characters. "
                    "Write one record a line."
                )
            # Files that were joined end to end have a byte-order mark at each joint.
            if not (text := line.lstrip("\ufeff").strip()):
                continue
            try:
                yield number, _DECODER.decode(text)
            except json.JSONDecodeError as error:
                yield Rejected(origin, number, f"This is not JSON: {_explain_syntax_error(error)}.", text)
            except RecursionError:
                raise _too_deep_error(origin.at(number)) from None


def _parse_documents(text: str, file: File) -> list[Any]:
    values, end = [], 0
    while (gap := _BETWEEN_VALUES.match(text, end)) and gap.end() < len(text):
        try:
            value, end = _DECODER.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise GbsflowError(
                f"{file.name}, line {error.lineno}: this is not JSON: {_explain_syntax_error(error)}."
            ) from None
        except RecursionError:
            raise _too_deep_error(file.name) from None
        values.append(value)
    if not values:
        raise GbsflowError(f"{file.name} is empty. A JSON file with no records holds [].")
    return values


def _explain_syntax_error(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos : error.pos + 30]
    if not after.strip() or error.msg.startswith("Unterminated"):
        return "it ends in the middle of a value, so it may have been cut short"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments, so remove this one"
    if after.startswith("```"):
        return "remove the lines of backticks around it"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "remove the comma after the last item"
    if after[0] in "'“”":
        return 'text must be in straight double quotes (")'
    found = after.partition("\n")[0]
    return f"{error.msg[0].lower()}{error.msg[1:]} at column {error.colno}, before {found!r}"


def _too_deep_error(place: str) -> GbsflowError:
    return GbsflowError(f"{place}: values are nested more than {MAX_DEPTH} deep, which is the limit.")
