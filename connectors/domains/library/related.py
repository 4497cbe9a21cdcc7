"""Relates works: finds the work that a reference means, or adds it if no record describes it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from gbsflow.connectors.domains.library.agents import Identity
from gbsflow.connectors.domains.library.description import Agent, Reference, Relation
from gbsflow.connectors.domains.library.evidence import Evidence, is_adaptation
from gbsflow.connectors.domains.library.titles import title_key, words
from gbsflow.connectors.domains.library.works import Work, has_shared_agent, work_key


class WorkIndex:
    """The catalogue's works, indexed by title, creator's surname and IRI."""

    def __init__(self, works: Sequence[Work], identities: Mapping[Agent, Identity]) -> None:
        self._identities = identities
        self._by_title: dict[str, list[Work]] = defaultdict(list)
        self._by_surname: dict[str, list[Work]] = defaultdict(list)
        self._by_key = {work.key: work for work in works}
        self._by_iri: dict[str, Work] = {}
        for work in works:
            self._by_title[work.records[0].key].append(work)
            for creator in work.creators:
                self._by_surname[creator.words[-1]].append(work)
            for record in work.records:
                if record.description.work_iri:
                    self._by_iri[record.description.work_iri] = work

    def relations(self, record: Evidence, work: Work) -> Iterator[tuple[Relation, Work]]:
        """Yield the relations of a record's work to other works."""
        for relation, other in self._stated_and_implied(record, work):
            if other is not work:
                yield relation, other

    def _stated_and_implied(self, record: Evidence, work: Work) -> Iterator[tuple[Relation, Work]]:
        for reference in record.description.references:
            relation = reference.relation
            if relation == "related" and reference.creator and is_adaptation(record):
                relation = "adapts"
            yield relation, self._resolve_reference(reference, work)
        if record.whole and not work.film:
            yield "containedIn", self._find(record.whole, work.creators)
        namesakes = self._by_title.get(title_key(record.whole) if record.whole else record.key, ())
        if (record.sources or any(other is not work for other in namesakes)) and is_adaptation(record):
            yield from (("adapts", original) for original in self._originals(record, work, namesakes))

    def _resolve_reference(self, reference: Reference, work: Work) -> Work:
        if reference.iri in self._by_iri:
            return self._by_iri[reference.iri]
        if reference.creator:
            return self._find(reference.title, (self._identities[reference.creator],))
        # The works in a collection are by its author, unless the record says otherwise.
        if reference.relation == "contains":
            return self._find(reference.title, work.creators)
        bearers = [other for other in self._by_title.get(title_key(reference.title), ()) if other is not work]
        own = [other for other in bearers if has_shared_agent(other.creators, work.creators)]
        if len(own) == 1 or (len(bearers) == 1 and (not bearers[0].creators or " " in reference.title)):
            return (own or bearers)[0]
        return self._find(reference.title, ())

    def _find(self, title: str, creators: tuple[Identity, ...]) -> Work:
        key = title_key(title)
        bearers = [work for work in self._by_title.get(key, ()) if has_shared_agent(work.creators, creators)]
        bearers = [work for work in bearers if not work.film] or bearers
        if len(bearers) == 1:
            return bearers[0]
        key = work_key(creators, key)
        work = self._by_key.setdefault(key, Work(title, creators, key=key))
        if not work.records:
            work.title, work.creators = min(work.title, title), min(work.creators, creators, key=_keys)
        return work

    def _originals(self, record: Evidence, work: Work, namesakes: Sequence[Work]) -> list[Work]:
        description = record.description
        books = [other for other in namesakes if other is not work and not other.film and other.creators]
        named = [*record.sources, *(self._identities[credit.agent] for credit in description.credits)]
        stated = set(words(f"{description.subtitle} {description.responsibility}"))
        # Adapters name each other's source, not each other.
        books = [other for other in books if not all(map(is_adaptation, other.records))]
        by_name = [
            other
            for other in books
            if has_shared_agent(other.creators, named)
            or any(one.words[-1] in stated for one in other.creators)
        ]
        if by_name:
            return by_name
        if work.film and not record.sources and len(books) == 1 and len(words(books[0].title)) > 2:
            return books
        telling = _long_words(record.title)
        return [
            other
            for source in record.sources
            for other in self._by_surname.get(source.words[-1], ())
            if has_shared_agent(other.creators, [source]) and len(telling & _long_words(other.title)) > 1
        ]


def _keys(creators: tuple[Identity, ...]) -> list[str]:
    return [creator.key for creator in creators]


def _long_words(title: str) -> set[str]:
    return {word for word in words(title) if len(word) > 3}
