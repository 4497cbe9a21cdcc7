import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.letters import RULES, Letters, letter, many

from gbsflow import Refused

TYPED = """\
nodes:
  letter: {entity: Letter, attributes: {shelfmark: Shelfmark, weight: Weight, sealed: Sealed, ink: Ink}}
"""
CHOSEN = """\
nodes:
  agent: {entity: {column: Kind}, key: [name], attributes: {name: Author}}
  letter: {entity: Letter, attributes: {shelfmark: Shelfmark}}
arcs:
  - {subject: letter, relationship: {column: Tie, default: hasAuthor}, object: agent}
"""
UNNAMED = "nodes:\n  writer: {entity: Person, key: [town], attributes: {name: Author, town: Town}}\n"


def refusal(letters, rows):
    with pytest.raises(Refused) as refused:
        letters.check(rows)
    return refused.value


@pytest.mark.parametrize(
    ("rules", "rows", "kind", "example"),
    [
        (RULES, [letter("A", Pages="two")], "not an integer", 'line 2, column "Pages": "two" is not'),
        (RULES, [letter("A", Pages=2**63)], "integer out of range", "does not fit in 64 bits"),
        (RULES, [letter("A", Written="31/02/1894")], "not a date", 'column "Written": "31/02/1894"'),
        (RULES, [letter("A", Town="Llanfairpwllgwyngyll")], "too long", "the 12 characters that town"),
        (RULES, [letter("A"), letter("B", Answers="Z")], "dangling reference", "line 3, column"),
        (RULES, [letter("A", Answers="A")], "irreflexive relationship", "cannot join a node to itself"),
        (RULES, [letter("", Subject="Rain")], "missing key", "this Letter has no shelfmark"),
        (
            RULES,
            [letter("A", Subject="Rain"), letter("A", Subject="Snow")],
            "conflicting values",
            'title is "Rain" here, but "Snow" at letters.csv, line 3',
        ),
        (RULES, [letter("A", Born="1815"), letter("B", Born="1816")], "conflicting values", "one birthDate"),
        (
            RULES,
            [letter("A"), letter("B"), letter("C", Answers="A"), letter("C", Answers="B")],
            "functional relationship",
            "line 4: a node has only one answers, and letters.csv, line 5",
        ),
        (TYPED, [letter("A", Weight="1", Sealed="wax", Ink="")], "not a boolean", "neither true nor false"),
        (TYPED, [letter("A", Weight="heavy", Sealed="", Ink="")], "not a number", '"heavy"'),
        (TYPED, [letter("A", Weight="", Sealed="", Ink="blue")], "not an allowed value", "black, red"),
        (CHOSEN, [letter("A", Kind="Persn", Tie="")], "unknown entity", 'Did you mean "Person"?'),
        (CHOSEN, [letter("A", Kind="Agent", Tie="")], "abstract entity", "Agent is abstract"),
        (CHOSEN, [letter("A", Kind="Poet", Tie="signed")], "unknown relationship", '"signed"'),
        (CHOSEN, [letter("A", Kind="Society", Tie="")], "subject and object", "from Letter to Society"),
        (
            CHOSEN.partition("arcs")[0],
            [letter("A", Kind="Poet"), letter("B", Kind="Society")],
            "conflicting entities",
            "this is a Poet, but the same key is a Society",
        ),
        (UNNAMED, [letter("A", "", Town="York")], "missing mandatory attribute", 'Person must have "name"'),
    ],
)
def test_a_violation_has_its_kind_and_place(letters, rules, rows, kind, example):
    letters.rules = rules
    refused = refusal(letters, rows)
    [finding] = refused.summary.violations
    assert finding.kind == kind
    assert finding.examples[0].startswith("letters.csv, line ")
    assert example in finding.examples[0]
    assert finding.examples[0] in str(refused)


def test_violations_are_grouped_with_counts_and_first_examples(letters):
    refused = refusal(letters, [*many(8, Pages="x"), letter("Z", Written="soon")])
    counts = [(each.kind, each.count, len(each.examples)) for each in refused.summary.violations]
    assert counts == [("not an integer", 8, 5), ("not a date", 1, 1)]
    assert "9 of 9 rows are invalid, so nothing was written" in str(refused)


def test_a_pair_holds_for_entities_below_it(letters):
    letters.rules = CHOSEN
    assert letters.check([letter("A", Kind="Poet", Tie="")]).arcs.created == 1


def test_one_violation_leaves_the_graph_untouched(letters, graph):
    letters.load(many(5))
    before = graph.dump()
    with pytest.raises(Refused):
        letters.load([*many(9), letter("Z", Answers="nothing")])
    assert graph.dump() == before


def test_quarantine_sets_aside_bad_rows_and_what_hangs_on_them(letters, graph):
    rows = [letter("A", Pages="=1+1"), letter("B", Answers="A"), letter("C", Answers="B"), letter("D")]
    summary = letters.load(rows, on_error="quarantine")
    assert (summary.rows.loaded, summary.rows.rejected) == (1, 3)
    assert graph.rows("MATCH (l:Letter) RETURN l.shelfmark AS mark") == [{"mark": "D"}]
    with summary.rejects.open(encoding="utf-8-sig", newline="") as file:
        rejects = list(csv.DictReader(file))
    assert [(row["_position"], row["Shelfmark"]) for row in rejects] == [("2", "A"), ("3", "B"), ("4", "C")]
    assert rejects[0]["Pages"] == "'=1+1"
    assert "a row that was rejected" in rejects[2]["_problem"]


@settings(max_examples=10)
@given(
    st.lists(
        st.builds(
            letter,
            st.sampled_from("ABCD"),
            Pages=st.sampled_from(["", "1", "x"]),
            Answers=st.sampled_from(["", "", "A", "Z"]),
            Role=st.sampled_from(["", "", "draft"]),
        ),
        min_size=1,
        max_size=12,
    )
)
def test_every_row_is_accounted_for(tmp_path_factory, rows):
    letters = Letters(tmp_path_factory.mktemp("rows"), extra="skip: {drafts: {where: {Role: draft}}}")
    counts = letters.check(rows, on_error="quarantine").rows
    assert counts.read == len(rows) == counts.loaded + counts.duplicate + counts.rejected + counts.skipped
    assert counts.skipped == sum(row["Role"] == "draft" for row in rows)
