"""Turns a name heading into a node, with the match keys by which mappings/library.yaml unites agents.

The node and its keys depend on the heading alone, so they are the same in whichever run it is loaded.
"""

from dataclasses import dataclass, field

from gbsflow.connectors.domains.library.description import Agent, LifeYear, short_hash
from gbsflow.connectors.domains.library.names import direct_order, name_words
from gbsflow.connectors.domains.library.titles import words


@dataclass(slots=True, eq=False)
class Name:
    """One form of an agent's name."""

    agent: Agent
    name: str
    distinction: str
    """The dates or the qualifier that distinguish it from its namesakes."""
    authority: str
    """The heading's authority numbers."""
    label: str = field(init=False)
    key: str = field(init=False)
    words: tuple[str, ...] = field(init=False)
    surname: str = field(init=False)
    spelling: str = field(init=False)
    """The words run together."""
    full_form: str = field(init=False)
    """The words in alphabetical order, since sources do not always mark the surname."""
    offered_forms: list[str] = field(init=False)
    """The forms that a vaguer heading of this agent may have: without dates, or with fewer forenames."""

    def __post_init__(self) -> None:
        self.label = f"{self.name} ({self.distinction})" if self.distinction else self.name
        self.key = f"{self.label} [{self.authority}]" if self.authority else self.label
        self.words = tuple(words(self.name)) or (self.name,)
        *given, self.surname = self.words
        self.spelling, self.full_form = "".join(self.words), " ".join(sorted(self.words))
        initials = [word[0] for word in given]
        shortened: list[list[str]] = [given[:1], given[:1] + initials[1:], initials, initials[:1], []]
        forms = {
            " ".join(sorted([*kept, self.surname]))
            for kept in shortened
            if self.agent.person and kept != given
        }
        self.offered_forms = sorted(forms) + [self.full_form] * bool(self.distinction or self.authority)

    @property
    def dated(self) -> bool:
        return bool(self.agent.birth or self.agent.death)

    @property
    def is_vague(self) -> bool:
        """Whether a fuller heading may name the same agent."""
        return len(self.words[0]) == 1 or not self.exact_years

    @property
    def exact_years(self) -> list[tuple[str, int]]:
        years = ("born", self.agent.birth), ("died", self.agent.death)
        return [(event, year.year) for event, year in years if year and not year.approximate]


class Names(dict[Agent, Name]):
    """The name of each heading. Headings that give one node share the name of the fullest."""

    def __init__(self) -> None:
        self._by_key: dict[str, Name] = {}

    def add(self, heading: Agent) -> None:
        if heading not in self:
            self.__missing__(heading)

    def __missing__(self, heading: Agent) -> Name:
        made = _make_name(heading)
        name = self[heading] = self._by_key.setdefault(made.key, made)
        if name is not made:
            best, other = sorted((name.agent, heading), key=lambda one: (rank(one), repr(one)), reverse=True)
            name.agent = best if best.person == other.person else best._replace(person=False)
        return name


def _make_name(agent: Agent) -> Name:
    if agent.birth or agent.death:
        distinction = f"{_year(agent.birth)}-{_year(agent.death)}"
    else:
        distinction = ", ".join(filter(None, (agent.qualifier, agent.dates)))
    numbers = [" ".join(pair) for pair in agent.identifiers]
    if agent.established:
        numbers.append(f"record {short_hash(repr(agent))[:8]}")
    return Name(agent, direct_order(agent), distinction, ", ".join(numbers))


def _year(year: LifeYear | None) -> str:
    return "" if not year else f"{-year.year} BC" if year.year < 0 else str(year.year)


def rank(agent: Agent) -> str:
    """Return a text that sorts last for the heading whose form an agent should take."""
    name = agent.name
    years = bool(agent.birth) + bool(agent.death)
    form = f"{',' in name:d}{not name.isupper():d}{min(len(name), 99):02}{not name.isascii():d}"
    return f"{agent.established:d}{years}{form}"


def wikidata_id(agent: Agent) -> str | None:
    return dict(agent.identifiers).get("wikidata") if agent.identifiers else None


def wikidata_keys(number: str) -> str:
    """The match keys of the node that a Wikidata id names in every dataset."""
    return f"rank:9\nid:wikidata {number}\nitem:wikidata={number}"


def match_keys(name: Name) -> str:
    agent, spelling = name.agent, name.spelling
    lines = [f"rank:{rank(agent)}"]
    for authority, number in agent.identifiers:
        lines += [f"id:{authority} {number}", f"fact:{authority}={number}"]
        lines += [f"item:wikidata={number}"] * (authority == "wikidata")
    lines += [f"fact:{event}={year}" for event, year in name.exact_years]
    marks = _marks(name)
    if name.dated or not name.authority:
        lines += [f"heading:{spelling}|{mark}" for mark in marks]
    if agent.established:
        lines.append(f"fact:established={spelling}")
        for variant in (agent.name, *agent.variants):
            other = "".join(name_words(agent._replace(name=variant)))
            is_bare = variant in agent.bare_variants and variant != agent.name
            lines += [f"bears:{other}|{mark}" for mark in marks + [""] * is_bare]
    else:
        lines += [f"named:{spelling}|{mark}" for mark in marks]
        lines += [f"bears:{spelling}|{mark}" for mark in marks if name.authority]
    if agent.person:
        lines += [f"full:{form}" for form in name.offered_forms]
        lines += [f"short:{name.full_form}"] * name.is_vague
    return "\n".join(dict.fromkeys(lines))


def _marks(name: Name) -> list[str]:
    """What namesakes must share to be one agent: a year of life, or else their qualifier."""
    years = ("b", name.agent.birth), ("d", name.agent.death)
    return [f"{event}{year.year}" for event, year in years if year] or ["".join(words(name.distinction))]
