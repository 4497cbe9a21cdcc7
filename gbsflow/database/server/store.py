"""Replacing the store, which is two folders, as if in one step."""

import shutil
from pathlib import Path

DATABASE = "neo4j"
PARTS = ("databases", "transactions")


class Store:
    """An import is built in `partial`. Renaming that to `imported` commits it; `settle` does the rest."""

    def __init__(self, folder: Path) -> None:
        self.data = folder / "data"
        self.partial = folder / "import.partial"
        self.imported = folder / "import.done"

    @property
    def exists(self) -> bool:
        return self.imported.exists() or (self.data / "databases" / DATABASE).exists()

    def commit(self) -> None:
        self.partial.rename(self.imported)
        self.settle()

    def settle(self) -> None:
        """Finish a committed import and drop any other. Safe to interrupt and repeat."""
        for part in PARTS:
            new, old = self.imported / "data" / part / DATABASE, self.data / part / DATABASE
            if new.exists():
                if old.exists():
                    shutil.rmtree(old)
                old.parent.mkdir(parents=True, exist_ok=True)
                new.rename(old)
        for folder in (self.imported, self.partial):
            if folder.exists():
                shutil.rmtree(folder)
