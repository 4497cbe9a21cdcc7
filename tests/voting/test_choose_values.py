"""The choice among values that disagree."""

import random

import pytest

from gbsflow.voting import Choice, Claim, canonical, choose_values, most_probable_extension
from gbsflow.voting.forms import is_fuller_text

LIFE = [("born", "died")]


def choose(*values, is_date=False):
    """Choose among values, each from its own source and perhaps with a precedence."""
    pairs = [value if isinstance(value, tuple) else (value, 0) for value in values]
    return choose_values(Claim(1, "a", v, f"s{n}", p, is_date) for n, (v, p) in enumerate(pairs))[1, "a"]


def dates(attribute, *values, precedence=0):
    return [Claim(1, attribute, v, f"{attribute}{v}{n}", precedence, True) for n, v in enumerate(values)]


@pytest.mark.parametrize(
    ("one", "other"),
    [("8.00", "8"), ("1e3", "1000"), ("Brontë, Anne", "ANNE BRONTE"), ("Tom &amp; Jo", "Tom & Jo")],
)
def test_spellings_of_one_value_have_one_form(one, other):
    assert canonical(one) == canonical(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        *[("-5", "5"), ("007", "7"), ("1.5 kg", "5.1 kg"), ("3 by 4", "4 by 3"), ("-2 m", "2 m")],
        *[("C++", "C"), ("A-", "A"), ("+", "-"), ("$5", "£5"), ("http://x.org/aB", "http://x.org/Ab")],
    ],
)
def test_different_values_have_different_forms(one, other):
    assert canonical(one) != canonical(other)


@pytest.mark.parametrize(
    ("fuller", "shorter", "expected"),
    [
        ("Ghent, Belgium", "Ghent", True),
        ("Ada Mary King", "King, Ada", True),
        ("King, Ada Mary", "Ada King", True),
        ("Ada King", "A. King", True),
        ("New York", "York", False),
        ("New South Wales", "South Wales", False),
        ("Tom King, Jr.", "Tom King", False),
        ("Otto II of Ghent", "Otto of Ghent", False),
        ("oil not on canvas", "oil on canvas", False),
        ("Belgium", "B", False),
    ],
)
def test_a_fuller_text_counts_only_where_it_names_the_same_thing(fuller, shorter, expected):
    assert is_fuller_text(fuller, shorter) is expected


def test_each_reason_comes_before_the_next():
    assert choose("ANNE BRONTE", "Anne Brontë") == ("Anne Brontë", "equal once normalised")
    assert choose(("1898", 9), "1898", "1898-07-17", is_date=True) == ("1898-07-17", "more precise")
    assert choose(("Ghent", 9), "Ghent, Belgium") == ("Ghent, Belgium", "more precise")
    assert choose("red", "red", ("blue", 1)) == ("blue", "higher precedence")
    assert choose("blue", "red", "red") == ("red", "more accurate sources")
    assert choose("red", "blue") == ("red", "a tie, decided by name")


def test_one_fuller_text_does_not_overrule_many_sources():
    assert choose("Ada King", "Ada King", "Ada King (paperback)").value == "Ada King"


def test_a_coarse_date_supports_the_dates_that_it_fits():
    assert choose("1899", "1898", "1898-07-17", is_date=True).value == "1898-07-17"
    assert choose(("1898", 5), ("1899", 3), "1898-07", is_date=True) == ("1898-07", "higher precedence")
    assert choose(("1898", 5), "1898-01", ("1898-07", 2), is_date=True) == ("1898-07", "higher precedence")


def test_an_accurate_source_outweighs_two_that_are_often_wrong():
    claims = [Claim(n, "a", "right", source) for n in range(30) for source in ("x", "y", "z")]
    claims += [Claim(n, "a", f"{source} guess", source) for n in range(30) for source in ("bad", "worse")]
    claims += [Claim("q", "a", "no", "bad"), Claim("q", "a", "no", "worse"), Claim("q", "a", "yes", "z")]
    assert choose_values(claims)["q", "a"] == ("yes", "more accurate sources")


