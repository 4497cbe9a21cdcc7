import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from gbsflow.names import matcher
from gbsflow.names.matcher import match

texts = st.lists(st.text("ab é\0𐌰", max_size=24), max_size=12)


def all_pairs(names, forms, threshold):
    return [
        (i, j, distance)
        for i, name in enumerate(names)
        for j, form in enumerate(forms)
        if name and form and (distance := Levenshtein.normalized_distance(name, form)) < threshold
    ]


@settings(max_examples=150)
@given(texts, texts, st.sampled_from([0.01, 0.1, 0.2, 0.34, 0.5, 1]), st.sampled_from([0, 200]))
def test_any_texts_give_the_pairs_of_a_full_comparison(names, forms, threshold, pairs_per_probe):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(matcher, "_PAIRS_PER_PROBE", pairs_per_probe)
        assert match(names, forms, threshold) == all_pairs(names, forms, threshold)


@pytest.mark.parametrize("threshold", [0.1, 0.2, 0.3])
def test_the_index_misses_no_edit_at_any_place(threshold, monkeypatch):
    monkeypatch.setattr(matcher, "_PAIRS_PER_PROBE", 0)
    monkeypatch.setattr(matcher, "_PAIRS_AT_ONCE", 7)
    rng = random.Random(0)
    forms = ["".join(rng.choices("abcd", k=rng.randint(8, 34))) for _ in range(200)]
    names = []
    for name in forms * 2:
        for _ in range(rng.randint(0, 5)):
            at = rng.randrange(len(name) + 1)
            name = name[:at] + rng.choice(["", "a", "x"]) + name[at + rng.randint(0, 1) :]
        names.append(name)
    expected = all_pairs(names, forms, threshold)
    assert len(expected) > 150
    assert match(names, forms, threshold) == expected


def test_the_threshold_itself_is_too_far():
    assert match(["abcdefghij"], ["abcdefghix"], 0.1) == []
    assert match(["abcdefghijk"], ["abcdefghijx"], 0.1) == [(0, 0, 1 / 11)]
