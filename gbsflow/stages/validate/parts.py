"""Compares what each file or sheet gives with what it gave in the last run, to notice a damaged one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import BaseModel, TypeAdapter, ValidationError

from gbsflow.claims.deletions import count_deletions
from gbsflow.claims.model import POSITION_BITS
from gbsflow.claims.summary import EXAMPLES, part_name
from gbsflow.common.sql import Database
from gbsflow.names.folding import fold
from gbsflow.stages.read.staged import Staged
from gbsflow.stages.validate.renames import match_files

_STORED = "parts.json"

_Key = tuple[str, str | None]


class Part(BaseModel):
    """A file, or a sheet of one, as a run's claims remember it."""

    file: str
    sheet: str | None = None
    gives: bool = False
    """Whether a row of it names a node or an arc, even one that another row names first."""
    columns: list[str] | None = None
    """The names of its columns, in order. None if the run did not record them."""


_PARTS = TypeAdapter(list[Part])


@dataclass
class _Found:
    """What this run found in one part."""

    gives: bool = False
    is_explained: bool = False
    """Whether the connector, a skip rule or a violation says why it gives nothing."""
    is_superseded: bool = False
    tables: set[str] = field(default_factory=set)
    columns: list[str] = field(default_factory=list)


class Comparison:
    """The parts of this run's source, beside those of the last run.

    `sizes` has the bytes of each of the run's files, by name. `last` is the last run's claims folder.

    Reads: node_rows, arc_rows, skipped, violations, nodes, arcs, last_nodes, last_arcs, last_origins.
    """

    def __init__(self, db: Database, staged: Staged, sizes: Mapping[str, int], last: Path | None) -> None:
        self._db, self._staged = db, staged
        self._found = _survey(db, staged, sizes)
        self._giving = {file for (file, _), found in self._found.items() if found.gives}
        self._earlier = _load_parts(db, last) if last else []
        self._names = match_files({part.file for part in self._earlier}, {file for file, _ in self._found})
        self._losing: set[_Key] | None = None
        self._damaged: dict[_Key, tuple[Part, str]] = {}
        for part in self._earlier:
            if part.gives and (key := self._find(part)) and (fault := self._find_fault(part, key)):
                self._damaged[key] = part, fault

    def faults(self) -> list[str]:
        """Describe the parts that gave nodes in the last run, and now give none or lack a mapped column."""
        faults = [f"{part_name(*key)} {fault}." for key, (_, fault) in self._damaged.items()]
        more = len(faults) - 4 * EXAMPLES
        return faults[: 4 * EXAMPLES] + [f"So it is with {more:,} more files or sheets."] * (more > 0)

    def warnings(self) -> list[str]:
        """Name the parts that give nothing, and gave nothing before."""
        idle = [
            part_name(*key)
            for key, found in self._found.items()
            if not (found.gives or found.is_explained or key in self._damaged)
        ]
        more = f"; and {len(idle) - EXAMPLES:,} more" if len(idle) > EXAMPLES else ""
        return [f"No node or arc comes from {'; '.join(idle[:EXAMPLES])}{more}."] if idle else []

    def save(self, claims: Path, keeps_all: bool, in_pieces: bool) -> None:
        """Store the parts. If the run `keeps_all` earlier claims, their files are remembered as they were."""
        parts = {
            key: Part(
                file=key[0],
                sheet=key[1],
                gives=found.gives,
                columns=found.columns,
            )
            for key, found in self._found.items()
        }
        if keeps_all:
            for key, (part, _) in self._damaged.items():
                parts[key] = part.model_copy(update={"file": key[0], "sheet": key[1]})
            for part in self._earlier:
                file = part.file if in_pieces else self._names.get(part.file, part.file)
                if part.gives:
                    parts.setdefault((file, part.sheet), part.model_copy(update={"file": file}))
        (claims / _STORED).write_bytes(_PARTS.dump_json(list(parts.values()), exclude_defaults=True))

    def _find(self, part: Part) -> _Key | None:
        """Find an earlier part in this run. If just its sheet is gone, the file must still give something."""
        if (file := self._names.get(part.file)) is None:
            return None
        if (file, part.sheet) in self._found:
            return file, part.sheet
        return None if file in self._giving else next(key for key in self._found if key[0] == file)

    def _find_fault(self, part: Part, key: _Key) -> str | None:
        found = self._found[key]
        if not found.gives:
            return None if found.is_superseded else "gave nodes or arcs in the last run, and now gives none"
        # A file that fills several tables has its columns from its connector, not from a header.
        if len(found.tables) != 1:
            return None
        table = self._staged.tables[min(found.tables)]
        lacking = table.unmet(set(map(fold, found.columns)))
        if part.columns is not None:
            lacking = [need for need in lacking if set(need).intersection(map(fold, part.columns))]
        if not lacking or (part.columns is None and not self._loses_claims(part)):
            return None
        names = ", ".join(" or ".join(f'"{table.read[column]}"' for column in need) for need in lacking)
        return f"now lacks the column{'s' * (len(lacking) > 1)} {names}, which the mapping reads"

    def _loses_claims(self, part: Part) -> bool:
        if self._losing is None:
            self._losing = {(each.file, each.sheet) for each in count_deletions(self._db, "last_", "")}
        return (part.file, part.sheet) in self._losing


