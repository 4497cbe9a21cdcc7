"""Properties of the matcher on seeded tables that are large enough for it to estimate its weights."""

import random

import pytest

from gbsflow.matching import Clusters, Records, decide, score_pairs


def word(rng):
    return "".join(rng.choice("bdfgklmnprstv") + rng.choice("aeiou") for _ in range(3)).title()


def people(rng, count):
    """Return rows from up to three sources for each person. An id starts with the person's number."""
    given, towns = ([word(rng) for _ in range(30)] for _ in range(2))
    rows = []
    for person in range(count):
        name, born, town = f"{rng.choice(given)} {word(rng)}", rng.randint(1700, 1950), rng.choice(towns)
        for source in rng.sample("xyz", rng.randint(1, 3)):
            at = rng.randrange(3 * len(name))
            cells = {
                "name": name[:at] + name[at + 1 :],
                "born": str(born + (rng.random() < 0.1)),
                "town": town,
            }
            cells[rng.choice(["born", "town", *["note"] * 6])] = None
            rows.append({"id": f"{person}-{source}", "source": source, "note": None, **cells})
    return rows


def to_records(rows, columns, unique=""):
    cells = {name: [row[name] for row in rows] for name in columns}
    return Records(
        [row["id"] for row in rows], [row.get("source", "") for row in rows], cells, frozenset(unique)
    )


def run(records, **decisions):
    return decide(records, score_pairs(records), **decisions).to_pylist()


@pytest.mark.parametrize(
    ("seed", "count", "unique"), [(0, 5, ""), (1, 20, "xyz"), (2, 150, "x"), (3, 150, "")]
)
def test_the_order_of_rows_and_columns_changes_nothing(seed, count, unique):
    rng = random.Random(seed)
    rows, columns = people(rng, count), ["name", "born", "town", "note"]
    expected = run(to_records(rows, columns, unique))
    assert expected
    for _ in range(3):
        rng.shuffle(rows)
        rng.shuffle(columns)
        assert run(to_records(rows, columns, unique)) == expected


@pytest.mark.parametrize("unique", ["", "xyz"])
def test_faulty_copies_are_found(unique):
    rows = people(random.Random(4), 300)
    same = [
        row for row in run(to_records(rows, ["name", "born", "town"], unique)) if row["verdict"] == "same"
    ]
    right = sum(row["left"].split("-")[0] == row["right"].split("-")[0] for row in same)
    assert right >= 0.98 * len(same)
    assert right >= 0.95 * (len(rows) - 300)


@pytest.mark.parametrize("seed", range(4))
def test_no_verdict_goes_against_a_decision(seed):
    rng = random.Random(seed)
    rows = people(rng, 40)
    records = to_records(rows, ["name", "born", "town"])
    neighbours = [(records.ids[n], records.ids[n + rng.randint(1, 2)]) for n in range(0, len(rows) - 2, 3)]
    same, different = neighbours[::2], neighbours[1::2]
    found = run(records, same=same, different=different)
    assert run(records, same=same[::-1], different=[pair[::-1] for pair in different]) == found
    clusters = Clusters(different)
    assert all(clusters.unite(*pair) for pair in same)
    assert all(clusters.unite(row["left"], row["right"]) for row in found if row["verdict"] == "same")
    for row in found:
        if row["verdict"] == "review":
            assert clusters.find(row["left"]) != clusters.find(row["right"])
            assert not clusters.is_vetoed(row["left"], row["right"])


def test_works_that_share_all_columns_about_their_maker_stay_apart():
    rng = random.Random(5)
    makers = [
        {"maker": f"{word(rng)} {word(rng)}", "town": word(rng), "school": word(rng)} for _ in range(100)
    ]
    rows = [{"id": str(n), "title": f"{word(rng)} {word(rng)}", **rng.choice(makers)} for n in range(500)]
    found = run(to_records(rows, ["title", "maker", "town", "school"]))
    assert [row for row in found if row["verdict"] == "same"] == []


def test_very_many_copies_of_a_record_are_one_cluster():
    rows = [{"id": str(n), "name": "Osric Pell", "born": "1902"} for n in range(300)]
    rows += people(random.Random(6), 300)
    found = run(to_records(rows, ["name", "born"]))
    assert sum(row["verdict"] == "same" and row["left"].isdigit() for row in found) == 299


def test_long_names_match_although_two_sources_never_word_them_alike():
    rng = random.Random(7)
    vocabulary, rows = [word(rng) for _ in range(600)], []
    for thing in range(300):
        shared = rng.sample(vocabulary, 4)
        for source in "xy":
            name = " ".join(shared + rng.sample(vocabulary, 2))
            rows.append({"id": f"{thing}-{source}", "source": source, "name": name})
    same = [row for row in run(to_records(rows, ["name"], "xy")) if row["verdict"] == "same"]
    assert len(same) >= 280
    assert all(row["left"][:-1] == row["right"][:-1] for row in same)
