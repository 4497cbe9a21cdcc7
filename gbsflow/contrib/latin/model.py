"""The history of a lemma's senses, as `gbsflow senses --json` prints it."""

from collections import defaultdict

from pydantic import BaseModel

_NAMED_IN_A_GROUP = 3


class Synset(BaseModel):
    code: str
    resource: str
    name: str | None = None
    gloss: str | None = None


class LinkedSynset(Synset):
    latin_wordnet: list[Synset]
    """The same meaning in Latin WordNet, which holds the hypernyms."""


class Ancestor(BaseModel):
    synset: Synset
    senses: list[str]
    """The senses that lie below it."""
    steps: int
    """The hypernym arcs from the farthest of them."""


class Attestation(BaseModel):
    century: str
    date: str
    author: str | None
    title: str | None
    reference: str


class Sense(BaseModel):
    description: str
    sentences: int
    first: Attestation | None
    synsets: list[LinkedSynset]
    common_ancestor: Ancestor | None
    """The nearest common ancestor of the sense's synsets, if it has several."""


class Tally(BaseModel):
    """The sentences of one era, century or occupation."""

    name: str
    sentences: int
    """The number of sentences that attest some sense. A sentence can attest several."""
    senses: dict[str, int]


class SenseHistory(BaseModel):
    lemma: str
    min_grade: int
    senses: list[Sense]
    by_era: list[Tally]
    by_century: list[Tally]
    by_occupation: list[Tally]
    common_ancestor: Ancestor | None
    """The nearest of the synsets that lie above the most senses."""

    def occupation_groups(self) -> list[Tally]:
        """Group occupations with the same counts, so that an author who has many does not fill a page."""
        alike = defaultdict(list)
        for tally in self.by_occupation:
            alike[tally.sentences, *tally.senses.values()].append(tally)
        groups = []
        for tallies in alike.values():
            names = sorted((tally.name for tally in tallies), key=len)
            more = len(names[_NAMED_IN_A_GROUP:])
            name = ", ".join(names[:_NAMED_IN_A_GROUP]) + (f" and {more} more" if more else "")
            groups.append(tallies[0].model_copy(update={"name": name}))
        return groups
