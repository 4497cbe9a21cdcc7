"""The records of one run, deduplicated, with deletions applied and holdings attached."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from gbsflow.connectors.domains.library.description import Description, Holdings, Withdrawal, short_hash
from gbsflow.connectors.domains.library.titles import title_key
from gbsflow.source import Origin, Rejected, Skipped, Unused


class Entry(NamedTuple):
    origin: Origin
    position: int
    description: Description


@dataclass
class Catalogue:
    entries: list[Entry] = field(default_factory=list)
    repeats: list[Entry] = field(default_factory=list)
    """The duplicate records, each with the description of the record that was kept."""
    holdings: list[tuple[Entry, Holdings]] = field(default_factory=list)
    """Holdings records, each with the description that it belongs to."""
    notes: Counter[str] = field(default_factory=Counter)
    _superseded: dict[Origin, None] = field(default_factory=dict)
    """The files that hold a mark of deletion, or a record that such a mark deletes."""
    _loose_holdings: list[tuple[Origin, int, Holdings]] = field(default_factory=list)
    _withdrawn: dict[tuple[str, str], str] = field(default_factory=dict)

    def add(
        self, origin: Origin, position: int, record: Description | Holdings | Withdrawal
    ) -> Skipped | None:
        if isinstance(record, Description):
            self.entries.append(Entry(origin, position, record))
            if record.flaws:
                self.notes.update(record.flaws)
        elif isinstance(record, Withdrawal):
            number = record.agency, record.record_id
            self._withdrawn[number] = max(record.revised or "latest", self._withdrawn.get(number, ""))
            self._superseded[origin] = None
            return Skipped("records marked as deleted")
        elif record.items:
            self._loose_holdings.append((origin, position, record))
        else:
            return Skipped("holdings records without a copy")
        return None

    def finish(self) -> Iterator[Rejected | Skipped | Unused]:
        """Deduplicate the records, apply deletions, assign keys and attach holdings. Yield the records left
        out.
        """
        numbered: dict[tuple[str, str], list[Entry]] = defaultdict(list)
        for entry in self.entries:
            found = entry.description
            numbered[found.agency, found.record_id or found.key or _hash_content(found)].append(entry)
        self.entries = []
        for (agency, number), entries in numbered.items():
            if deleted := self._withdrawn.get((agency, number)):
                live = [entry for entry in entries if entry.description.revised > deleted]
                if len(live) < len(entries):
                    yield Skipped("records that a later one deletes", len(entries) - len(live))
                    self._superseded |= {e.origin: None for e in entries if e.description.revised <= deleted}
                entries = live
            self._keep(entries, f"({agency}){number}" if agency else number, is_local=not agency)
        yield from self._attach_holdings()
        yield from (Unused(origin, superseded=True) for origin in self._superseded)

    def _keep(self, entries: list[Entry], number: str, *, is_local: bool) -> None:
        """Keep the latest record of each edition among the records that share a control number.

        A number that names no agency may mean another book in a later run, so its key also names the edition.
        """
        is_local = is_local and any(entry.description.record_id for entry in entries)
        if len(entries) == 1 and not is_local:
            entries[0].description.key = entries[0].description.key or number
            self.entries += entries
            return
        # Control numbers repeat between libraries, and within badly merged files.
        editions: dict[str, list[Entry]] = defaultdict(list)
        for entry in entries:
            editions[_name_edition(entry.description, is_local)].append(entry)
        for edition, versions in editions.items():
            latest = max(versions, key=_recency) if len(versions) > 1 else versions[0]
            kept = latest.description
            if not kept.key:
                kept.key = (
                    number if len(editions) == 1 and not is_local else f"{number} {short_hash(edition)}"
                )
                self.notes["different records with one control number"] += len(editions) > 1
            # Each library's version of a shared record lists its own copies.
            kept.items += tuple(
                sorted({item for entry in versions for item in entry.description.items} - set(kept.items))
            )
            self.entries.append(latest)
            self.repeats += [entry._replace(description=kept) for entry in versions if entry is not latest]

    def _attach_holdings(self) -> Iterator[Rejected]:
        described: dict[str, list[Description]] = defaultdict(list)
        for entry in self.entries if self._loose_holdings else ():
            described[entry.description.record_id].append(entry.description)
        for origin, position, holdings in self._loose_holdings:
            found = described[holdings.record_id]
            found = [one for one in found if one.agency == holdings.agency] or found
            if len(found) == 1:
                self.holdings.append((Entry(origin, position, found[0]), holdings))
            else:
                problem = "several different records have" if found else "no record in this run has"
                yield Rejected(
                    origin,
                    position,
                    f'These are holdings of record "{holdings.record_id}", but {problem} that number in '
                    "field 001. Load them together with their bibliographic record.",
                    repr(holdings),
                )


def _name_edition(found: Description, is_local: bool) -> str:
    edition = f"{title_key(found.title)} {found.coded_year or found.date} {found.expression_iri}"
    if not is_local:
        return edition
    agents = [credit.agent for credit in found.credits if credit.main][:1] + list(found.publishers[:1])
    return " ".join([edition, *found.languages, *(title_key(agent.name) for agent in agents)])


def _recency(entry: Entry) -> tuple[str, int, str]:
    """Sort the record that changed last, and then the fullest, to the end."""
    text = repr(entry.description)
    return entry.description.revised, len(text), text


def _hash_content(found: Description) -> str:
    """Hash a record's content, to stand in for a missing control number."""
    names = [agent.name for agent in (*(credit.agent for credit in found.credits), *found.publishers)]
    title = [found.title, found.subtitle, found.part, found.responsibility, found.work_iri]
    issue = [found.edition, found.date, found.extent, found.carrier, *found.isbns, *found.languages]
    return short_hash("\n".join(title + issue + names))
