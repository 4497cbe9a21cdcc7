"""Spellings of one name among nodes that no authority knows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gbsflow.names.normalise import Normalisation
from gbsflow.reconcile.linking.candidates import Candidate, Gazetteer
from gbsflow.reconcile.linking.evidence import Party, same_kind

# Without an authority to confirm them, two spellings must be attested within a generation.
GENERATION = 30


def find_variants(
    parties: Sequence[Party], settled: Sequence[Party], normalise: Normalisation, threshold: float
) -> Iterator[tuple[Party, Candidate]]:
    """Each party that is another spelling of a fuller one, with that one, which is itself no variant.

    The `settled` can have variants, and are none.
    """
    fullest_first = sorted(parties, key=lambda party: (-len(party.name), party.name, party.node))
    near = Gazetteer([*settled, *parties], normalise).near(parties, threshold)
    headed: dict[str, list[Candidate]] = defaultdict(list)
    kept: set[int] = set()

    def keep(party: Party) -> None:
        kept.add(party.node)
        for form in _short_forms(party.name):
            if key := normalise(form):
                headed[key].append(Candidate(party, form, 0.0))

    for party in settled:
        keep(party)
    for party in fullest_first:
        spellings = [candidate for candidate in near.get(party.node, []) if candidate.party.node in kept]
        same = [c for c in spellings if _contemporary(party, c.party, undated=c.distance == 0)] or [
            c for c in headed[normalise(party.name)] if _contemporary(party, c.party, undated=False)
        ]
        if len(same) == 1:
            yield party, same[0]._replace(method="variant")
        else:
            keep(party)


def _short_forms(name: str) -> list[str]:
    """A catalogue's "Ovidius Naso, Publius" is cited as "Ovidius Naso" or "Ovidius"."""
    heading, comma, rest = name.partition(",")
    if not comma or "pseudo" in rest.casefold():
        return []
    words = heading.split()
    return [" ".join(words[:size]) for size in range(1, len(words) + 1)]


def _contemporary(one: Party, other: Party, *, undated: bool) -> bool:
    if not same_kind(one, other):
        return False
    if not one.attested or not other.attested:
        return undated
    return min(a.gap(b) for a in one.attested for b in other.attested) <= GENERATION
