"""Which senses of a word are attested when, and by what kind of author."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from gbsflow.contrib.latin.hypernyms import Hypernyms
from gbsflow.contrib.latin.model import Attestation, LinkedSynset, Sense, SenseHistory, Tally
from gbsflow.dates import century, century_of, read_date
from gbsflow.errors import GbsflowError, UsageError, suggest
from gbsflow.names.normalise import latin_word
from gbsflow.services.default_project import default_project
from gbsflow.services.project import Project

_LEMMAS = """
MATCH (lemma:Lemma)-[:expresses]->(:LexiconConcept {resource: 'SemEval'})
WHERE lemma.lemmaId IS NULL
RETURN DISTINCT lemma.value AS value, lemma._id AS id
"""
_SENSES = """
MATCH (:_Node {_id: $lemma})-[:expresses]->(sense:LexiconConcept {resource: 'SemEval'})
RETURN sense.description AS description, COLLECT {
    MATCH (sense)-[:sameAs]->(synset:LexiconConcept)
    RETURN synset {.code, .resource, .name, older: [(synset)-[:sameAs]->(older:LexiconConcept) | older._id]}
    ORDER BY synset.code
} AS synsets
ORDER BY size(sense.code), sense.code
"""
_PASSAGES = """
MATCH (:_Node {_id: $lemma})-[:expresses]->(sense:LexiconConcept)-[example:hasExample]->(sentence:Sentence)
WHERE example.grade >= $grade
WITH sentence, collect(sense.description) AS senses
OPTIONAL MATCH (sentence)-[:belongsTo]->(document:Document)
RETURN sentence.reference AS reference, sentence.era AS era, senses, document.title AS title,
       [(document)-[:publishedIn|century]->(time) | time.name] AS dates,
       [(document)-[:hasAuthor]->(author) | author.name] AS authors,
       [(document)-[:hasAuthor]->()-[:hasOccupation]->(occupation) | occupation.name] AS occupations
ORDER BY size(reference), reference
"""
_GRADES = range(1, 5)


@dataclass(frozen=True)
class _Passage:
    senses: Sequence[str]
    era: str | None
    occupations: frozenset[str]
    year: int | None
    attestation: Attestation | None


def senses(lemma: str, *, min_grade: int = 4, project: Project | None = None) -> SenseHistory:
    """Count the senses of a Latin word by era, by century and by the occupations of its authors.

    Args:
        lemma: A lemma that the dataset semeval-latin annotates.
        min_grade: A sentence attests each sense for which it has at least this grade, from 1 to 4.
        project: The project whose graph is read. By default, the one that the environment describes.

    Returns:
        The word's `senses`, each with its first attestation, and the counts of sentences by group.

    Example:
        >>> [sense.description for sense in gbsflow.senses("beatus").senses]
    """
    if min_grade not in _GRADES:
        raise UsageError(f"There is no grade {min_grade}. Grades run from 1 (unrelated) to 4 (identical).")
    project = project or default_project()
    lemma, node = _find_lemma(project, lemma)
    rows = project.query(_SENSES, {"lemma": node})
    passages = [_make_passage(row) for row in project.query(_PASSAGES, {"lemma": node, "grade": min_grade})]
    older = {row["description"]: {n for synset in row["synsets"] for n in synset["older"]} for row in rows}
    hypernyms = Hypernyms(project, set().union(*older.values()))

    def tally(groups: Callable[[_Passage], Iterable[str]]) -> list[Tally]:
        return _count_by_group(passages, list(older), groups)

    passages.sort(key=lambda passage: (passage.year is None, passage.year or 0))
    return SenseHistory(
        lemma=lemma,
        min_grade=min_grade,
        senses=[_make_sense(row, passages, hypernyms, older[row["description"]]) for row in rows],
        by_era=sorted(tally(lambda passage: filter(None, [passage.era])), key=lambda era: era.name != "BC"),
        by_century=tally(lambda passage: [passage.attestation.century if passage.attestation else "undated"]),
        by_occupation=sorted(
            tally(lambda passage: passage.occupations), key=lambda t: (-t.sentences, t.name)
        ),
        common_ancestor=hypernyms.find_ancestor_of_senses(older),
    )


def year_of(dates: Sequence[str], era: str | None) -> tuple[int, str]:
    """Return the middle year of the narrowest date, and that date's name.

    If the date spans both BC and AD, `era` says which part to use.
    """
    date = min(map(read_date, dates), key=lambda date: (date.years[1] - date.years[0], date.name))
    first, last = date.years
    if first < 0 < last:
        first, last = {"BC": (first, -1), "AD": (1, last)}.get(era or "", (first, last))
    return (first + last) // 2 or 1, date.name


def _find_lemma(project: Project, lemma: str) -> tuple[str, int]:
    annotated = {row["value"]: row["id"] for row in project.query(_LEMMAS)}
    if not annotated:
        raise GbsflowError(
            "The graph holds no annotated senses. "
            "Run `gbsflow ingest semeval-latin FOLDER`, or `gbsflow demo`."
        )
    for value, node in annotated.items():
        if latin_word(value) == latin_word(lemma):
            return value, node
    raise GbsflowError(f'No senses of "{lemma}" are annotated. {suggest(lemma, annotated)}')


def _make_passage(row: dict[str, Any]) -> _Passage:
    year, attestation = None, None
    if row["dates"]:
        year, date = year_of(row["dates"], row["era"])
        attestation = Attestation(
            century=century(century_of(year)).name,
            date=date,
            author=min(filter(None, row["authors"]), default=None),
            title=row["title"],
            reference=row["reference"],
        )
    return _Passage(row["senses"], row["era"], frozenset(filter(None, row["occupations"])), year, attestation)


def _make_sense(
    row: dict[str, Any], passages: Sequence[_Passage], hypernyms: Hypernyms, older: set[int]
) -> Sense:
    attesting = [passage for passage in passages if row["description"] in passage.senses]
    synsets = []
    for synset in row["synsets"]:
        equivalents = sorted((hypernyms.synsets[node] for node in synset["older"]), key=lambda s: s.code)
        synsets.append(LinkedSynset(**synset, latin_wordnet=equivalents))
    return Sense(
        description=row["description"],
        sentences=len(attesting),
        first=attesting[0].attestation if attesting else None,
        synsets=synsets,
        common_ancestor=hypernyms.find_ancestor_of_synsets(row["description"], older),
    )


def _count_by_group(
    passages: Sequence[_Passage], senses: Sequence[str], groups: Callable[[_Passage], Iterable[str]]
) -> list[Tally]:
    members = defaultdict(list)
    for passage in passages:
        for name in groups(passage):
            members[name].append(passage)
    return [
        Tally(name=name, sentences=len(found), senses={s: sum(s in p.senses for p in found) for s in senses})
        for name, found in members.items()
    ]
