import csv

import pytest

from gbsflow.errors import GbsflowError
from gbsflow.reconcile.linking.candidates import Candidate
from gbsflow.reconcile.linking.evidence import LinkRecord
from gbsflow.reconcile.linking.resolve import MatchResult
from gbsflow.reconcile.linking.review import read_decisions, write_review

RULE = "texts/authors"
SUBJECT, TARGET = LinkRecord(1, "Lérins", ("Lérins",)), LinkRecord(2, "Q1", ("Vincent",))


def decide(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "decisions.csv"
    path.write_text(text, encoding)
    return read_decisions(path, RULE, [SUBJECT], [TARGET])


def test_a_review_file_is_inert_in_a_spreadsheet_and_reads_back_as_decisions(tmp_path):
    subject, path = LinkRecord(1, '=SUM(1,"2")', ("x",)), tmp_path / "review.csv"
    for rule in (RULE, "texts/places"):
        write_review(
            path, rule, [MatchResult(subject, uncertain=[Candidate(TARGET, "@form", 0.15)], reason="alike")]
        )
    with path.open(encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert (first["name"], first["matched_form"], second["rule"]) == (
        '\'=SUM(1,"2")',
        "'@form",
        "texts/places",
    )
    assert read_decisions(path, RULE, [subject], [TARGET]) == {1: [TARGET]}


@pytest.mark.parametrize(("mark", "encoding"), [(",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16")])
def test_decisions_are_read_as_spreadsheets_save_them(tmp_path, mark, encoding):
    text = f"Rule,Name,Candidate\n\n{RULE},Lérins,None\n".replace(",", mark)
    assert decide(tmp_path, text, encoding) == {1: []}


def test_a_decision_for_absent_nodes_warns_and_forbids_other_links(tmp_path, caplog):
    assert decide(tmp_path, f"rule,name,candidate\n{RULE},Lérins,Q9\n{RULE},Lerins,Q1\n") == {1: []}
    assert 'line 2: "Q9" is not loaded' in caplog.text
    assert 'line 3: no node is called "Lerins". Did you mean "Lérins"?' in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("who,what\n", "line 1: the header must be rule,name,candidate"),
        (f"rule,name,candidate\n{RULE},Lérins,\n", "line 2: a decision needs"),
        (
            "rule,name,candidate\nauthors,Lérins,Q1\n",
            "line 2: a decision needs a rule .such as texts/authors",
        ),
        (f"rule,name,candidate\n{RULE},Lérins,Q1\n{RULE},Lérins,none\n", 'line 3: .* and "Q1" on line 2'),
        (f'rule,name,candidate\n{RULE},"Lérins,Q1\n', "quotation marks"),
    ],
)
def test_a_faulty_decision_is_named_by_its_line(tmp_path, text, message):
    with pytest.raises(GbsflowError, match=message):
        decide(tmp_path, text)
