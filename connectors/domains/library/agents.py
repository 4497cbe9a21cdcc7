"""Decides which headings name one agent, and chooses one form of the name for each agent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gbsflow.connectors.domains.library.description import Agent, Description
from gbsflow.connectors.domains.library.names import direct_order, has_conflict, name_words
from gbsflow.connectors.domains.library.titles import title_key, words


@dataclass(slots=True, eq=False)
class Identity:
    """One agent, with the merged data of all its headings."""

    agent: Agent
    headings: list[Agent]
    words: tuple[str, ...]
    name: str = ""
    distinction: str = ""
    """The dates, qualifier or authority number that distinguish it from its namesakes."""
    key: str = ""

    @property
    def dated(self) -> bool:
        return bool(self.agent.birth or self.agent.death)

    def absorb(self, other: Identity) -> None:
        self.headings += other.headings
        best, *rest = sorted(self.headings, key=_rank_heading)
        numbers = dict(pair for heading in reversed([best, *rest]) for pair in heading.identifiers)
        variants = {name for heading in self.headings for name in (heading.name, *heading.variants)}
        self.agent = best._replace(
            person=all(heading.person for heading in self.headings),
            birth=best.birth or next((heading.birth for heading in rest if heading.birth), None),
            death=best.death or next((heading.death for heading in rest if heading.death), None),
            identifiers=tuple(sorted(numbers.items())),
            variants=tuple(sorted(variants - {best.name})),
        )
        self.words = name_words(best)


def _rank_heading(heading: Agent) -> tuple[object, ...]:
    """Return a sort key that puts the fullest heading first, whatever the order of the records."""
    known = bool(heading.birth) + bool(heading.death)
    plain = heading.name.isascii() or heading.name.isupper()
    return (
        -known,
        -len(heading.identifiers),
        "," not in heading.name,
        heading.name.isupper(),
        plain,
        repr(heading),
    )


def _headings(description: Description) -> Iterator[Agent]:
    for credit in description.credits:
        yield credit.agent
    yield from description.publishers
    for subject in description.subjects:
        if isinstance(subject, Agent):
            yield subject
    for reference in description.references:
        if reference.creator:
            yield reference.creator


def identify_agents(descriptions: Sequence[Description]) -> dict[Agent, Identity]:
    """The agent behind each heading: by authority number, else by name and dates."""
    seen_in: dict[Agent, list[Description]] = defaultdict(list)
    for description in descriptions:
        for heading in _headings(description):
            seen_in[heading].append(description)

    identities = {heading: Identity(heading, [heading], name_words(heading)) for heading in seen_in}

    def merge(kept: Identity, other: Identity) -> None:
        kept.absorb(other)
        identities.update(dict.fromkeys(other.headings, kept))

    numbered: dict[tuple[str, str], list[Agent]] = defaultdict(list)
    named: dict[str, list[Agent]] = defaultdict(list)
    for heading, identity in identities.items():
        named["".join(identity.words)].append(heading)
        for number in heading.identifiers:
            numbered[number].append(heading)

    # Wikidata comes first, because its id is the node's key and so overrules any other evidence.
    for number in sorted(numbered, key=lambda number: (number[0] != "wikidata", number)):
        first, *others = sorted(numbered[number], key=_rank_heading)
        for other in others:
            pair = identities[first], identities[other]
            if pair[0] is not pair[1] and len({wikidata_id(one.agent) for one in pair} - {None}) < 2:
                merge(*pair)

    for name in sorted(name for name, headings in named.items() if len(headings) > 1):
        namesakes: list[Identity] = []
        for identity in dict.fromkeys(identities[h] for h in sorted(named[name], key=_rank_heading)):
            alike = [other for other in namesakes if _has_matching_dates(identity, other)]
            if not alike and not identity.dated:
                alike = _match_by_shared_title(identity, namesakes, seen_in)
            if len(alike) == 1:
                merge(alike[0], identity)
            else:
                namesakes.append(identity)

    _assign_keys(list(dict.fromkeys(identities.values())))
    return identities


def wikidata_id(agent: Agent) -> str | None:
    return dict(agent.identifiers).get("wikidata") if agent.identifiers else None


def _has_matching_dates(one: Identity, other: Identity) -> bool:
    """Whether two namesakes share a birth or death year, or are both undated and equally qualified."""
    a, b = one.agent, other.agent
    if has_conflict(a, b):
        return False
    if one.dated or other.dated:
        return bool((a.birth and b.birth) or (a.death and b.death))
    return words(f"{a.dates} {a.qualifier}") == words(f"{b.dates} {b.qualifier}")


def _match_by_shared_title(
    undated: Identity, namesakes: list[Identity], seen_in: dict[Agent, list[Description]]
) -> list[Identity]:
    """Match an undated name with its only dated namesake, if the two appear with the same title."""

    def titles(identity: Identity) -> set[str]:
        records = (description for heading in identity.headings for description in seen_in[heading])
        return {title_key(title) for record in records for title in (record.title, *record.uniform_titles)}

    dated = [other for other in namesakes if other.dated]
    if (
        len(dated) == 1
        and not has_conflict(undated.agent, dated[0].agent)
        and titles(undated) & titles(dated[0])
    ):
        return dated
    return []


def _assign_keys(identities: list[Identity]) -> None:
    bearers: dict[tuple[str, str], list[Identity]] = defaultdict(list)
    for identity in identities:
        agent = identity.agent
        identity.name = direct_order(agent)
        if identity.dated:
            identity.distinction = "-".join(
                [_year(year.year) if year else "" for year in (agent.birth, agent.death)]
            )
        elif agent.qualifier or agent.dates:
            identity.distinction = ", ".join(filter(None, (agent.qualifier, agent.dates)))
        bearers[identity.name, identity.distinction].append(identity)
    for namesakes in bearers.values():
        for identity in namesakes:
            if len(namesakes) > 1 and identity.agent.identifiers:
                number = " ".join(identity.agent.identifiers[-1])
                identity.distinction = f"{identity.distinction} {number}".strip()
            identity.key = (
                f"{identity.name} ({identity.distinction})" if identity.distinction else identity.name
            )


def _year(year: int) -> str:
    return f"{-year} BC" if year < 0 else str(year)
