"""Records as the tables of mappings/learning.yaml. All rows of a record have its position."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from gbsflow.connectors.domains.languages import language_code, language_name
from gbsflow.connectors.domains.learning import variants
from gbsflow.connectors.domains.learning.identity import Identities
from gbsflow.connectors.domains.learning.model import LearningObject, Link, Term
from gbsflow.source import Note, Origin, Table

COLUMNS = {
    "objects": (
        *(
            "identifier",
            "entity",
            "described",
            "title",
            "description",
            "url",
            "location",
            "format",
            "packaging",
        ),
        *("version", "status", "difficulty", "interactivity", "ageRange", "duration", "learningTime"),
        *("licence", "rights", "createdIn", "publishedIn", "modifiedIn", "remarks"),
    ),
    "titles": ("object", "title", "language"),
    "languages": ("object", "code", "name"),
    "contributors": ("object", "role", "name", "entity", "wikidataId", "orcid"),
    "terms": ("object", "relationship", "name", "scheme", "code"),
    "taxonomy": ("broader name", "broader scheme", "broader code", "name", "scheme", "code"),
    "contents": ("container", "object", "order"),
    "prerequisites": ("object", "required", "condition"),
    "relations": ("object", "relationship", "other"),
}

Row = tuple[str, Sequence[object]]


class Entry(NamedTuple):
    """One record."""

    origin: Origin
    position: int
    root: LearningObject


def make_tables(entries: Sequence[Entry]) -> Iterator[Table | Note]:
    catalogue = _Catalogue([found for entry in entries for found in entry.root.reachable_objects()])
    by_origin: dict[Origin, list[Entry]] = defaultdict(list)
    for entry in entries:
        by_origin[entry.origin].append(entry)
    unseen = dict(COLUMNS)
    for origin, own in by_origin.items():
        rows: dict[str, list[Mapping[str, object]]] = defaultdict(list)
        positions: dict[str, list[int]] = defaultdict(list)
        for entry in own:
            for name, cells in dict.fromkeys(
                row for one in entry.root.reachable_objects() for row in catalogue.rows(one)
            ):
                rows[name].append(
                    {column: cell or None for column, cell in zip(COLUMNS[name], cells, strict=True)}
                )
                positions[name].append(entry.position)
        for name in rows:
            unseen.pop(name, None)
            yield Table(name, rows[name], origin, positions[name], COLUMNS[name])
    anywhere = next(iter(by_origin), Origin("learning", unit="record"))
    yield from (Table(name, [], anywhere, [], columns) for name, columns in unseen.items())
    yield from (Note(flaw, count) for flaw, count in sorted(catalogue.flaws.items()))


class _Catalogue:
    """All objects of a run, since one record may complete or contradict another."""

    def __init__(self, objects: Sequence[LearningObject]) -> None:
        self.flaws: Counter[str] = Counter()
        self._identities = Identities(objects)
        self._id = self._identities.of
        self._described = {self._id(found) for found in objects if found.described}
        attributes = {}
        for found in objects:
            attributes[found], flaws = variants.attributes_of(found)
            self.flaws.update(flaws)
        self._attributes: dict[str, dict[str, str]] = defaultdict(dict)
        self._containers: set[str] = set()
        for found in sorted(
            filter(self._is_authoritative, objects), key=lambda one: variants.rank_record(attributes[one])
        ):
            self._attributes[self._id(found)] |= attributes[found]
            if found.container:
                self._containers.add(self._id(found))
        self._orders = self._decide_orders(objects, attributes)
        self._agents = variants.deduplicate_agents(
            agent for found in objects for agent, _ in found.contributors
        )
        self._terms = variants.deduplicate_terms(
            variants.in_scheme(relationship, term)
            for found in objects
            for relationship, path in found.classifications
            for term in path
        )

    def _is_authoritative(self, found: LearningObject) -> bool:
        """Whether an object's values are used. A mention counts only if the object has no record."""
        return found.described or self._id(found) not in self._described

    def _decide_orders(
        self, objects: Sequence[LearningObject], attributes: Mapping[LearningObject, dict[str, str]]
    ) -> dict[tuple[str, str], int]:
        """Decide each part's order in its container. The container's record wins over the part's."""
        candidates = [
            (
                link.relationship == "hasPart",
                variants.rank_record(attributes[found]),
                -link.order,
                found,
                link,
            )
            for found in objects
            for link in found.links
            if link.order is not None
        ]
        candidates.sort(key=lambda candidate: candidate[:3])
        return {self._whole_and_part(found, link): -order for _, _, order, found, link in candidates}

    def _whole_and_part(self, found: LearningObject, link: Link) -> tuple[str, str]:
        own, other = self._id(found), self._id(link.target)
        return (own, other) if link.relationship == "hasPart" else (other, own)

    def rows(self, found: LearningObject) -> Iterator[Row]:
        own = self._id(found)
        for link in found.links:
            if self._id(link.target) != own:
                yield self._link(found, link)
        if not self._is_authoritative(found):
            return
        cells = self._attributes[own] | {
            "identifier": own,
            "entity": "Container" if own in self._containers else "Document",
            "described": str(own in self._described).lower(),
        }
        yield "objects", tuple(map(cells.get, COLUMNS["objects"]))
        for title in found.titles:
            yield "titles", (own, title.value, language_code(title.language))
        for code in filter(None, map(language_code, found.languages)):
            yield "languages", (own, code, language_name(code))
        for agent, role in found.contributors:
            yield "contributors", (own, role, *self._agents[agent])
        for relationship, path in found.classifications:
            yield from self._classification(own, relationship, path)

    def _link(self, found: LearningObject, link: Link) -> Row:
        own, other = self._id(found), self._id(link.target)
        if link.relationship in {"hasPart", "partOf"}:
            whole, part = self._whole_and_part(found, link)
            if whole in self._containers:
                order = self._orders.get((whole, part))
                return "contents", (whole, part, None if order is None else str(order))
        if link.relationship == "requires":
            return "prerequisites", (own, other, link.condition)
        return "relations", (own, link.relationship, other)

    def _classification(self, own: str, relationship: str, path: Sequence[Term]) -> Iterator[Row]:
        # schema.org lets a course name the one before it in plain words.
        in_words = relationship == "requires" and not (path[-1].code or path[-1].scheme)
        if in_words and (required := self._identities.titled(path[-1].name)) and required != own:
            yield "prerequisites", (own, required, None)
            return
        terms = [self._terms[variants.in_scheme(relationship, term)] for term in path]
        yield "terms", (own, relationship, *terms[-1])
        yield from (("taxonomy", (*wide, *narrow)) for wide, narrow in pairwise(terms) if wide != narrow)
