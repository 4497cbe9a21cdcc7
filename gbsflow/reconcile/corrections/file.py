"""Reads and writes corrections.csv, and keeps a copy of it as the claims of a dataset."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from gbsflow.claims.derived import begin_claims, digest, finish_claims
from gbsflow.claims.model import CORRECTIONS, ClaimsVersion
from gbsflow.claims.state_folder import StateFolder
from gbsflow.common.spreadsheet import as_text, as_written
from gbsflow.common.sql import Database
from gbsflow.errors import GbsflowError, suggest
from gbsflow.reconcile.identity.keys import SourceKey

COPY = "corrections.csv"

ACTIONS = {
    "set": ("attribute",),
    "unset": ("attribute",),
    "remove": (),
    "add-arc": ("attribute", "other"),
    "remove-arc": ("attribute", "other"),
    "same": ("other",),
    "different": ("other",),
}
"""The columns that each action needs, besides `entity` and `key`."""


@dataclass(frozen=True)
class Correction:
    """One row of the file. For an arc, `attribute` is the relationship and `other` is its object."""

    action: str
    entity: str
    key: str
    attribute: str = ""
    value: str = ""
    other_entity: str = ""
    other: str = ""
    expected: str = ""
    """The value that the sources gave when the correction was made."""
    who: str = ""
    when: str = ""
    why: str = ""

    @property
    def nodes(self) -> list[tuple[str, SourceKey]]:
        """The entity and key of each node that the correction names."""
        named = [(self.entity, self.key), (self.other_entity or self.entity, self.other)]
        return [(entity, SourceKey.parse(key)) for entity, key in named if key]

    @property
    def signature(self) -> str:
        made = ", ".join(filter(None, (self.who, self.when)))
        return ": ".join(filter(None, (made, self.why)))

    def find_problem(self) -> str | None:
        """Describe what makes the row unreadable, whatever the graph holds."""
        if self.action not in ACTIONS:
            return f'there is no action "{self.action}". {suggest(self.action, ACTIONS)}'
        if lacking := [name for name in ("entity", "key", *ACTIONS[self.action]) if not getattr(self, name)]:
            return f'"{self.action}" needs {" and ".join(lacking)}.'
        if self.action == "set" and not (self.value or self.other):
            return '"set" needs a value. To take a value away, use "unset".'
        for key in filter(None, (self.key, self.other)):
            try:
                SourceKey.parse(key)
            except ValueError:
                return f'"{key}" is not a key. Write ATTRIBUTE=VALUE, or DATASET: ATTRIBUTE=VALUE.'
        return None


COLUMNS = [each.name for each in fields(Correction)]


def is_corrections(text: str) -> bool:
    """Whether a text has the header of a corrections file. A user's own data may have that file's name."""
    return {"action", "entity", "key"} <= set(_header(text))


def parse_corrections(text: str, file: str) -> dict[int, Correction]:
    """Read the corrections by their line numbers."""
    if text.strip() and not is_corrections(text):
        raise GbsflowError(f"{file}, line 1: the header must be {','.join(COLUMNS)}.")
    header, corrections = _header(text), {}
    for line, row in _rows(text, file):
        if any(cell.strip() for cell in row[len(header) :]):
            raise GbsflowError(
                f"{file}, line {line}: the row has more cells than the header. Quote its commas."
            )
        cells = dict(zip(header, (as_written(cell).strip() for cell in row), strict=False))
        if any(cells.values()):
            corrections[line] = Correction(*(cells.get(column, "") for column in COLUMNS))
            if problem := corrections[line].find_problem():
                raise GbsflowError(f"{file}, line {line}: {problem}")
    return corrections


def append_corrections(text: str, corrections: Sequence[Correction]) -> str:
    """Add rows to a file's text, in its own order of columns. Any columns that it lacks are added."""
    header = _header(text) if text.strip() else []
    lacking = [column for column in COLUMNS if column not in header]
    first, _, rest = text.partition("\n") if header else ("", "", "")
    end = "\r\n" if first.endswith("\r") else "\n"
    first = _delimiter(text).join(filter(None, [first.rstrip("\r"), *lacking]))
    added = io.StringIO()
    writer = csv.DictWriter(added, [*header, *lacking], delimiter=_delimiter(text), lineterminator=end)
    writer.writerows(dict(zip(COLUMNS, map(as_text, astuple(each)), strict=True)) for each in corrections)
    return first + end + rest + (end if rest and not rest.endswith("\n") else "") + added.getvalue()


def digest_corrections(corrections: dict[int, Correction]) -> str:
    return digest([(line, *astuple(each)) for line, each in corrections.items()])


def store_corrections(
    db: Database, state_folder: StateFolder, run: str, text: str, path: Path
) -> ClaimsVersion | None:
    """Keep a copy of the file as the claims of the dataset of corrections. A file with no rows has none."""
    if not (corrections := parse_corrections(text, path.name)):
        return None
    name = begin_claims(db, state_folder, run)
    (state_folder.claims(name) / COPY).write_bytes(text.encode())
    content = digest_corrections(corrections)
    return finish_claims(
        db,
        state_folder,
        name,
        dataset=CORRECTIONS,
        domain="",
        fingerprint=content,
        content=content,
        path=str(path),
    )


def read_copy(state_folder: StateFolder, version: ClaimsVersion | None) -> str:
    return (state_folder.claims(version.run) / COPY).read_bytes().decode() if version else ""


def _delimiter(text: str) -> str:
    return max(",;\t", key=text.partition("\n")[0].count)


def _header(text: str) -> list[str]:
    first = text.partition("\n")[0].rstrip("\r")
    return [cell.strip(' "').casefold() for cell in first.split(_delimiter(text))]


def _rows(text: str, file: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=_delimiter(text), strict=True)
    try:
        next(reader, None)
        start = reader.line_num + 1
        for row in reader:
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise GbsflowError(f"{file}, line {reader.line_num}: {error}. Check its quotation marks.") from None
