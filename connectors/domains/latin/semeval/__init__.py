"""The Latin sense annotations of SemEval-2020 Task 1, as the tables `senses`, `sentences` and `ratings`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from gbsflow.connectors.domains.latin.authors import author_entity
from gbsflow.connectors.domains.latin.semeval.metadata import Metadata, merge_versions, read_metadata
from gbsflow.connectors.domains.latin.semeval.workbook import Passage, Workbook, headword, read_workbook
from gbsflow.errors import GbsflowError
from gbsflow.source import Connector, Note, Reading, Rejected, Skipped, Source, Table

_RATING = re.compile(r"([0-4])\s*(?::.*)?", re.DOTALL)
_UNDECIDED = "0"
# Only the corpus's own tags: editors put the words that they supply in angle brackets too.
_CORPUS_TAG = re.compile(r"</?(?:doc|book|section|subsection|p|s|line|g|tt)(?:\s+\w+=[^<>]*)?\s*/?>")
_SENTENCE_COLUMNS = (
    *("reference", "lemma", "word", "text", "era", "comment", "author", "author_entity"),
    *("citation", "title", "date", "century", "genre", "period"),
)
_RATING_COLUMNS = ("reference", "sense", "grade")


def read(source: Source) -> Iterator[Reading]:
    workbooks = [read_workbook(file) for file in source.files]
    _refuse_repeated_lemmas(workbooks)
    documents = _collect_documents(workbooks)
    for workbook in workbooks:
        yield from _read_tables(workbook, documents)


def _refuse_repeated_lemmas(workbooks: Sequence[Workbook]) -> None:
    seen: dict[str, Workbook] = {}
    for workbook in workbooks:
        first = seen.setdefault(headword(workbook.lemma), workbook)
        if first is not workbook:
            raise GbsflowError(
                f'{workbook.origin.file}: "{workbook.lemma}" is also the lemma of {first.origin.file}. '
                "Sentences are identified by lemma and row, so keep one workbook for each lemma."
            )


def _collect_documents(workbooks: Sequence[Workbook]) -> dict[str, Metadata]:
    """Map each Metadata cell to its document. One document's cells differ, since some have lost a field."""
    cells = Counter(passage.metadata for workbook in workbooks for passage in workbook.passages)
    described = {cell: read_metadata(cell) for cell in sorted(cells) if cell.strip()}
    versions: dict[str, list[Metadata]] = defaultdict(list)
    for cell, metadata in described.items():
        versions[metadata.citation] += [metadata] * cells[cell]
    merged = {citation: merge_versions(found) for citation, found in versions.items()}
    return {cell: merged[metadata.citation] for cell, metadata in described.items()}


def _read_tables(workbook: Workbook, documents: dict[str, Metadata]) -> Iterator[Reading]:
    lemma, origin = workbook.lemma, workbook.origin
    codes = [f"{lemma}.{number}" for number in range(1, len(workbook.senses) + 1)]
    senses = [
        {"lemma": lemma, "headword": headword(lemma), "code": code, "description": description}
        for code, description in zip(codes, workbook.senses, strict=True)
    ]
    yield Table("senses", senses, origin, [workbook.header_row] * len(senses))

    sentences, sentence_rows, ratings, rating_rows = [], [], [], []
    notes: Counter[str] = Counter()
    for passage in workbook.passages:
        if passage.is_empty:
            if passage.comment:
                yield Skipped("comment without a passage")
            continue
        if fault := _find_fault(passage, workbook.senses):
            yield Rejected(origin, passage.row, fault, _passage_text(passage))
            continue
        reference = f"{lemma}:{passage.number}"
        sentences.append({"reference": reference, "lemma": lemma, **_passage_to_row(passage, documents)})
        sentence_rows.append(passage.row)
        for code, rating in zip(codes, passage.ratings, strict=True):
            if not rating or rating[0] == _UNDECIDED:
                notes[
                    'ratings undecided ("0: Cannot decide")' if rating else "ratings unrated (left empty)"
                ] += 1
            else:
                ratings.append({"reference": reference, "sense": code, "grade": rating[0]})
                rating_rows.append(passage.row)
    yield Table("sentences", sentences, origin, sentence_rows, _SENTENCE_COLUMNS)
    yield Table("ratings", ratings, origin, rating_rows, _RATING_COLUMNS)
    yield from (Note(what, count) for what, count in notes.items())


def _find_fault(passage: Passage, senses: Sequence[str]) -> str | None:
    if not passage.target.strip():
        return "The target word is empty. Fill it in, or clear the row."
    for sense, rating in zip(senses, passage.ratings, strict=True):
        if rating and not _RATING.fullmatch(rating):
            return f'The rating of "{sense}" is "{rating}". Write 1 to 4, or 0 for "cannot decide".'
    return None


def _passage_text(passage: Passage) -> str:
    right = _CORPUS_TAG.sub(" ", passage.right).strip()
    gap = "" if right.startswith(tuple(".,;:!?)")) else " "
    return " ".join(f"{_CORPUS_TAG.sub(' ', passage.left)} {passage.target.strip()}{gap}{right}".split())


def _passage_to_row(passage: Passage, documents: dict[str, Metadata]) -> dict[str, str | None]:
    cells: dict[str, str | None] = {
        "word": passage.target.strip().lower(),
        "text": _passage_text(passage),
        "era": re.sub(r"[.\s]", "", passage.era).upper(),
        "comment": passage.comment,
    }
    if document := documents.get(passage.metadata):
        cells |= vars(document) | {"citation": document.citation}
        cells["author_entity"] = document.author and author_entity(document.author)
    return cells


connector = Connector(read, suffixes=(".xlsx",))
