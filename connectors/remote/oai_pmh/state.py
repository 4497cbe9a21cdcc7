"""The files in which a harvest describes its pages, and in which a run leaves bookmarks for the next."""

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
    """Describes a harvest. It is saved beside the pages, since repositories may not repeat the request."""

    repository: str
    whole: bool
    """The pages are the whole list, so a record that they lack is gone."""
    window: bool
    """The user asked for some dates only."""
    bookmark: Bookmark | None


class State(BaseModel):
    """The harvesting state that one run leaves for the next."""

    bookmarks: dict[str, Bookmark] = {}
    """By repository."""
    other_files: bool = False
    """The dataset also holds records that are not in the mirror."""

    @classmethod
    def load(cls, folder: Path | None) -> State:
        if folder is None or not (folder / _STATE_FILE).exists():
            return cls()
        return cls.model_validate_json((folder / _STATE_FILE).read_bytes())

    def save(self, folder: Path) -> None:
        (folder / _STATE_FILE).write_text(self.model_dump_json(), encoding="utf-8")