def _survey(db: Database, staged: Staged, sizes: Mapping[str, int]) -> dict[_Key, _Found]:
    """Describe each part of this run's source.

    Reads: node_rows, arc_rows, skipped, violations.
    """
    giving = _origins_in(db, ["node_rows", "arc_rows"])
    explained = _origins_in(db, ["skipped", "violations"])
    parts: defaultdict[_Key, _Found] = defaultdict(_Found)
    for number, origin in enumerate(staged.origins):
        found = parts[origin.file, origin.sheet]
        found.gives |= number in giving
        found.is_explained |= number in explained
        found.tables |= staged.origin_tables[number]
        found.columns = list(dict.fromkeys([*found.columns, *staged.header(number)]))
    # A connector that does not say which file its rows come from leaves only a file's size to go by.
    is_anonymous = bool(giving) and not any(origin.file in sizes for origin in staged.origins)
    for origin in staged.rowless:
        if origin.file in sizes and not is_anonymous:
            parts.setdefault((origin.file, origin.sheet), _Found())
    for unused in staged.unused:
        found = parts[unused.origin.file, unused.origin.sheet]
        found.is_explained = True
        found.is_superseded |= unused.superseded
    named = {file for file, _ in parts}
    for file, size in sizes.items():
        if file not in named:
            parts[file, None].gives = is_anonymous and size > 0
    return dict(parts)


def _origins_in(db: Database, tables: Sequence[str]) -> set[int]:
    query = " UNION ".join(f"SELECT DISTINCT place >> {POSITION_BITS} FROM {table}" for table in tables)
    return {number for (number,) in db.execute(query).fetchall()}


def read_parts(claims: Path | None) -> list[Part] | None:
    """Read the parts that a run recorded with its claims, if it did."""
    try:
        return _PARTS.validate_json((claims / _STORED).read_bytes()) if claims else None
    except (FileNotFoundError, ValidationError):
        return None


def _load_parts(db: Database, claims: Path) -> list[Part]:
    """Read the last run's parts. Claims that have no record of them still say where each claim came from.

    Reads: last_nodes, last_arcs, last_origins.
    """
    if (recorded := read_parts(claims)) is not None:
        return recorded
    giving = _origins_in(db, ["last_nodes", "last_arcs"])
    parts: dict[_Key, Part] = {}
    for number, file, sheet in db.execute(
        "SELECT origin, file, sheet FROM last_origins ORDER BY 1"
    ).fetchall():
        parts.setdefault((file, sheet), Part(file=file, sheet=sheet)).gives |= number in giving
    return list(parts.values())
