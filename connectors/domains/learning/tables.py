"""Records as the tables of mappings/learning.yaml. All rows of a record have its position."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from gbsflow.connectors.domains.languages import language_code, language_name
from gbsflow.connectors.domains.learning import variants
from gbsflow.connectors.domains.learning.identity import Identities
from gbsflow.connectors.domains.learning.model import Classification, LearningObject, Link, Term
from gbsflow.connectors.domains.learning.skos import Alignment, Concept
from gbsflow.connectors.domains.learning.taxonomy import Taxonomy
from gbsflow.source import Note, Notice, Origin, Table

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
    "concepts": ("name", "scheme", "code"),
    "contents": ("container", "object", "order"),
    "prerequisites": ("object", "required", "condition"),
    "relations": ("object", "relationship", "other"),
}

_LIST = (
    "A taxon path does not lead from broad to narrow, or would make a concept its own ancestor. It was read "
    "as a list of terms that all apply. Give each term a path of its own."
)
_CYCLE = "A SKOS concept is among its own broader concepts, so the links of that cycle were left out."

Row = tuple[str, Sequence[object]]


class Entry(NamedTuple):
    """One record."""

    origin: Origin
    position: int
    root: LearningObject


def make_tables(
    entries: Sequence[Entry], concepts: Sequence[Concept] = ()
) -> Iterator[Table | Note | Notice]:
    catalogue = _Catalogue([found for entry in entries for found in entry.root.reachable_objects()], concepts)
    by_origin: dict[Origin, list[Entry | Concept]] = defaultdict(list)
    records: list[Entry | Concept] = [*entries, *concepts]
    for entry in records:
        by_origin[entry.origin].append(entry)
        if problem := catalogue.find_problem(entry):
            yield Notice(problem, entry.origin, entry.position)
    unseen = dict(COLUMNS)
    for origin, own in by_origin.items():
        rows: dict[str, list[Mapping[str, object]]] = defaultdict(list)
        positions: dict[str, list[int]] = defaultdict(list)
        for entry in own:
            for name, cells in dict.fromkeys(catalogue.rows_of_record(entry)):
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

    def __init__(self, objects: Sequence[LearningObject], concepts: Sequence[Concept]) -> None:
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
        own_rights: set[str] = set()
        for found in sorted(
            filter(self._is_authoritative, objects), key=lambda one: variants.rank_record(attributes[one])
        ):
            merged, values = self._attributes[self._id(found)], dict(attributes[found])
            # A licence goes with its statement, and a package's yields to the object's own.
            if found.inherits_rights and self._id(found) in own_rights:
                values = {name: value for name, value in values.items() if name not in ("licence", "rights")}
            elif found.rights:
                merged.pop("licence", None)
                own_rights |= set() if found.inherits_rights else {self._id(found)}
            merged |= values
            if found.container:
                self._containers.add(self._id(found))
        self._orders = self._decide_orders(objects, attributes)
        self._agents = variants.deduplicate_agents(
            agent for found in objects for agent, _ in found.contributors
        )
        given = {each for found in objects for each in found.classifications}
        used = (
            variants.in_scheme(relationship, term)
            for found in objects
            for relationship, path in found.classifications
            for term in path
        )
        defined = [term for concept in concepts for term in (concept.term, *concept.broader)]
        self._terms = variants.deduplicate_terms([*used, *defined], preferred=defined)
        self._paths = {each: self._with_canonical_terms(each) for each in given}
        edges = [(self._terms[wide], self._terms[one.term]) for one in concepts for wide in one.broader]
        self._taxonomy = Taxonomy(self._paths.values(), edges)
        self._alignment = Alignment(concepts) if concepts else None

    def _with_canonical_terms(self, classification: Classification) -> Classification:
        relationship, path = classification
        terms = (self._terms[variants.in_scheme(relationship, term)] for term in path)
        return Classification(relationship, tuple(term for term, _ in groupby(terms)))

    def find_problem(self, record: Entry | Concept) -> str | None:
        """Say if a part of the record's hierarchy of concepts is left out."""
        if isinstance(record, Concept):
            edges = {(self._terms[wide], self._terms[record.term]) for wide in record.broader}
            return None if edges <= self._taxonomy.vocabulary else _CYCLE
        paths = (self._paths[each] for one in record.root.reachable_objects() for each in one.classifications)
        return None if self._taxonomy.lists.isdisjoint(paths) else _LIST

    def rows_of_record(self, record: Entry | Concept) -> Iterator[Row]:
        if isinstance(record, Entry):
            for found in record.root.reachable_objects():
                yield from self.rows(found)
            return
        yield "concepts", (term := self._terms[record.term])
        for wide in map(self._terms.__getitem__, record.broader):
            if (wide, term) in self._taxonomy.vocabulary:
                yield "taxonomy", (*wide, *term)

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
        for classification in found.classifications:
            yield from self._classification(own, self._paths[classification])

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

    def _classification(self, own: str, classification: Classification) -> Iterator[Row]:
        relationship, path = classification
        # schema.org lets a course name the one before it in plain words.
        in_words = relationship == "requires" and not (path[-1].code or path[-1].scheme)
        if in_words and (required := self._identities.titled(path[-1].name)) and required != own:
            yield "prerequisites", (own, required, None)
            return
        is_list = classification in self._taxonomy.lists
        for lineage in [(term,) for term in path] if is_list else [path]:
            for term in (lineage[-1], *self._align(relationship, lineage)):
                yield "terms", (own, relationship, *term)
            yield from (("taxonomy", (*wide, *narrow)) for wide, narrow in pairwise(lineage))

    def _align(self, relationship: str, path: Sequence[Term]) -> list[Term]:
        """Find the SKOS concepts for the narrowest term of a path that has any."""
        if self._alignment is None:
            return []
        found = next(filter(None, map(self._alignment.find, reversed(path))), [])
        if what := {"hasLevel": "levels", "concerns": "subjects"}.get(relationship):
            self.flaws[f"{what} {'aligned with a' if found else 'that match no single'} SKOS concept"] += 1
        return [self._terms[term] for term in found]
