"""The samples of the Latin datasets, and annotation workbooks for tests."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from openpyxl import Workbook

SAMPLES = Path(__file__).parents[2] / "data"
HEADER = ("Metadata", "era", "Left context", "target word", "right context")


def write_workbook(folder: Path, lemma: str, rows: Iterable[Sequence[object]]) -> Path:
    """The first row is the header."""
    workbook = Workbook()
    workbook.active.title = "Annotation"
    for row in rows:
        workbook.active.append(row)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"annotation_task_{lemma}_metadata.xlsx"
    workbook.save(path)
    return path
