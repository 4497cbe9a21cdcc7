"""The catalogue as the tables that mappings/library.yaml names."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import pyarrow as pa

from gbsflow.connectors.domains.languages import language_name
from gbsflow.connectors.domains.library.agents import Identity, identify_agents, wikidata_id
from gbsflow.connectors.domains.library.carriers import CONTENT
from gbsflow.connectors.domains.library.catalogue import Catalogue, Entry
from gbsflow.connectors.domains.library.description import Agent, Description, Item, LifeYear, Relation
from gbsflow.connectors.domains.library.evidence import Evidence, gather_evidence
from gbsflow.connectors.domains.library.imprints import PublicationDate, publication_dates
from gbsflow.connectors.domains.library.related import WorkIndex
from gbsflow.connectors.domains.library.roles import CREATING, REALIZING
from gbsflow.connectors.domains.library.titles import title_key
from gbsflow.connectors.domains.library.works import Work, cluster_into_works, has_shared_agent
from gbsflow.dates import Order
from gbsflow.source import Origin, Table

COLUMNS = {
    "works": "work entity title originalLanguage",
    "expressions": "expression entity work title language contentType",
    "manifestations": "manifestation entity expression recordId agency title subtitle part responsibility "
    "edition extent summary isbn issn url date dateStatement year",
    "items": "item manifestation barcode shelfmark holder location copy note",
    "persons": "agent name distinction wikidataId heading birth death",
    "bodies": "agent name distinction wikidataId",
    "authors": "work agent",
    "credits": "made agent role",
    "languages": "expression code name",
    "places": "manifestation name",
    "series": "manifestation name number",
    "subjects": "work entity name",
    "agent subjects": "work agent",
    "relations": "work relationship other",
    "nomens": "bearer name scheme",
    "agent nomens": "agent name scheme",
}
_RELATIONSHIPS: dict[Relation, str] = {
    "adapts": "adaptationOf", "adaptedAs": "adaptedAs", "about": "concerns",
    "contains": "hasPart", "containedIn": "partOf", "continues": "follows", "continuedBy": "precedes",
    "supplements": "supplements", "supplementedBy": "supplementedBy", "related": "relatedWork",
}  # fmt: skip
_BATCH = 25_000
_HAND_PRESS_ENDS = 1830
_NO_DATE = PublicationDate(None, None)


def make_tables(catalogue: Catalogue, date_order: Order | None) -> Iterator[Table]:
    descriptions = [entry.description for entry in catalogue.entries]
    identities = identify_agents(descriptions)
    works = cluster_into_works(
        gather_evidence([found for found in descriptions if found.depth != "agent"], identities), identities
    )
    rows = _Rows(identities, works, _series_names(descriptions), catalogue.notes)
    entries: dict[Origin, list[Entry]] = defaultdict(list)
    for entry in catalogue.entries:
        entries[entry.origin].append(entry)
    for origin, listed in entries.items():
        listed.sort(key=lambda entry: entry.position)
        written = {text for _, _, found in listed for text in (found.date, found.coded_year)}
        rows.dates = publication_dates(written, date_order)
        for start in range(0, len(listed), _BATCH):
            for _, position, found in listed[start : start + _BATCH]:
                rows.add(position, found)
            yield from rows.flush(origin)
    for origin, repeats in groupby(
        sorted(catalogue.repeats, key=_source_position), lambda entry: entry.origin
    ):
        for _, position, found in repeats:
            rows.repeat(position, found)
        yield from rows.flush(origin)
    for origin, held in groupby(catalogue.holdings, lambda pair: pair[0].origin):
        for (_, position, found), holdings in held:
            rows.add_items(position, found, holdings.items)
        yield from rows.flush(origin)


def _source_position(entry: Entry) -> tuple[str, int]:
    return entry.origin.file, entry.position


def _series_names(descriptions: Sequence[Description]) -> dict[str, str]:
    """For each spelling of a series, the most frequent one."""
    counts = Counter(title for found in descriptions for title, _ in found.series)
    preferred: dict[str, str] = {}
    for title in sorted(counts, key=lambda title: (-counts[title], title)):
        preferred.setdefault(title_key(title), title)
    return {title: preferred[title_key(title)] for title in counts}


def _life_year(year: LifeYear | None) -> str | None:
    if year is None:
        return None
    return f"{'ca. ' if year.approximate else ''}{abs(year.year)}{' BC' if year.year < 0 else ''}"


class _Rows:
    """Collects rows, each starting with its record's position. Shared facts go with their first record."""

    def __init__(
        self,
        identities: Mapping[Agent, Identity],
        works: list[Work],
        series: dict[str, str],
        notes: Counter[str],
    ) -> None:
        self.dates: dict[str, PublicationDate] = {}
        self._identities, self._series, self._notes = identities, series, notes
        self._rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in COLUMNS}
        self._placed = {id(record.description): (record, work) for work in works for record in work.records}
        index = WorkIndex(works, identities)
        # All are resolved before any is written, since later references may change a mentioned work's title.
        self._relations = {
            record: found
            for record, work in self._placed.values()
            if (found := list(index.relations(record, work)))
        }
        self._written: set[object] = set()
        self._principal: dict[int, tuple[str, tuple[object, ...]]] = {}
        self._copies: Counter[tuple[str, Item]] = Counter()

    def flush(self, origin: Origin) -> Iterator[Table]:
        for name, rows in self._rows.items():
            if rows:
                fields = [("", pa.int64()), *((column, pa.string()) for column in COLUMNS[name].split())]
                table = pa.Table.from_struct_array(pa.array(rows, pa.struct(fields)))
                yield Table(name, table.remove_column(0), origin, table.column(0).combine_chunks())
                rows.clear()

    def add(self, at: int, found: Description) -> None:
        if found.depth == "agent":
            self._write_agent(at, self._identities[found.credits[0].agent])
            return
        record, work = self._placed[id(found)]
        if found.depth == "work" or work not in self._written:
            self._write_work(at, work)
        made = [work.key, work.key, work.key]
        if found.depth != "work":
            made[1] = made[2] = self._expression(at, found, work)
        if found.depth == "manifestation":
            made[2] = found.key
            self._manifestation(at, found, made[1])
        self._credits(at, record, work, made)
        self._add_subjects_and_relations(at, record, work)

    def repeat(self, at: int, found: Description) -> None:
        """Repeat the main row of the record that was kept, so that this record is counted as a duplicate."""
        if principal := self._principal.get(id(found)):
            self._rows[principal[0]].append((at, *principal[1][1:]))
        else:
            self.add(at, found)

    def _record_if_new(self, fact: object) -> bool:
        """Record a fact, and return whether it is new. Editions repeat the facts of their work."""
        new = fact not in self._written
        self._written.add(fact)
        return new

    def _agent(self, at: int, heading: Agent) -> str:
        identity = self._identities[heading]
        if identity not in self._written:
            self._write_agent(at, identity)
        return identity.key

    def _write_agent(self, at: int, identity: Identity) -> None:
        self._written.add(identity)
        agent, key = identity.agent, identity.key
        row = (at, key, identity.name, identity.distinction, wikidata_id(agent))
        if agent.person:
            heading = ", ".join(filter(None, (agent.name, agent.qualifier, agent.dates)))
            self._rows["persons"].append((*row, heading, _life_year(agent.birth), _life_year(agent.death)))
        else:
            self._rows["bodies"].append(row)
        self._rows["agent nomens"] += [(at, key, number, scheme) for scheme, number in agent.identifiers]
        self._rows["agent nomens"] += [(at, key, name, "name") for name in agent.variants]

    def _write_work(self, at: int, work: Work) -> None:
        self._written.add(work)
        described = [record.description for record in work.records]
        entity = min([CONTENT[found.content].work for found in described], default="WorkOfArt")
        language = min(
            [found.original_language for found in described if found.original_language], default=None
        )
        self._rows["works"].append((at, work.key, entity, work.title, language))
        for creator in work.creators:
            self._rows["authors"].append((at, work.key, self._agent(at, creator.headings[0])))

    def _expression(self, at: int, found: Description, work: Work) -> str:
        language = " ".join(sorted(found.languages))
        key = f"{work.key}|{language}|{found.content}"
        if self._record_if_new(key) or found.depth == "expression":
            entity = CONTENT[found.content].expression
            self._rows["expressions"].append((at, key, entity, work.key, work.title, language, found.content))
            self._rows["languages"] += [(at, key, code, language_name(code)) for code in found.languages]
        return key

    def _manifestation(self, at: int, found: Description, expression: str) -> None:
        key, rows = found.key, self._rows
        date = self.dates.get(found.date, _NO_DATE)
        coded = self.dates.get(found.coded_year, _NO_DATE)
        if date.year is None or (coded.year and found.coded_year.isdigit() and date.year < 1450 < coded.year):
            date = coded  # The imprint may count in another era.
        if found.date and date.year is None:
            self._notes["publication dates kept only as text"] += 1
        entity = found.carrier
        if entity == "PrintedBook" and date.year and date.year <= _HAND_PRESS_ENDS:
            entity = "HandPrintedBook"
        row = (
            at, key, entity, expression, found.record_id, found.agency,
            found.title, found.subtitle, found.part, found.responsibility, found.edition, found.extent,
            found.summary, found.isbns[0] if found.isbns else None, found.issn, found.url,
            date.text, found.date, str(date.year) if date.year else None,
        )  # fmt: skip
        rows["manifestations"].append(row)
        self._principal[id(found)] = "manifestations", row
        for isbn in found.isbns:
            rows["nomens"].append((at, key, isbn, "ISBN"))
        for place in found.places:
            rows["places"].append((at, key, place))
        for publisher in found.publishers:
            rows["credits"].append((at, key, self._agent(at, publisher), "publisher"))
        for title, number in found.series:
            rows["series"].append((at, key, self._series[title], number))
        if found.items:
            self.add_items(at, found, found.items)

    def add_items(self, at: int, found: Description, items: Sequence[Item]) -> None:
        for item in items:
            # Copies without a barcode may be alike in everything, and are still two.
            self._copies[found.key, item] += not item.barcode
            key = "|".join([found.key, *item[:5], str(self._copies[found.key, item])])
            self._rows["items"].append((at, key, found.key, *item))

    def _credits(self, at: int, record: Evidence, work: Work, made: list[str]) -> None:
        """`made` has the keys of the work, the expression and the manifestation."""
        credits = self._rows["credits"]
        for heading, roles, _ in record.description.credits:
            identity, agent = self._identities[heading], self._agent(at, heading)
            creates = identity in record.creators or identity in record.coauthors
            if creates and identity not in work.creators and not has_shared_agent([identity], work.creators):
                self._rows["authors"].append((at, work.key, agent))
            for role in roles or ("author" if creates else "contributor",):
                if role in CREATING or (creates and role in ("director", "adapter", "compiler")):
                    if self._record_if_new((work, identity, role)):
                        credits.append((at, made[0], agent, role))
                    continue
                credits.append((at, made[2], agent, role))
                if role in REALIZING:
                    credits.append((at, made[1], agent, role))

    def _add_subjects_and_relations(self, at: int, record: Evidence, work: Work) -> None:
        found, rows = record.description, self._rows
        for subject in found.subjects:
            if not self._record_if_new((work, subject)):
                continue
            if isinstance(subject, Agent):
                rows["agent subjects"].append((at, work.key, self._agent(at, subject)))
            else:
                rows["subjects"].append((at, work.key, *subject))
        for title in (found.title, *found.variant_titles, *record.uniform):
            if title and title != work.title and title_key(title) != record.key and not record.whole:
                rows["nomens"].append((at, work.key, title, "title"))
        for relation, other in self._relations.get(record, ()):
            if not other.records and other not in self._written:
                self._write_work(at, other)
            rows["relations"].append((at, work.key, _RELATIONSHIPS[relation], other.key))
