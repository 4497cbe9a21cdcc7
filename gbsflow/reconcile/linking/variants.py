"""Finds spellings of one name among nodes that no authority file lists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gbsflow.names.normalise import Normalisation
from gbsflow.reconcile.linking.candidates import Candidate, Gazetteer
from gbsflow.reconcile.linking.evidence import LinkRecord, has_other_life, has_same_kind

# Without an authority to confirm them, two spellings must be attested within a generation.
GENERATION = 30


def find_variants(
    records: Sequence[LinkRecord], fixed: Sequence[LinkRecord], normalise: Normalisation, threshold: float
) -> Iterator[tuple[LinkRecord, Candidate]]:
    """Yield each record that is a variant spelling, with the fuller record into which it merges.

    The fuller record is never a variant itself. Records in `fixed` were decided by a person: others may be
    merged into them, but they are never merged away.
    """
    fullest_first = sorted(records, key=lambda record: (-len(record.name), record.name, record.node))
    near = Gazetteer([*fixed, *records], normalise).near(records, threshold)
    headed: dict[str, list[Candidate]] = defaultdict(list)
    kept: set[int] = set()

    def keep(record: LinkRecord) -> None:
        kept.add(record.node)
        for form in _short_forms(record.name):
            if key := normalise(form):
                headed[key].append(Candidate(record, form, 0.0))

    for record in fixed:
        keep(record)
    for record in fullest_first:
        spellings = [candidate for candidate in near.get(record.node, []) if candidate.record.node in kept]
        same = [c for c in spellings if _is_contemporary(record, c.record, undated=c.distance == 0)] or [
            c for c in headed[normalise(record.name)] if _is_contemporary(record, c.record, undated=False)
        ]
        if len(same) == 1:
            yield record, same[0]._replace(method="variant")
        else:
            keep(record)


def _short_forms(name: str) -> list[str]:
    """List the short forms of a catalogue's name: "Ovidius Naso, Publius" is also cited as "Ovidius"."""
    heading, comma, rest = name.partition(",")
    if not comma or "pseudo" in rest.casefold():
        return []
    words = heading.split()
    return [" ".join(words[:size]) for size in range(1, len(words) + 1)]


def _is_contemporary(one: LinkRecord, other: LinkRecord, *, undated: bool) -> bool:
    if not has_same_kind(one, other) or has_other_life(one, other):
        return False
    if not one.attested or not other.attested:
        return undated
    return min(a.gap(b) for a in one.attested for b in other.attested) <= GENERATION
