import json
import shutil
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

import gbsflow
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.report import write_report
from gbsflow.report.census import Dated, Kind, Pair
from gbsflow.report.diagram import lay_out
from gbsflow.report.timeline import MAX_BINS, bin_years

quick = settings(derandomize=True, deadline=None, database=None, max_examples=50)

MAPPING = """
name: people
schema: general
source: {path: people.csv}
nodes:
  person: {entity: Person, key: [name], attributes: {name: Name, birthDate: Born, wikidataId: Id}}
  trade: {entity: Occupation, key: [name], attributes: {name: Trade}}
arcs:
  - {subject: person, relationship: hasOccupation, object: trade}
"""
GOOD = """Name,Born,Id,Trade
Cicero,106 BC,Q1541,orator
Virgil,70 BC,,poet
Petronius,1st century AD,,poet
Anonymous,,,
"""
SCRIPT = "<script>alert(1)</script><img src=x>"
BAD = f"{SCRIPT},{SCRIPT},,=1+1\n"


@pytest.fixture
def mapping(tmp_path):
    (tmp_path / "people.csv").write_text(GOOD + BAD)
    (tmp_path / "people.yaml").write_text(MAPPING)
    return tmp_path / "people.yaml"


def sections(path):
    page = html.parse(path)
    return {part.findtext("h2"): " ".join(" ".join(part.itertext()).split()) for part in page.iter("section")}


def test_a_report_accounts_for_the_run(mapping, tmp_path):
    summary = gbsflow.check(mapping, on_error="quarantine")
    found = sections(write_report(summary.run, tmp_path))
    assert "5 rows loaded 4 duplicate 0 rejected 1" in found["Read"]
    assert "Person 4 " in found["The graph"]
    assert "hasOccupation → Occupation 3" in found["The graph"]
    assert "Person birthDate 3 in all" in found["Timeline"]
    assert "name 100% birthDate 75% wikidataId 25%" in found["How full the attributes are"]
    assert "validate" in found["Time per stage"]


def test_cells_stay_text_and_nothing_is_fetched(mapping, tmp_path):
    with pytest.raises(GbsflowError):
        gbsflow.check(mapping)
    path = write_report("last", tmp_path / "new" / "r.html")
    page = html.parse(path)
    assert SCRIPT in sections(path)["Rejected"]
    assert not page.xpath("//script | //img | //*[@src]")
    assert page.xpath("//@href") == ["data:,"]


def test_an_unchanged_run_shows_the_graph_and_an_old_one_its_account(graph, mapping, home, tmp_path):
    (tmp_path / "people.csv").write_text(GOOD)
    first, second = gbsflow.ingest(mapping), gbsflow.ingest(mapping)
    found = sections(write_report(second.run, tmp_path))
    [held] = graph.rows("MATCH (n:general) RETURN count(n) AS nodes, sum(COUNT {(n)-->()}) AS arcs")
    assert f"{held['nodes']} nodes and {held['arcs']} arcs" in found["The graph"]
    assert "0 changes" in found["Written"]
    shutil.rmtree(home / "runs" / first.run / "claims")
    found = sections(write_report(first.run, tmp_path))
    assert "4 rows" in found["Read"]
    assert "nothing to draw" in found["The graph"]


def test_the_command_names_the_file(cli, mapping, tmp_path):
    gbsflow.check(mapping, on_error="quarantine")
    path = json.loads(cli("report", "-o", str(tmp_path), "--json").stdout)["path"]
    assert "Read" in sections(path)


def test_an_unknown_run():
    with pytest.raises(UsageError, match="nope"):
        write_report("nope")


@quick
@given(st.lists(st.integers(-5000, 3000).filter(bool) | st.sampled_from([-1, 1]), min_size=1))
def test_every_date_falls_in_a_bin(years):
    timeline = bin_years([Dated("born", year, 2) for year in years])
    assert sum(timeline.series[0].counts) == 2 * len(years)
    assert len(set(timeline.bins)) == len(timeline.bins) <= MAX_BINS + 1


@quick
@given(st.sets(st.tuples(st.sampled_from("ABCDEFG"), st.sampled_from("ABCDEFG"))))
def test_cards_never_overlap(ends):
    kinds = [Kind(name, 1, is_time=name == "F", own=True) for name in "ABCDEF"]
    diagram = lay_out(kinds, [Pair(subject, "r", target, 1) for subject, target in sorted(ends)])
    assert len(diagram.arrows) == sum(subject != target for subject, target in ends)
    for a, b in combinations(sorted(diagram.cards, key=lambda card: (card.x, card.y)), 2):
        assert a.x + a.width < b.x or a.y + a.height < b.y
