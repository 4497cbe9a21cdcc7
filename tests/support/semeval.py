"""Annotation workbooks for tests."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from support.sources import write_xlsx

HEADER = ("Metadata", "era", "Left context", "target word", "right context")


def write_workbook(folder: Path, lemma: str, rows: Iterable[Sequence[object]]) -> Path:
    """The first row is the header."""
    folder.mkdir(parents=True, exist_ok=True)
    return write_xlsx(folder / f"annotation_task_{lemma}_metadata.xlsx", Annotation=rows)
