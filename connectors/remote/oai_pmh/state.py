"""What a harvest tells the run that reads it, and what a run tells the next."""

from __future__ import annotations

from pathlib import Path

from pydantic import BaseModel

HARVEST_FILE = "oai-pmh-harvest.json"
_STATE_FILE = "oai-pmh.json"


class Bookmark(BaseModel):
    """The mirror holds all of one list up to the time `since`."""

    metadata_prefix: str
    set: str | None
    since: str


class Harvest(BaseModel):
    """Lies beside the pages of a harvest, since repositories do not reliably repeat what they were asked."""

    repository: str
    whole: bool
    """The pages are the whole list, so a record that they lack is gone."""
    window: bool
    """The user asked for some dates only."""
    bookmark: Bookmark | None


class State(BaseModel):
    bookmarks: dict[str, Bookmark] = {}
    """By repository."""
    other_files: bool = False
    """The dataset also holds records that are not in the mirror."""

    @classmethod
    def recall(cls, folder: Path | None) -> State:
        if folder is None or not (folder / _STATE_FILE).exists():
            return cls()
        return cls.model_validate_json((folder / _STATE_FILE).read_bytes())

    def keep(self, folder: Path) -> None:
        (folder / _STATE_FILE).write_text(self.model_dump_json(), encoding="utf-8")
