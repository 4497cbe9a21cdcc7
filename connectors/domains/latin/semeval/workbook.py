"""The layout of a SemEval annotation workbook: one lemma, its senses as columns, its passages as rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath

from python_calamine import CalamineError, CalamineWorkbook

from gbsflow.common.scalars import as_text
from gbsflow.errors import GbsflowError
from gbsflow.names.folding import classical
from gbsflow.source import File, Origin

_FILE_NAME = re.compile(r"(?:annotation_task_)?([^\W\d_]+)", re.IGNORECASE)
_CONTEXT_HEADERS = ("era", "left context", "target", "right context")


@dataclass(frozen=True)
class Passage:
    row: int
    """The row's number in the spreadsheet."""
    number: int
    """The row's number, counted from the header."""
    metadata: str
    era: str
    left: str
    target: str
    right: str
    ratings: tuple[str, ...]
    comment: str

    @property
    def is_empty(self) -> bool:
        return not any(
            map(str.strip, (self.metadata, self.era, self.left, self.target, self.right, *self.ratings))
        )


@dataclass(frozen=True)
class Workbook:
    origin: Origin
    lemma: str
    header_row: int
    senses: tuple[str, ...]
    passages: tuple[Passage, ...]


def normalise_spaces(text: str) -> str:
    """Remove the no-break, repeated and trailing spaces from a sense's wording."""
    return " ".join(text.split())


def headword(lemma: str) -> str:
    """Return a lemma's classical spelling, so that `jus` and `ius` are equal."""
    return classical(lemma.strip().lower())


def read_workbook(file: File) -> Workbook:
    sheet, rows = _first_sheet(file)
    origin = Origin(file.name, sheet, "row")
    if not (named := _FILE_NAME.match(PurePosixPath(file.name.replace("\\", "/")).name)):
        raise GbsflowError(f"{file.name}: the name must give the lemma, as in annotation_task_beatus.xlsx.")
    top = next((index for index, row in enumerate(rows) if any(row)), 0)
    header = [normalise_spaces(cell) for cell in rows[top]] if rows else []
    folded = [cell.casefold().removesuffix(" word") for cell in header]
    if missing := [name for name in ("metadata", *_CONTEXT_HEADERS) if name not in folded]:
        raise GbsflowError(
            f'{origin.at(top + 1)}: there is no column "{missing[0]}". A workbook needs the columns '
            "Metadata, era, left context, target and right context, then one for each sense."
        )
    fixed = [folded.index(name) for name in _CONTEXT_HEADERS]
    # Of two Metadata columns, the farther from `era` is left over from another workbook.
    metadata = min(
        (i for i, name in enumerate(folded) if name == "metadata"), key=lambda i: abs(i - fixed[0])
    )
    comments = [index for index, name in enumerate(folded) if name in ("comment", "comments")]
    others = {*fixed, *comments, *(index for index, name in enumerate(folded) if name in ("", "metadata"))}
    columns = [index for index in range(max(fixed), len(header)) if index not in others]
    senses = tuple(header[index] for index in columns)
    if not senses:
        raise GbsflowError(f"{origin.at(top + 1)}: no column of a sense follows the right context.")
    if repeated := [sense for sense in senses if senses.count(sense) > 1]:
        raise GbsflowError(
            f'{origin.at(top + 1)}: two senses are called "{repeated[0]}". Reword one of them.'
        )

    def passages() -> Iterator[Passage]:
        for number, row in enumerate(rows[top + 1 :], start=1):
            era, left, target, right = (row[index] for index in fixed)
            ratings = tuple(row[index].strip() for index in columns)
            comment = " ".join(row[index] for index in comments).strip()
            yield Passage(top + 1 + number, number, row[metadata], era, left, target, right, ratings, comment)

    return Workbook(origin, named[1].lower(), top + 1, senses, tuple(passages()))


def _first_sheet(file: File) -> tuple[str, list[list[str]]]:
    try:
        with CalamineWorkbook.from_path(file.path) as workbook:
            sheet = workbook.get_sheet_by_index(0)
            rows = sheet.to_python(skip_empty_area=False)
            return sheet.name, [[as_text(cell) or "" for cell in row] for row in rows]
    except (CalamineError, OSError) as error:
        raise GbsflowError(
            f"{file.name}: this is not a readable workbook ({error}). Save it again."
        ) from error
