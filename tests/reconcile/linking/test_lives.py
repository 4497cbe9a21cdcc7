"""Births and deaths as evidence against a link, in the review file, and in the labels of decisions."""

import csv
import random

import pytest

from gbsflow.mapping.links import LinkRule
from gbsflow.reconcile.linking.evidence import LinkRecord, Years, has_other_life
from gbsflow.reconcile.linking.resolve import resolve
from gbsflow.reconcile.linking.review import read_decisions, write_review

RULE = LinkRule(
    name="who",
    link={"entity": "Person"},
    to={"entity": "Person"},
    spelling={"entity": "Nomen", "relationship": "spells"},
    variants=True,
)


def person(node, born=None, died=None, name="Edda Voss"):
    birth, death = (year and Years(year, year) for year in (born, died))
    lived = f" ({birth or '?'} to {death or '?'})" if born or died else ""
    return LinkRecord(node, name + lived, (name,), birth, death)


def decide(tmp_path, rows, subjects, targets=()):
    path = tmp_path / "decisions.csv"
    path.write_text("rule,name,candidate\n" + "".join(f"a/who,{row}\n" for row in rows), "utf-8")
    decided = read_decisions(path, "a/who", subjects, targets)
    return {node: [record.node for record in chosen] for node, chosen in decided.items()}


@pytest.mark.parametrize(
    ("one", "other", "linked"),
    [
        ((1940, None), (1770, 1841), False),
        ((1900, None), (1930, None), False),
        ((1900, None), (None, 1890), False),
        ((None, 1990), (1850, None), False),
        ((1900, 1950), (1900, 1980), False),
        ((1900, None), (1901, 1970), True),
        ((1900, None), (None, 1975), True),
        ((None, None), (1900, 1975), True),
    ],
)
def test_lives_that_cannot_be_one_go_to_review(one, other, linked):
    [result] = resolve([person(1, *one)], [person(2, *other)], RULE)
    assert (bool(result.links), bool(result.uncertain)) == (linked, not linked)


def test_two_lives_do_not_meet_in_an_undated_node_unless_a_person_decides_so():
    subjects, target = [person(1, 1700), person(2, 1900)], person(3)
    assert [each.reason for each in resolve(subjects, [target], RULE)] == [
        "a namesake with other dates fits too"
    ] * 2
    assert [bool(each.links) for each in resolve(subjects, [target], RULE, {1: [target]})] == [True, False]


@pytest.mark.parametrize("seed", range(40))
def test_no_merged_node_holds_two_lives(seed):
    chance = random.Random(seed)
    people = [
        person(node, chance.choice([None, 1800, 1806, 1813, 1900]), chance.choice([None, None, 1905, 1919]))
        for node in range(6)
    ]
    split = chance.randint(4, 6)
    into = {r.subject: r.links[0].record for r in resolve(people[:split], people[split:], RULE) if r.links}

    def end(record):
        return end(into[record]) if record in into else record

    assert not any(has_other_life(a, b) for a in people for b in people if end(a) == end(b))


def test_the_review_file_shows_only_years_that_were_given(tmp_path):
    write_review(
        path := tmp_path / "review.csv", "a/who", resolve([person(1, 1940)], [person(2, None, 1841)], RULE)
    )
    [row] = csv.DictReader(path.read_text("utf-8-sig").splitlines())
    assert (row["dates"], row["candidate_dates"]) == ("born 1940", "died 1841")


@pytest.mark.parametrize("now", [(1802, None), (1801, 1870), (None, None), (1081, None)])
def test_a_veto_survives_a_corrected_year(tmp_path, caplog, now):
    assert decide(tmp_path, ["Edda Voss (1801 to ?),none"], [person(1, *now)]) == {1: []}
    assert not caplog.text


def test_a_choice_survives_corrected_years_on_both_sides(tmp_path):
    subjects, targets = [person(1, -62), person(2, 300)], [person(3, -36, -14), person(4, 900)]
    row = "Edda Voss (63 BC to ?),Edda Voss (63 BC to 14 BC)"
    assert decide(tmp_path, [row], subjects, targets) == {1: [3]}


def test_a_choice_does_not_pass_to_another_person_of_that_name(tmp_path, caplog):
    assert decide(tmp_path, ["Edda Voss (1801 to ?),Edda Voss"], [person(1, 1950)], [person(2)]) == {}
    assert 'no node is called "Edda Voss (1801 to ?)"' in caplog.text


def test_a_decision_under_the_current_label_outranks_an_outdated_one(tmp_path):
    rows = ["Edda Voss (1801 to ?),none", "Edda Voss (1802 to ?),Edda Voss"]
    assert decide(tmp_path, rows, [person(1, 1802)], [person(2)]) == {1: [2]}
