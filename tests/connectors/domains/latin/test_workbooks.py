"""semeval-latin on workbooks with the faults of real ones."""

import pytest
from support.semeval import HEADER, write_workbook

import gbsflow
from gbsflow.errors import GbsflowError

CICERO = "Cicero, Marcus Tullius,De amicitia=,44B.C.,cent. 1 B. C.,prose,Romana Classica"
ANONYMOUS = "[Auctor incertus],Hymnus,cent. 9 A. D.,cent. 9 A. D.,poetry,Mediaevalis"
PASSAGE = (CICERO, "BC", "hoc", "dulce", "est")


def test_a_workbook_in_the_graph(graph, tmp_path):
    rows = [
        ("Metadata", *HEADER, "sweet\N{NO-BREAK SPACE}to taste ", "dear", "Comments"),
        ("Left,over,1900", CICERO, "BC", "<s n=1> nihil <est>", "Dulcius", ". </s>", "4: Identical", 0, "?"),
        ("Left,over,1900", ANONYMOUS, "A.D.", "", "dulce", "lignum", 2, None),
        ("Left,over,1900",),
    ]
    summary = gbsflow.ingest("semeval-latin", write_workbook(tmp_path, "dulcis", rows))
    assert sorted(summary.notes.values()) == [1, 1]
    found = graph.rows(
        """MATCH (:Lemma {value: 'dulcis'})-[:expresses]->(c)-[e:hasExample]->(s)-[:belongsTo]->(d),
                 (w:Word)-[:hasOccurrence]->(s), (century)<-[:century]-(d)-[:publishedIn]->(time)
           RETURN [s.reference, s.value, s.era, w.value, c.description, e.grade] AS sentence,
                  [d.title, time.year, century.name, [(d)-[:hasAuthor]->(p) | p.name]] AS document
           ORDER BY sentence"""
    )
    assert [list(row.values()) for row in found] == [
        [
            ["dulcis:1", "nihil <est> Dulcius.", "BC", "dulcius", "sweet to taste", 4],
            ["De amicitia", -44, "1st century BC", ["Cicero, Marcus Tullius"]],
        ],
        [
            ["dulcis:2", "dulce lignum", "AD", "dulce", "sweet to taste", 2],
            ["Hymnus", None, "9th century AD", []],
        ],
    ]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(*HEADER, "sweet"), (*PASSAGE, 5)], 'row 2.*The rating of "sweet" is "5"'),
        ([(*HEADER, "sweet"), (CICERO.replace("44B.C.", "olim"), *PASSAGE[1:], 4)], 'row 2.*"olim"'),
        ([(*HEADER, "sweet", "sweet")], 'row 1: two senses are called "sweet"'),
        ([(*HEADER[:-1], "sweet")], 'row 1: there is no column "right context"'),
    ],
)
def test_a_fault_is_named_by_its_row(tmp_path, rows, message):
    with pytest.raises(GbsflowError, match=message):
        gbsflow.check("semeval-latin", write_workbook(tmp_path, "dulcis", rows))


def test_two_workbooks_of_one_lemma_are_refused(tmp_path):
    for lemma in ("ius", "jus"):
        write_workbook(tmp_path, lemma, [(*HEADER, "law"), (*PASSAGE, 4)])
    with pytest.raises(GbsflowError, match="keep one workbook for each lemma"):
        gbsflow.check("semeval-latin", tmp_path)
