from itertools import count, permutations

import pytest

from gbsflow.mapping.links import LinkRule
from gbsflow.names.normalise import NORMALISATIONS
from gbsflow.reconcile.linking.evidence import LinkRecord, Years
from gbsflow.reconcile.linking.resolve import resolve

ids = count()
MERGE = {"relationship": None, "spelling": {"entity": "Spelling", "relationship": "spells"}, "variants": True}


def record(*forms, life=(None, None), wrote=(), **rest):
    born, died = (year and Years(year, year) for year in life)
    active = tuple(Years(year, year) for year in wrote)
    return LinkRecord(next(ids), forms[0], forms, born, died, active, **rest)


def rule(**changes):
    side = {"entity": "Person", "born": "birthDate"}
    usual = {"name": "authors", "link": side, "to": side, "relationship": "aliasOf"}
    return LinkRule.model_validate(usual | {"normalisation": "latin-name"} | changes)


def links(subject, *targets, **changes):
    [result] = resolve([subject], targets, rule(**changes))
    return [(link.record.name, link.method) for link in result.links]


def uncertain(subject, *targets, **changes):
    [result] = resolve([subject], targets, rule(**changes))
    assert not result.links
    return result.reason, {doubt.record.name for doubt in result.uncertain}


@pytest.mark.parametrize(
    ("normalisation", "one", "other"),
    [
        ("text", "Łódź,  the CITY", "lodz the city"),
        ("name", "Austen, Jane", "Jane Austen"),
        ("latin", "Iūs#2", "jus"),
        ("latin-name", "Ovidius Naso, Publius", "PVBLIVS OVIDIVS NASO"),
        ("latin-name", "Thomas Aquinas: Sanctus", "St. Thomas Aquinas"),
        ("latin-name", "Ioannes Paulus PP. II", "Pope Joannes Paulus II"),
        ("latin-name", "Tacitus, Publius (Gaius) Cornelius", "Publius Cornelius Tacitus"),
        ("latin-name", "Cicero, M. Tullius", "Marcus Tullius Cicero"),
        ("latin-name", "Cn. Naevius", "Gnaeus Naevius"),
        ("latin-name", "Caius Cæcilius Nolensis", "Gaius Cecilius Nolanus"),
    ],
)
def test_spellings_share_a_key(normalisation, one, other):
    normalise = NORMALISATIONS[normalisation]
    assert normalise(one) == normalise(other) != ""


def test_a_link_records_its_nearest_form():
    target = record("Tertullian", "Tertulianus Florenz", "Florens Tertulianus")
    [result] = resolve([record("Tertullianus, Florens")], [target], rule())
    assert result.links == [(target, "Florens Tertulianus", 1 / 20, "name")]


def test_a_name_of_honorifics_alone_matches_nothing():
    assert links(record("Sanctus"), record("Bede", "Venerabilis")) == []


def test_a_regnal_number_is_no_slip():
    assert links(record("Ioannes PP. XXII"), record("Ioannes XXIII")) == []


def test_dates_come_before_prominence():
    father = record("The Elder", "Seneca", life=(-54, 39), prominence=900)
    son = record("The Younger", "Seneca", life=(-4, 65), prominence=1)
    assert links(record("Seneca", wrote=[43, 62]), father, son) == [("The Younger", "dates")]


def test_prominence_settles_a_tie_only_by_a_clear_lead():
    subject, obscure = record("Bruno", wrote=[1100]), record("Obscure", "Bruno", prominence=10)
    assert links(subject, obscure, record("Famous", "Bruno", prominence=30)) == [("Famous", "prominence")]
    rival = record("Rival", "Bruno", prominence=11)
    assert uncertain(subject, obscure, rival) == ("several fit equally well", {"Obscure", "Rival"})


def test_only_a_wide_gap_rules_out_a_lone_candidate():
    humanist = record("Frulovisi", "Titus Livius", life=(1400, 1457))
    assert uncertain(record("Livius, Titus", wrote=[-2]), humanist) == (
        "the dates are far apart",
        {"Frulovisi"},
    )
    assert links(record("Livius, Titus", wrote=[1500]), humanist) == [("Frulovisi", "name")]


