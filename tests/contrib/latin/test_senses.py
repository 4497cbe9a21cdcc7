"""`gbsflow senses`, and the graph of the samples that it reads."""

import json

import pytest

from gbsflow import plot_senses, senses
from gbsflow.contrib.latin.history import year_of
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.services.demo import SAMPLES


@pytest.fixture(scope="module")
def sources():
    names = ("semeval-latin", "latinise", "wikidata-authors", "latin-wordnet", "latin-links")
    return {name: [SAMPLES / name] for name in names}


def attested(tallies):
    return {tally.name: {sense: n for sense, n in tally.senses.items() if n} for tally in tallies}


def test_the_spellings_of_an_author_are_one_person(loaded):
    rows = loaded.rows(
        """MATCH (p:Person) WHERE EXISTS { (:Document)-[:hasAuthor]->(p) }
           RETURN p.name AS name, p.wikidataId AS id,
                  COLLECT { MATCH (s:Spelling)-[:spells]->(p) RETURN s.name ORDER BY s.name } AS written"""
    )
    people = {row["name"]: (row["id"], row["written"]) for row in rows}
    assert len(people) == len(rows) == 10
    assert people["Livy"] == ("Q2039", ["Liuius, Titus", "Livius, Titus"])
    assert people["Seneca"] == ("Q2054", ["Seneca, Lucius Annaeus"])
    assert people["Augustine of Hippo"] == ("Q8018", ["Augustinus Hipponensis", "Augustinus, Aurelius"])
    assert people["Ovidius Naso, Publius"] == (None, ["Ouidius"])
    link = loaded.rows("MATCH (:Spelling {name: 'Livius, Titus'})-[s:spells]->() RETURN properties(s) AS s")
    assert link[0]["s"].items() >= {"distance": 0.0, "matchedForm": "Titus Livius", "method": "dates"}.items()


def test_the_corpora_share_a_lemma_which_is_linked_to_latin_wordnet(loaded):
    assert loaded.rows(
        """MATCH (l:Lemma {value: 'virtus'})
           RETURN [(l)-[:sameAs]->(w:Lemma) | w.value] AS same, [(l)-[:hasPos]->(p) | p.name] AS pos,
                  COUNT { (l)-[:expresses]->({resource: 'SemEval'}) } AS senses"""
    ) == [{"same": ["uirtus"], "pos": ["NOUN"], "senses": 3}]


def test_senses_by_century_and_occupation(loaded):
    history = senses("beatus")
    centuries = attested(history.by_century)
    assert list(centuries)[:3] == ["3rd century BC", "1st century BC", "1st century AD"]
    assert centuries["4th century AD"] == {"blessed": 4, "happy": 1}
    assert attested(history.by_occupation)["theologian"] == {"blessed": 8, "happy": 1}
    first = history.senses[0].first
    assert (first.author, first.date, first.reference) == ("Jerome", "390", "beatus:13")


def test_occupations_with_the_same_counts_share_a_row(loaded):
    history = senses("virtus")
    assert {"priest", "theologian"} <= attested(history.by_occupation).keys()
    assert attested(history.occupation_groups())["priest, theologian"] == {"moral virtue": 1, "a miracle": 2}


def test_a_lower_grade_admits_more_sentences(loaded):
    assert [senses("beatus", min_grade=grade).senses[0].sentences for grade in (4, 3, 1)] == [9, 10, 22]


def test_synsets_and_their_nearest_common_ancestor(loaded):
    history = senses("Uirtus")
    courage = history.senses[0]
    assert [(s.name, [older.code for older in s.latin_wordnet]) for s in courage.synsets] == [
        ("courage.n.01", ["09900105-n"]),
        ("manliness.n.01", ["09900106-n"]),
    ]
    assert courage.common_ancestor.synset.code == "09900102-n"
    assert history.common_ancestor.synset.code == "09900101-n"
    assert senses("beatus").common_ancestor is None


def test_a_slip_in_the_lemma_is_guessed(loaded):
    with pytest.raises(GbsflowError, match='Did you mean "beatus"'):
        senses("beatos")


@pytest.mark.parametrize(("suffix", "start"), [(".png", b"\x89PNG"), (".SVG", b"<?xml")])
def test_a_chart_takes_the_format_of_its_suffix(loaded, tmp_path, suffix, start):
    plot_senses(senses("beatus"), tmp_path / f"chart{suffix}")
    assert (tmp_path / f"chart{suffix}").read_bytes().startswith(start)


def test_a_chart_that_cannot_be_saved_says_why(loaded, tmp_path):
    history = senses("virtus")
    with pytest.raises(UsageError, match=r"must end in \.png"):
        plot_senses(history, tmp_path / "chart.xlsx")
    with pytest.raises(GbsflowError, match="cannot be written"):
        plot_senses(history, tmp_path / "absent" / "chart.png")


def test_the_command_prints_tables_or_json(loaded, cli):
    lines = [line.split() for line in cli("senses", "virtus").stdout.splitlines()]
    assert ["4th", "century", "AD", "2", "1", "1"] in lines
    assert ["Nearest", "common", "ancestors"] in lines
    assert json.loads(cli("senses", "virtus", "--json").stdout) == senses("virtus").model_dump()


def test_the_demos_question_is_answered(loaded):
    rows = loaded.rows((SAMPLES / "question.cypher").read_text("utf-8"))
    assert [(row["author"], row["senses"]) for row in rows] == [
        ("Plautus", "fortunate, rich"),
        ("Horace", "happy"),
        ("Cicero", "fortunate, happy"),
        ("Ovidius Naso, Publius", "fortunate"),
        ("Livy", "fortunate, rich"),
        ("Seneca", "happy"),
        ("Augustine of Hippo", "blessed, happy"),
        ("Jerome", "blessed"),
        ("Bede", "blessed"),
        ("Peter Abelard", "blessed"),
    ]
    assert (rows[7]["written"], rows[7]["occupations"]) == ("390", "priest, theologian")


@pytest.mark.parametrize(
    ("dates", "era", "year"),
    [
        (["4th century AD", "390"], "AD", 390),
        (["43 BC to AD 18"], "BC", -22),
        (["43 BC to AD 18"], "AD", 9),
        (["1 BC to AD 1"], None, 1),
    ],
)
def test_a_sentence_is_placed_by_its_narrowest_date_and_its_era(dates, era, year):
    assert year_of(dates, era)[0] == year
