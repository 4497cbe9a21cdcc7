"""The catalogue as the tables that mappings/library.yaml names."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

import pyarrow as pa

from gbsflow.connectors.domains.languages import language_name
from gbsflow.connectors.domains.library.agents import (
    Name,
    Names,
    match_keys,
    rank,
    wikidata_id,
    wikidata_keys,
)
from gbsflow.connectors.domains.library.carriers import CONTENT
from gbsflow.connectors.domains.library.catalogue import Catalogue, Entry
from gbsflow.connectors.domains.library.description import (
    Agent,
    Description,
    Item,
    LifeYear,
    Relation,
    Subject,
    short_hash,
)
from gbsflow.connectors.domains.library.editions import edition_keys, expression_form
from gbsflow.connectors.domains.library.evidence import Evidence, gather_evidence
from gbsflow.connectors.domains.library.imprints import PublicationDate, choose_date, publication_dates
from gbsflow.connectors.domains.library.names import subject_id
from gbsflow.connectors.domains.library.related import Relations
from gbsflow.connectors.domains.library.roles import CREATING, OWNING, REALIZING
from gbsflow.connectors.domains.library.titles import title_key
from gbsflow.connectors.domains.library.works import Work, Works
from gbsflow.dates import Order
from gbsflow.source import Origin, Table

COLUMNS = {
    "works": "work entity title originalLanguage matchKeys",
    "expressions": "expression entity work title language contentType matchKeys",
    "manifestations": "manifestation entity expression recordId agency title subtitle part responsibility "
    "edition extent summary isbn issn url date dateStatement year links controlNumbers classMarks notes "
    "contents accessTerms provenance originalScript matchKeys",
    "contained": "manifestation expression",
    "items": "item manifestation barcode shelfmark holder location copy note",
    "agents": "agent entity name distinction authority wikidataId heading birth death matchKeys",
    "wikidata agents": "entity wikidataId name matchKeys",
    "authors": "work agent",
    "credits": "made agent role",
    "owners": "manifestation agent role",
    "languages": "expression code name",
    "places": "manifestation name",
    "series": "manifestation name number matchKeys",
    "genres": "manifestation name scheme",
    "terms": "term entity name authority matchKeys",
    "subjects": "work term",
    "agent subjects": "work agent",
    "relations": "work relationship other",
    "nomens": "bearer name scheme",
    "agent nomens": "agent name scheme",
    "term nomens": "term name scheme",
}
_RELATIONSHIPS: dict[Relation, str] = {
    "adapts": "adaptationOf", "adaptedAs": "adaptedAs", "about": "concerns",
    "contains": "hasPart", "containedIn": "partOf", "continues": "follows", "continuedBy": "precedes",
    "supplements": "supplements", "supplementedBy": "supplementedBy", "related": "relatedWork",
}  # fmt: skip
_BATCH = 25_000
_HAND_PRESS_ENDS = 1830
_NO_WORK = ("agent", "subject")


def make_tables(catalogue: Catalogue, date_order: Order | None) -> Iterator[Table]:
    repeated = [id(entry.description) for entry in catalogue.repeats]
    rows = _Rows([entry.description for entry in catalogue.entries], repeated, catalogue.notes)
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


def _life_year(year: LifeYear | None) -> str | None:
    if year is None:
        return None
    return f"{'ca. ' if year.approximate else ''}{abs(year.year)}{' BC' if year.year < 0 else ''}"


def _name_agents(descriptions: Sequence[Description], names: Names) -> dict[str, Agent]:
    """Enter every heading in `names`, and return the fullest heading of each Wikidata id."""
    for found in descriptions:
        for heading in (*[credit.agent for credit in found.credits], *found.publishers, *found.subjects):
            if isinstance(heading, Agent):
                names.add(heading)
    known = [heading for heading in names if wikidata_id(heading)]
    return {str(wikidata_id(one)): one for one in sorted(known, key=lambda one: (rank(one), repr(one)))}


class _Rows:
    """Collects rows, each starting with its record's position. Shared facts go with their first record."""

    def __init__(
        self, descriptions: Sequence[Description], repeated: Sequence[int], notes: Counter[str]
    ) -> None:
        self.dates: dict[str, list[PublicationDate]] = {}
        self._names, self._notes = Names(), notes
        self._rows: dict[str, list[tuple[object, ...]]] = {name: [] for name in COLUMNS}
        # All nodes are made before any is written, since a later record may give one a better spelling.
        self._wikidata = _name_agents(descriptions, self._names)
        works = Works(self._names)
        records = (gather_evidence(one, self._names) for one in descriptions if one.depth not in _NO_WORK)
        self._placed = {id(record.description): (record, works.describe(record)) for record in records}
        self._related = Relations(list(self._placed.values()), works, self._names)
        self._relations = {
            record: found
            for record, work in self._placed.values()
            if (found := list(self._related.of(record, work)))
        }
        self._written: set[object] = set()
        self._principal: dict[int, tuple[object, ...]] = dict.fromkeys(repeated, ())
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
            self._written.discard(self._names[found.credits[0].agent])
            self._agent(at, found.credits[0].agent)
        elif found.depth == "subject":
            for subject in found.subjects:
                if isinstance(subject, Subject):
                    self._write_authority(at, subject, found.variant_titles, established=True)
        else:
            self._add_work(at, found)

    def _add_work(self, at: int, found: Description) -> None:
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
            self._rows["manifestations"].append((at, *principal[1:]))
        else:
            self.add(at, found)

    def _record_if_new(self, fact: object) -> bool:
        """Record a fact, and return whether it is new. Editions repeat the facts of their work."""
        new = fact not in self._written
        self._written.add(fact)
        return new

    def _agent(self, at: int, heading: Agent) -> str:
        name = self._names[heading]
        if self._record_if_new(name):
            self._write_agent(at, name)
        if heading.variants and self._record_if_new(heading):
            self._rows["agent nomens"] += [(at, name.key, variant, "name") for variant in heading.variants]
        return name.key

    def _write_agent(self, at: int, name: Name) -> None:
        agent, number = name.agent, wikidata_id(name.agent)
        row = (at, name.key, _entity(agent), name.name, name.distinction, name.authority, number)
        heading = ", ".join(filter(None, (agent.name, agent.qualifier, agent.dates)))
        life = (heading, _life_year(agent.birth), _life_year(agent.death)) if agent.person else (None,) * 3
        self._rows["agents"].append((*row, *life, match_keys(name)))
        self._rows["agent nomens"] += [(at, name.key, one, scheme) for scheme, one in agent.identifiers]
        if number:
            best = self._names[self._wikidata.get(number, agent)]
            self._rows["wikidata agents"].append(
                (at, _entity(best.agent), number, best.name, wikidata_keys(number))
            )

    def _write_work(self, at: int, work: Work) -> None:
        self._written.add(work)
        self._rows["works"].append(
            (at, work.key, work.entity, work.title, work.language or None, work.match_keys)
        )
        self._rows["authors"] += [(at, work.key, self._agent(at, author.agent)) for author in work.authors]

    def _expression(self, at: int, found: Description, work: Work) -> str:
        form = expression_form(found, self._names)
        key = f"{work.key}|{form}"
        if self._record_if_new(key) or found.depth == "expression":
            entity, language = CONTENT[found.content].expression, form.partition("|")[0]
            keys = f"{work.rank}\nform:{form}"
            self._rows["expressions"].append(
                (at, key, entity, work.key, work.title, language, found.content, keys)
            )
            self._rows["languages"] += [(at, key, code, language_name(code)) for code in found.languages]
        return key

    def _date(self, found: Description) -> PublicationDate:
        date, agrees = choose_date(self.dates.get(found.date, ()), self.dates.get(found.coded_year, ()))
        if found.date and date.year is None:
            self._notes["publication dates kept only as text"] += 1
        elif not agrees:
            self._notes["imprints that disagree with the record's coded date"] += 1
        return date

    def _manifestation(self, at: int, found: Description, expression: str) -> None:
        key, rows, date, entity = found.key, self._rows, self._date(found), found.carrier
        if entity == "PrintedBook" and date.last and date.last <= _HAND_PRESS_ENDS:
            entity = "HandPrintedBook"
        own = [f"({found.agency}){found.record_id}" if found.agency else found.record_id] * bool(
            found.record_id
        )
        row = (
            at, key, entity, expression, found.record_id, found.agency,
            found.title, found.subtitle, found.part, found.responsibility, found.edition, found.extent,
            found.summary, found.isbns[0] if found.isbns else None, found.issn,
            found.links[0] if found.links else None, date.text, _open_bracket(found.date),
            str(date.year) if date.year else None, _lines(found.links),
            _lines([*own, *found.control_numbers]),
            _lines(found.class_marks), found.notes, found.contents, found.access_terms, found.provenance,
            found.original_script, edition_keys(found, date.year),
        )  # fmt: skip
        rows["manifestations"].append(row)
        if id(found) in self._principal:
            self._principal[id(found)] = row
        for isbn in found.isbns:
            rows["nomens"].append((at, key, isbn, "ISBN"))
        for place in found.places:
            rows["places"].append((at, key, place))
        for publisher in found.publishers:
            rows["credits"].append((at, key, self._agent(at, publisher), "publisher"))
        for title, number in found.series:
            rows["series"].append((at, key, title, number, f"title:{title_key(title)}"))
        for genre in found.genres:
            rows["genres"] += [(at, key, genre.name, genre.scheme)] * bool(genre.name)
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
            name, agent = self._names[heading], self._agent(at, heading)
            creates = name in record.creators or name in record.coauthors
            if creates and name not in work.authors:
                self._rows["authors"].append((at, work.key, agent))
            for role in roles or ("author" if creates else "contributor",):
                if creates and (role in CREATING or role in ("director", "adapter", "compiler")):
                    if self._record_if_new((work, name, role)):
                        credits.append((at, made[0], agent, role))
                elif role in OWNING and record.description.depth == "manifestation":
                    self._rows["owners"].append((at, made[2], agent, role))
                else:
                    credits.append((at, made[2], agent, role))
                    credits += [(at, made[1], agent, role)] * (role in REALIZING)

    def _add_subjects_and_relations(self, at: int, record: Evidence, work: Work) -> None:
        found, rows = record.description, self._rows
        for subject in found.subjects:
            if not self._record_if_new((work, subject)):
                continue
            if isinstance(subject, Agent):
                rows["agent subjects"].append((at, work.key, self._agent(at, subject)))
            else:
                rows["subjects"].append((at, work.key, self._term(at, subject)))
        for title in (found.title, *found.variant_titles, *record.uniform):
            if title and title != work.title and title_key(title) != work.title_key and not record.whole:
                rows["nomens"].append((at, work.key, title, "title"))
        for scheme, _, number in (one.partition(" ") for one in found.work_ids):
            rows["nomens"].append((at, work.key, number or scheme, scheme if number else "URI"))
        for relation, other in self._relations.get(record, ()):
            if other not in self._written:
                self._write_work(at, other)
            rows["relations"].append((at, work.key, _RELATIONSHIPS[relation], other.key))
        for other in (
            self._related.embodied(record) if found.references and found.depth == "manifestation" else ()
        ):
            if other is not work:
                rows["contained"].append((at, found.key, self._expression(at, found, other)))

    def _term(self, at: int, subject: Subject) -> str:
        """Write a subject under its name alone, by which other datasets know it too. Return its key."""
        key = f"{subject.entity} {subject.name}"
        if self._record_if_new(subject):
            self._rows["terms"].append(
                (at, key, subject.entity, subject.name, None, f"rank:5\nname:{subject.name}")
            )
            if subject.scheme:
                self._rows["term nomens"].append((at, key, subject.name, subject.scheme))
            if subject.identifiers:
                self._write_authority(at, subject, (), established=False)
        return key

    def _write_authority(
        self, at: int, subject: Subject, variants: Sequence[str], *, established: bool
    ) -> None:
        """Write a node that links a subject's name to its identifiers, and to the names that refer to it."""
        lines = [f"rank:{8 if established else 1}", f"name:{subject.name}"]
        lines += [f"name:{subject_id(number)}" for number in subject.identifiers]
        lines += [f"fact:established={subject.name}", *(f"bears:{name}" for name in variants)] * established
        authority = short_hash("\n".join(lines))
        key = f"{subject.entity} {subject.name} {authority}"
        self._rows["terms"].append((at, key, subject.entity, subject.name, authority, "\n".join(lines)))
        nomens = [(one, "URI" if "://" in one else "control number") for one in subject.identifiers]
        self._rows["term nomens"] += [
            (at, key, *one) for one in nomens + [(name, "name") for name in variants]
        ]


def _entity(agent: Agent) -> str:
    return "Person" if agent.person else "Organization"


def _lines(texts: Sequence[str]) -> str:
    return "\n".join(dict.fromkeys(texts))


def _open_bracket(statement: str) -> str:
    """Open the bracket that began in an earlier part of the imprint."""
    return f"[{statement}" if statement.count("]") > statement.count("[") else statement