def test_a_source_that_cuts_texts_short_does_not_seem_accurate():
    claims = [Claim(n, "a", "Ada King, Bo Lund", source) for n in range(20) for source in ("x", "y", "z")]
    claims += [Claim(n, "a", "Ada King", source) for n in range(20) for source in ("short", "shorter")]
    claims += [Claim("q", "a", "Cy Moss", source) for source in ("short", "shorter")]
    assert (
        choose_values([*claims, Claim("q", "a", "Cy Moss, Di Roe", "z")])["q", "a"].value == "Cy Moss, Di Roe"
    )


def test_two_sources_alone_are_a_tie_however_much_one_of_them_says():
    claims = [Claim(n, "a", "x", "z") for n in range(50)] + [Claim(0, "a", "y", "b"), Claim(1, "a", "x", "b")]
    assert choose_values(claims) == {(0, "a"): Choice("y", "a tie, decided by name")}


def test_the_example_of_the_thesis():
    beliefs = {"a": 80, "b": 40, "c": 80, "d": 30, "e": 70, "f": 40}
    attacks = [("a", "b"), ("b", "c"), ("b", "d"), ("c", "a"), ("e", "b"), ("f", "b")]
    assert most_probable_extension(beliefs, attacks, "d") == {"c", "d", "e"}
    assert most_probable_extension(beliefs, attacks, "b") is None


def test_the_weaker_winner_gives_way_to_a_possible_life():
    claims = dates("born", "1950", "1950", "1850") + dates("died", "1900", "1900", "1900", "1900", "1990")
    chosen = choose_values(claims, LIFE)
    assert chosen[1, "born"] == ("1850", "the other value would put born after died")
    assert chosen[1, "died"].value == "1900"


def test_precedence_holds_when_a_date_must_give_way():
    claims = dates("born", "1950", precedence=1) + dates("born", "1850", "1850")
    chosen = choose_values(claims + dates("died", "1900", "1900", "1990"), LIFE)
    assert (chosen[1, "born"].value, chosen[1, "died"].value) == ("1950", "1990")


def test_the_winners_stay_if_no_life_is_possible():
    chosen = choose_values(dates("born", "1950", "1950", "1960") + dates("died", "1900"), LIFE)
    assert chosen == {(1, "born"): ("1950", "more accurate sources")}


@pytest.mark.parametrize("seed", range(20))
def test_any_order_of_claims_gives_the_same_possible_choices(seed):
    chance = random.Random(seed)
    texts = ["Ada King", "KING, Ada", "A. King", "Ada M. King", "Ada Mary King", "Bo", "7", "7.0", ""]
    times = ["1850", "1850-03", "1850-03-04", "1850s", "1900", "1900-05", "44 BC", "19th century AD"]
    claims = [
        Claim(chance.randrange(12), name, chance.choice(times if dated else texts), *source, dated)
        for name, dated in [("name", False), ("born", True), ("died", True)] * 40
        for source in [chance.choice([("a", 0), ("b", 0), ("c", 0), ("d", 0), ("e", 1)])]
    ]
    given = {}
    for claim in claims:
        given.setdefault(claim[:2], set()).add(claim.value)
    chosen = choose_values(claims, LIFE)
    assert chosen.keys() == {slot for slot, values in given.items() if len(values) > 1}
    assert all(choice.value in given[slot] for slot, choice in chosen.items())
    assert choose_values(chance.sample(claims, len(claims)), LIFE) == chosen
    for item in range(12):
        if (item, "born") in chosen and (item, "died") in chosen:
            born, died = ([canonical(v, True) for v in given[item, name]] for name in LIFE[0])
            if min(span.earliest for span in born) <= max(span.latest for span in died):
                first, last = (canonical(chosen[item, name].value, True) for name in LIFE[0])
                assert first.earliest <= last.latest
