"""Extracts from each record the evidence that identifies its work: its creators and the work's title."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from gbsflow.connectors.domains.library.agents import Identity
from gbsflow.connectors.domains.library.description import UNTITLED, Agent, Description
from gbsflow.connectors.domains.library.relations import has_adaptation_wording
from gbsflow.connectors.domains.library.roles import CREATING, SECONDARY
from gbsflow.connectors.domains.library.titles import find_division, is_collective, title_key, words

_YEAR_QUALIFIER = re.compile(r" \(\d{4}\)$")
_BY = frozenset({"by", "par", "von", "de", "di", "por", "door", "av", "text", "texte"})
_ALTERNATIVE = re.compile(r" (?:or|ou|oder|ovvero),? (?=\S+ \S)", re.IGNORECASE)


@dataclass(slots=True, eq=False)
class Evidence:
    """The creators and the title by which one record is assigned to a work."""

    description: Description
    creators: tuple[Identity, ...]
    """The agents under whom the work is entered."""
    coauthors: tuple[Identity, ...]
    credited: frozenset[Identity]
    """All the agents who had a part in the work, in any role."""
    sources: tuple[Identity, ...]
    """The authors of the work that this one adapts."""
    uniform: list[str]
    surnames: list[str]
    """The creators' surnames, or one empty string if there are no creators."""
    title: str = ""
    key: str = ""
    established: bool = False
    """Whether the title is a uniform title, in this record or another."""
    whole: str = ""
    """The title of the work of which this is a part or a companion."""


def gather_evidence(
    descriptions: Sequence[Description], identities: Mapping[Agent, Identity]
) -> list[Evidence]:
    """Return the evidence of each description, using the other records to choose its work's title."""
    found = [_sort_credits(description, identities) for description in descriptions]
    usage = _TitleUsage(found)
    for evidence in found:
        evidence.title = usage.work_title(evidence)
        description = evidence.description
        # Under a uniform title, volumes are only how one edition was bound.
        rest = f"{description.part} {description.subtitle}"
        part = find_division(rest, volumes=not evidence.uniform) if len(rest) > 1 else None
        if description.part and not evidence.uniform:
            part = description.part, title_key(description.part)
        elif description.subtitle and not evidence.uniform and _has_corporate_author(evidence):
            evidence.title = f"{evidence.title} : {description.subtitle}"
            part = None
        evidence.key = title_key(evidence.title)
        evidence.established = (evidence.surnames[0], evidence.key) in usage.established
        if part and not find_division(evidence.title, volumes=False):
            evidence.whole = evidence.title
            evidence.title, evidence.key = f"{evidence.title}. {part[0]}", f"{evidence.key}.{part[1]}"
    return found


def _has_corporate_author(evidence: Evidence) -> bool:
    """Whether all the creators are organisations.

    A body issues many works under one title, such as "Report", and only the subtitle tells which.
    """
    return bool(evidence.creators) and not any(creator.agent.person for creator in evidence.creators)


def _sort_credits(description: Description, identities: Mapping[Agent, Identity]) -> Evidence:
    """Sort a record's credited agents into creators, coauthors and authors of an adapted source."""
    entered: list[Identity] = []
    added: list[Identity] = []
    stand_ins: list[Identity] = []
    adapters: list[Identity] = []
    sources: list[Identity] = []
    film = description.content == "moving image"
    for agent, roles, main in description.credits:
        identity = identities[agent]
        if not main and roles == ("composer",) and "music" not in description.content:
            continue  # Of the music that accompanies a reading or a film.
        if not CREATING.isdisjoint(roles) or (film and "director" in roles):
            (entered if main else added).append(identity)
        elif main and not (roles and SECONDARY.issuperset(roles)):
            (stand_ins if roles and "adapter" not in roles else entered).append(identity)
        elif "adapter" in roles:
            adapters.append(identity)
        elif "bibliographic antecedent" in roles:
            sources.append(identity)
    creators = entered or added or stand_ins
    uniform = [
        _YEAR_QUALIFIER.sub("", title) if creators and not film else title
        for title in dict.fromkeys(description.uniform_titles)
        if not is_collective(title)
    ]
    # A uniform title under the author's name says that the cataloguer still holds it to be that work.
    if adapters and not (film or uniform or _is_only_abridged(description, creators)):
        creators, added, sources = adapters, [], sources + creators
    credited = frozenset([identities[credit.agent] for credit in description.credits]).difference(sources)
    distinct = tuple(dict.fromkeys(creators))
    surnames = [creator.words[-1] for creator in distinct] or [""]
    return Evidence(description, distinct, tuple(added), credited, tuple(sources), uniform, surnames)


