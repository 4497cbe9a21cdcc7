"""The learning connector's tables, without the engine."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from support.projects import cache

from gbsflow.connectors.domains.learning import connector
from gbsflow.fetch import gather
from gbsflow.services.demo import SAMPLES
from gbsflow.source import Note, Origin, Rejected, Skipped, Source, Table

SAMPLE = SAMPLES / "learning"


@dataclass
class Read:
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    places: set[tuple[Origin, int]] = field(default_factory=set)
    rejected: list[Rejected] = field(default_factory=list)
    notes: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    skipped: int = 0

    def object(self, title: str) -> dict[str, Any]:
        [found] = {row["identifier"]: row for row in self.tables["objects"] if row["title"] == title}.values()
        return found

    def rows(self, table: str, *columns: str) -> set[tuple[Any, ...]]:
        """Objects that are referred to are given by title."""
        titles = {row["identifier"]: row["title"] or row["identifier"] for row in self.tables["objects"]}
        ends = {"object", "container", "required", "other"}
        return {
            tuple(titles[row[column]] if column in ends else row[column] for column in columns)
            for row in self.tables[table]
        }

    def facts(self) -> set[tuple[Any, ...]]:
        return {(name, *row.values()) for name, rows in self.tables.items() for row in rows}


def read_paths(scratch: Path, *paths: Path) -> Read:
    work, memory = (Path(mkdtemp(dir=scratch)) for _ in range(2))
    locations = [str(path) for path in paths]
    files = gather(locations, scratch=work, cache=cache(), suffixes=connector.suffixes)
    read = Read()
    for found in connector.read(Source(locations, files, None, work, work, memory)):
        if isinstance(found, Table):
            read.tables[found.name] += [dict(row) for row in found.rows]
            read.places |= {(found.origin, position) for position in found.positions or ()}
        elif isinstance(found, Rejected):
            read.rejected.append(found)
        elif isinstance(found, Note):
            read.notes[found.what] += found.count
        elif isinstance(found, Skipped):
            read.skipped += found.count
    return read


def read_texts(scratch: Path, contents: Mapping[str, str]) -> Read:
    folder = Path(mkdtemp(dir=scratch))
    for name, content in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content, encoding="utf-8")
    return read_paths(scratch, folder)
