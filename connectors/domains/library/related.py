"""Relates works: those that a record names, and the originals that an adaptation only implies."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gbsflow.connectors.domains.library.agents import Name, Names
from gbsflow.connectors.domains.library.description import Reference, Relation
from gbsflow.connectors.domains.library.evidence import Evidence
from gbsflow.connectors.domains.library.titles import title_key, words
from gbsflow.connectors.domains.library.works import Work, Works


class Relations:
    """Finds the works that the records of one run relate to."""

    def __init__(self, described: Sequence[tuple[Evidence, Work]], works: Works, names: Names) -> None:
        self._works, self._names = works, names
        self._by_title: dict[str, list[tuple[Evidence, Work]]] = defaultdict(list)
        self._by_surname: dict[str, list[Work]] = defaultdict(list)
        for record, work in described:
            if record.creators and not record.is_film:
                self._by_title[work.title_key].append((record, work))
                for creator in record.creators:
                    self._by_surname[creator.surname].append(work)

    def of(self, record: Evidence, work: Work) -> Iterator[tuple[Relation, Work]]:
        """Yield the relations of a record's work to other works."""
        for relation, other in self._stated_and_implied(record, work):
            if other is not work:
                yield relation, other

    def _stated_and_implied(self, record: Evidence, work: Work) -> Iterator[tuple[Relation, Work]]:
        for reference in record.description.references:
            relation = reference.relation
            if relation == "related" and reference.creator and record.is_adaptation:
                relation = "adapts"
            yield relation, self._mention(reference, record)
        if record.whole and not record.is_film:
            yield "containedIn", self._works.mention(record.whole, record.creators)
        namesakes = self._by_title.get(title_key(record.whole or record.title), ())
        if (record.sources or any(other is not work for _, other in namesakes)) and record.is_adaptation:
            # Adapters name each other's source, not each other.
            books = [
                other for evidence, other in namesakes if other is not work and not evidence.is_adaptation
            ]
            yield from (("adapts", original) for original in self._originals(record, books))

    def embodied(self, record: Evidence) -> list[Work]:
        """List the works within a volume for which its record has entries of their own."""
        references = record.description.references
        return [
            self._mention(one, record) for one in references if one.relation == "contains" and not one.listed
        ]

    def _mention(self, reference: Reference, record: Evidence) -> Work:
        creators: tuple[Name, ...] = ()
        if reference.creator:
            creators = (self._names[reference.creator],)
        elif reference.relation == "contains":
            # The works in a collection are by its author, unless the record says otherwise.
            creators = record.creators
        return self._works.mention(reference.title, creators, reference.iri, record.creators)

    def _originals(self, record: Evidence, books: list[Work]) -> list[Work]:
        description = record.description
        named = [*record.sources, *(self._names[credit.agent] for credit in description.credits)]
        stated = {
            *words(f"{description.subtitle} {description.responsibility}"),
            *(one.surname for one in named),
        }
        if by_name := [other for other in books if any(one.surname in stated for one in other.authors)]:
            return by_name
        has_one_author = len({other.authors[0].surname for other in books}) == 1
        if record.is_film and not record.sources and has_one_author and len(words(books[0].title)) > 2:
            return books
        telling = _long_words(record.title)
        return [
            other
            for source in record.sources
            for other in self._by_surname.get(source.surname, ())
            if len(telling & _long_words(other.title)) > 1
        ]


def _long_words(title: str) -> set[str]:
    return {word for word in words(title) if len(word) > 3}