def _is_only_abridged(description: Description, creators: Sequence[Identity]) -> bool:
    return is_issued_as_by(description, creators) and not has_adaptation_wording(description.responsibility)


def is_issued_as_by(description: Description, agents: Iterable[Identity]) -> bool:
    """Whether the statement of responsibility opens with just the name of one of these."""
    stated = set(words(description.responsibility.partition(";")[0])) - _BY
    return any(agent.words[-1] in stated and stated.issubset(agent.words) for agent in agents)


class _TitleUsage:
    """How each author's titles are used across the catalogue, which fills in what single records lack."""

    def __init__(self, found: Sequence[Evidence]) -> None:
        self.attested: Counter[tuple[str, str]] = Counter()
        self.uniform: dict[tuple[str, str], set[str]] = defaultdict(set)
        """By surname and the key of a title proper, the uniform titles that it comes with."""
        self.longer: dict[tuple[str, str], set[str]] = defaultdict(set)
        """By surname and the key of a title, its forms with an alternative title."""
        self.established: set[tuple[str, str]] = set()
        for evidence in found:
            proper = evidence.description.title
            for surname in evidence.surnames:
                for title in evidence.uniform or [proper]:
                    self.attested[surname, title_key(title)] += 1
                    if surname and (cut := _ALTERNATIVE.search(title)):
                        self.longer[surname, title_key(title[: cut.start()])].add(title)
                if len(evidence.uniform) == 1:
                    self.established.add((surname, title_key(evidence.uniform[0])))
                    self.uniform[surname, title_key(proper)].add(evidence.uniform[0])

    def work_title(self, evidence: Evidence) -> str:
        title = self._among_uniform(evidence) if evidence.uniform else self._without_uniform(evidence)
        if " : " in title and evidence.creators:
            short = title.partition(" : ")[0]
            if any((surname, title_key(short)) in self.established for surname in evidence.surnames):
                title = short
        if self.longer:
            for surname in evidence.surnames:
                if longer := _single_title(self.longer.get((surname, title_key(title)))):
                    return longer
        return title

    def _among_uniform(self, evidence: Evidence) -> str:
        """A record belongs to one work, so a repeated uniform title must not join two."""
        if len(evidence.uniform) == 1:
            return evidence.uniform[0]
        proper = title_key(evidence.description.title)

        def support(title: str) -> tuple[bool, int, bool]:
            key = title_key(title)
            alone = any((surname, key) in self.established for surname in evidence.surnames)
            count = max(self.attested[surname, key] for surname in evidence.surnames)
            return alone and key == proper, count, key == proper

        return max(sorted(evidence.uniform), key=support)

    def _without_uniform(self, evidence: Evidence) -> str:
        description = evidence.description
        title = description.title
        if title == UNTITLED:
            return title
        candidates = [title, f"{title} {description.subtitle}"] if description.subtitle else [title]
        for surname in evidence.surnames:
            for candidate in candidates:
                if (surname, title_key(candidate)) in self.established:
                    return candidate
            if uniform := _single_title(self.uniform.get((surname, title_key(title)))):
                return uniform
            for variant in description.variant_titles if surname else ():
                if (surname, title_key(variant)) in self.established:
                    return variant
        # "Jane Austen's Emma", entered under Austen.
        owner, possessive, rest = title.partition("'s ")
        if possessive and any(title_key(owner) == "".join(one.words) for one in evidence.creators):
            return rest
        return title


def _single_title(titles: set[str] | None) -> str | None:
    """The title, if all these are spellings of one."""
    return min(titles) if titles and len({title_key(title) for title in titles}) == 1 else None


def is_adaptation(evidence: Evidence) -> bool:
    description = evidence.description
    return bool(
        evidence.sources
        or description.content == "moving image"
        or any("adapter" in credit.roles for credit in description.credits)
        or has_adaptation_wording(f"{description.subtitle} {description.responsibility}")
    )
