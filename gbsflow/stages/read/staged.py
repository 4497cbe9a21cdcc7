"""Describes the Parquet files that the read stage leaves for the transform stage."""

from collections.abc import Set
from pathlib import Path

from pydantic import BaseModel

from gbsflow.claims.model import POSITION_BITS
from gbsflow.source import Origin, Unused


class StagedTable(BaseModel):
    name: str
    files: list[Path] = []
    rows: int = 0
    wrapped: bool = False
    columns: dict[str, str] = {}
    """The name in the source of each column of the Parquet files."""
    invisible: set[str] = set()
    """The folded names of the columns that may hold odd spaces or invisible characters."""
    multiline: set[str] = set()
    """The folded names of the columns that may hold line breaks."""
    read: dict[str, str] = {}
    """The columns that rules read, by folded name. The transform stage fills it."""
    needs: set[tuple[str, ...]] = set()
    """For each value that is not optional, the folded names of which a file must have one."""

    def unmet(self, columns: Set[str]) -> list[tuple[str, ...]]:
        """Return the needs that a file with these folded column names does not meet."""
        return sorted(need for need in self.needs if columns.isdisjoint(need))


class Staged(BaseModel):
    tables: dict[str, StagedTable] = {}
    """By folded name."""
    columns: dict[str, str] = {}
    """The Parquet column for each folded name, or exact name where two in one table fold alike."""
    origins: list[Origin] = []
    origin_columns: list[list[str]] = []
    """The Parquet columns that each origin has, in its own order."""
    origin_tables: list[set[str]] = []
    """The folded names of the tables in which each origin has rows."""
    rowless: list[Origin] = []
    """The origins of tables without rows."""
    unused: list[Unused] = []
    typed_numbers: bool = False
    comma_locale: bool = False
    has_header_option: bool = False
    """Whether the connector has the option `header`, which a message may then suggest."""
    unreadable: list[tuple[int, str, str]] = []
    """The source position, reason and text of each record that the connector rejected."""
    skipped: dict[str, int] = {}
    notes: dict[str, int] = {}
    notices: dict[str, tuple[str, int]] = {}
    """For each problem that the connector noticed, where it first occurs and how often."""
    incomplete: list[str] = []

    def warnings(self) -> list[str]:
        """Write one warning for each problem that the connector noticed."""
        return [
            f"{where}{f' (and {count - 1:,} more)' * (count > 1)}: {problem}"
            for problem, (where, count) in self.notices.items()
        ]

    def header(self, origin: int) -> list[str]:
        """Return the names of the columns of the origin with this number."""
        tables = [self.tables[name] for name in sorted(self.origin_tables[origin])]
        names = {key: name for table in tables for key, name in table.columns.items()}
        return [names[key] for key in self.origin_columns[origin] if key in names]

    def save(self, folder: Path) -> None:
        (folder / "staged.json").write_text(self.model_dump_json(), "utf-8")

    @classmethod
    def load(cls, folder: Path) -> "Staged":
        return cls.model_validate_json((folder / "staged.json").read_bytes())

    def at(self, place: int) -> str:
        """Describe a packed source position for a message."""
        origin, position = divmod(place, 1 << POSITION_BITS)
        return self.origins[origin].at(position)
