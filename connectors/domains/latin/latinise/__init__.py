"""LatinISE: the lemmatised corpus in its vertical format, and its table of works."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator

from pydantic import BaseModel, ConfigDict, Field, field_validator

from gbsflow.connectors.domains.latin.latinise.sentences import Batch
from gbsflow.connectors.domains.latin.latinise.vertical import Header, Sentence, Token, read_vertical
from gbsflow.connectors.domains.latin.latinise.works import (
    Work,
    from_header,
    make_documents_table,
    read_metadata,
)
from gbsflow.names.folding import classical, without_accents
from gbsflow.source import Connector, File, Note, Origin, Reading, Skipped, Source, Unused

log = logging.getLogger(__name__)


class LatiniseOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    lemmas: list[str] | None = Field(
        None, min_length=1, description="Keep only these lemmas, and the sentences that they occur in."
    )
    encoding: str | None = Field(None, description="The code page of files that are not Unicode.")

    @field_validator("lemmas", mode="before")
    @classmethod
    def _split(cls, given: object) -> object:
        return given.replace(",", " ").split() if isinstance(given, str) else given


class _Corpus:
    """The vertical files of one run, which share their numbering."""

    def __init__(self, options: LatiniseOptions) -> None:
        self.options = options
        self.wanted = {_fold_lemma(lemma): lemma for lemma in options.lemmas or ()}
        self.found: set[str] = set()
        self.batch = Batch(self.select_token)
        self.texts: dict[int, Work] = {}
        self.numbers: dict[str, int] = {}
        self.sentences: Counter[str] = Counter()

    def select_token(self, token: Token) -> bool:
        """Return whether the option `lemmas` keeps a token, and record which of the lemmas were found."""
        if not self.wanted:
            return True
        lemma = _fold_lemma(token.lemma)
        matches = self.wanted.keys() & {lemma, f"{lemma}#{token.homograph or 1}"}
        self.found |= matches
        return bool(matches)

    def read(self, file: File) -> Iterator[Reading]:
        origin = Origin(file.name)
        tokens = passed_over = number = 0
        corpus_id, era = "", None
        for item in read_vertical(file, self.options.encoding):
            if isinstance(item, Sentence):
                # Counted before the filter, so that a sentence has one reference whatever is kept.
                self.sentences[corpus_id] += 1
                tokens += len(item.tokens)
                words = self.batch.words_of(item)
                if words or not self.wanted:
                    self.batch.add(item, words, f"{corpus_id}:{self.sentences[corpus_id]}", era, number)
                else:
                    passed_over += 1
                if self.batch.is_full:
                    yield from self.batch.drain(origin)
            elif isinstance(item, Header):
                work = from_header(origin, item.line, item.attributes)
                corpus_id, era = work.id, work.era
                number = self.numbers.setdefault(work.citation, len(self.numbers) + 1)
                if self.texts.setdefault(number, work) is not work:
                    yield Skipped("header of a further part of a document")
            else:
                yield item
        yield from self.batch.drain(origin)
        yield Note("tokens", tokens)
        if passed_over:
            yield Skipped("sentence with none of the given lemmas", passed_over)


def read(source: Source) -> Iterator[Reading]:
    corpus = _Corpus(source.options)
    listed: list[Work] = []
    yield from corpus.batch.drain(Origin("corpus"))
    # A read-me, a table of metadata, or a text without the given lemmas has no rows of its own.
    yield from (Unused(Origin(file.name)) for file in source.files)
    for file in _drop_readme_files(source.files):
        if not _is_table(file):
            yield from corpus.read(file)
            continue
        for item in read_metadata(file, source.options.encoding):
            if isinstance(item, Work):
                listed.append(item)
            else:
                yield item
    yield from make_documents_table(corpus.texts, listed)
    if absent := [lemma for key, lemma in corpus.wanted.items() if key not in corpus.found]:
        log.warning("The corpus has no lemma %s.", ", ".join(absent))
        yield Note("given lemmas that do not occur", len(absent))


def _is_table(file: File) -> bool:
    return file.path.suffix.lower() in (".csv", ".tsv")


def _drop_readme_files(files: Iterable[File]) -> list[File]:
    """Leave out the read-me and the licence, which are .txt files like the corpus itself."""
    files = list(files)
    return [f for f in files if not f.path.stem.lower().startswith(("readme", "licen", "copying"))] or files


def _fold_lemma(lemma: str) -> str:
    return classical(without_accents(lemma.casefold()))


connector = Connector(read, suffixes=(".vert", ".vrt", ".txt", ".csv"), options=LatiniseOptions)
