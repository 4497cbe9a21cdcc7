"""The private server's database on disk, and its atomic replacement by an import."""

import shutil
from pathlib import Path

DATABASE = "neo4j"
DATA_FOLDERS = ("databases", "transactions")


class DatabaseFiles:
    """The two folders that hold a Neo4j database: its store and its transaction logs.

    Two folders cannot be replaced in one step. So an import is built in `partial_import`, and is committed by
    renaming that folder to `committed_import`. `finish_import` then moves its folders into place.
    """

    def __init__(self, folder: Path) -> None:
        self.data = folder / "data"
        self.partial_import = folder / "import.partial"
        self.committed_import = folder / "import.done"

    @property
    def exists(self) -> bool:
        return self.committed_import.exists() or (self.data / "databases" / DATABASE).exists()

    def commit_import(self) -> None:
        """Replace the database by the one in `partial_import`."""
        self.partial_import.rename(self.committed_import)
        self.finish_import()

    def finish_import(self) -> None:
        """Move a committed import into place, and delete an uncommitted one. Safe to interrupt and repeat."""
        for part in DATA_FOLDERS:
            new, old = self.committed_import / "data" / part / DATABASE, self.data / part / DATABASE
            if new.exists():
                if old.exists():
                    shutil.rmtree(old)
                old.parent.mkdir(parents=True, exist_ok=True)
                new.rename(old)
        for folder in (self.committed_import, self.partial_import):
            if folder.exists():
                shutil.rmtree(folder)