def test_a_single_word_needs_closer_dates_than_a_full_name():
    bishop = record("Victorinus Poetovionensis", "Victorinus", life=(250, 303))
    assert links(record("Victorinus Poetovionensis", wrote=[450]), bishop)
    assert links(record("Victorinus", wrote=[350]), bishop)
    assert uncertain(record("Victorinus", wrote=[450]), bishop)[0] == "the dates are far apart"


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        ("Pseudo-Sallust", ["Sallust", "Pseudo Crispus"]),
        ("Gregorius PP. VII", ["Gregorius"]),
        ("May, Thomas", ["Thomas"]),
    ],
)
def test_a_part_that_drops_what_tells_namesakes_apart_is_not_even_a_doubt(name, forms):
    assert uncertain(record(name), record(*forms), partial=True)[1] == set()


def test_a_near_miss_is_a_doubt():
    found = uncertain(record("Sigebertus Gemblacensis"), record("Guibertus Gemblacensis"))
    assert found == ("the names are only alike", {"Guibertus Gemblacensis"})


def test_a_part_of_a_name_links_only_if_the_rest_is_explained():
    emperor = record("Iustinianus", "Caesar Flavius Petrus Sabbatius Iustinianus Augustus")
    subject = record("Iustinianus, Caesar Flavius")
    assert links(subject, emperor, record("Caesar"), partial=True) == [("Iustinianus", "partial")]
    assert links(subject, emperor) == []
    found = uncertain(record("Boethius de Dacia"), record("Boethius"), partial=True)
    assert found == ("only part of the name matches", {"Boethius"})


@pytest.mark.parametrize(
    ("life", "linked"),
    [
        ((1582, 1621), True),
        ((1583, None), True),
        ((1734, 1798), False),
        ((1582, 1660), False),
        ((None, None), False),
    ],
)
def test_required_dates_keep_namesakes_apart(life, linked):
    target = record("John Barclay", life=(1582, 1621))
    [result] = resolve([record("Barclay, John", life=life)], [target], rule(dates="required"))
    assert (bool(result.links), result.uncertain) == (linked, () if linked else [])


def test_homographs_are_all_linked_unless_kind_or_capital_tells():
    noun, verb, name = (
        record(form, kinds=frozenset([kind]))
        for form, kind in [("ius", "NOUN"), ("ivs", "VERB"), ("Ius", "NOUN")]
    )
    assert links(record("jus"), noun, verb, name, ties="all") == [("ius", "name"), ("ivs", "name")]
    assert links(record("jus", kinds=frozenset(["VERB"])), noun, verb, ties="all") == [("ivs", "name")]


def test_variants_join_the_fullest_spelling_in_any_order():
    subjects = [
        record("Ouidius", wrote=[8]),
        record("Ovidius Naso, Publius", wrote=[-10]),
        record("Publius Ouidius Naso"),
        record("Ovidius", wrote=[1200]),
    ]
    for order in permutations(subjects):
        results = resolve(order, [], rule(**MERGE))
        assert {(v.subject.name, link.record.name) for v in results for link in v.links} == {
            ("Ouidius", "Ovidius Naso, Publius"),
            ("Publius Ouidius Naso", "Ovidius Naso, Publius"),
        }


def test_a_short_name_that_fits_two_is_no_variant():
    subjects = [record(name, wrote=[-50]) for name in ("Cicero", "Cicero, Marcus", "Cicero, Quintus")]
    assert not any(result.links for result in resolve(subjects, [], rule(**MERGE)))


def test_a_decision_overrules_the_matcher():
    subject, obvious, chosen = record("Seneca"), record("Seneca"), record("Senecio")
    [result] = resolve([subject], [obvious, chosen], rule(), {subject.node: [chosen]})
    assert result.links == [(chosen, "Senecio", 2 / 7, "decision")]
    [result] = resolve([subject], [obvious], rule(), {subject.node: []})
    assert not result.links


def test_a_decided_name_keeps_its_variants():
    full, short, poet = (
        record("Ovidius Naso, Publius", wrote=[2]),
        record("Ouidius", wrote=[8]),
        record("Ovid"),
    )

    def linked(*chosen):
        results = resolve([full, short], [poet], rule(**MERGE), {full.node: chosen})
        return [[link.record for link in result.links] for result in results]

    assert linked(poet) == [[poet], [full]]
    assert linked() == [[], [full]]
    assert linked(short) == [[short], []]
