import json
import shutil
import subprocess
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

import gbsflow
from gbsflow.errors import GbsflowError, UsageError
from gbsflow.services.report.counts import ArcCount, EntityCount, YearCount
from gbsflow.services.report.diagram import lay_out
from gbsflow.services.report.timeline import MAX_BINS, bin_years

quick = settings(max_examples=50)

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
Cicero,3 January 106 BC,Q1541,orator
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
    found = sections(gbsflow.write_report(summary.run, tmp_path))
    assert "5 rows loaded 4 duplicate 0 rejected 1" in found["Read"]
    assert "Person 4 " in found["The graph"]
    assert "hasOccupation → Occupation 3" in found["The graph"]
    assert "Person birthDate 3 in all" in found["Timeline"]
    assert "110 BC to 106 BC: 1" in html.parse(tmp_path / f"report-{summary.run}.html").xpath("//@title")
    assert (
        "name 100% birthDate 75% wikidataId 25% Always empty: deathDate"
        in (found["How full the attributes are"])
    )
    assert "validate" in found["Time per stage"]


def test_cells_stay_text_and_nothing_is_fetched(mapping, tmp_path):
    with pytest.raises(GbsflowError):
        gbsflow.check(mapping)
    path = gbsflow.write_report("last", tmp_path / "new" / "r.html")
    page = html.parse(path)
    assert f"Born {SCRIPT} Trade =1+1" in sections(path)["Rejected"]
    assert sections(path)["Why it stopped"].startswith("Why it stopped 1 of 5 rows is invalid")
    assert ",'=1+1" in gbsflow.runs()[-1].rejects.read_text("utf-8-sig")
    assert not page.xpath("//script | //img | //*[@src]")
    assert page.xpath("//@href") == ["data:,"]


def test_an_unchanged_run_shows_the_graph_and_an_old_one_its_account(graph, mapping, home, tmp_path):
    (tmp_path / "people.csv").write_text(GOOD)
    first, second = gbsflow.ingest(mapping), gbsflow.ingest(mapping)
    found = sections(gbsflow.write_report(second.run, tmp_path))
    [held] = graph.rows("MATCH (n:general) RETURN count(n) AS nodes, sum(COUNT {(n)-->()}) AS arcs")
    assert f"{held['nodes']} nodes and {held['arcs']} arcs" in found["The graph"]
    assert "0 changes" in found["Written"]
    gbsflow.remove(first.dataset)
    shutil.rmtree(home / "runs" / first.run / "claims")
    found = sections(gbsflow.write_report(first.run, tmp_path))
    assert "4 rows" in found["Read"]
    assert "nothing to draw" in found["The graph"]


def test_a_full_diagram_sums_up_related_entities(shared, tmp_path):
    summary = gbsflow.check("library", shared / "library" / "marc21" / "lc-dataset", on_error="quarantine")
    page = html.parse(gbsflow.write_report(summary.run, tmp_path))
    titles = page.xpath("//text[@class='title']/text()")
    cards = dict(zip(titles[::2], (int(n.replace(",", "")) for n in titles[1::2]), strict=True))
    # The diagram shows what the dataset asserts, before identity rules merge its nodes.
    members = len(summary.merges_file.read_text("utf-8-sig").splitlines()) - 1
    assert sum(cards.values()) == summary.nodes.created + members - summary.merges[0].count
    assert cards.keys() >= {"WorkOfArt", "Expression", "Document", "Item"}
    assert "PrintedBook" in set(page.xpath("//text[@class='member']/text()")) - cards.keys()


def test_a_removal_and_its_undo(graph, mapping, tmp_path):
    gbsflow.ingest(mapping, on_error="quarantine")
    removal = gbsflow.remove("people").run
    assert "holds nothing of people" in sections(gbsflow.write_report(removal, tmp_path))["The graph"]
    found = sections(gbsflow.write_report(gbsflow.undo(removal).run, tmp_path))
    assert "Person 4 " in found["The graph"]
    assert "Read" not in found


def test_a_browser_runs_nothing_and_has_no_complaint(browser, mapping, tmp_path):
    path = gbsflow.write_report(gbsflow.check(mapping, on_error="quarantine").run, tmp_path)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --enable-logging=stderr"
    offline = "--host-resolver-rules=MAP * ~NOTFOUND"
    command = [browser, *flags.split(), offline, f"--user-data-dir={tmp_path}/profile", "--dump-dom"]
    done = subprocess.run([*command, path.as_uri()], capture_output=True, encoding="utf-8", timeout=120)
    assert SCRIPT in html.fromstring(done.stdout).text_content()
    # The page's own policy forbids every request, so an attempt at one would be reported here too.
    assert "CONSOLE" not in done.stderr


def test_the_command_names_the_file(cli, mapping, tmp_path):
    gbsflow.check(mapping, on_error="quarantine")
    path = json.loads(cli("report", "-o", str(tmp_path), "--json").stdout)["path"]
    assert "Read" in sections(path)


def test_an_unknown_run():
    with pytest.raises(UsageError, match="nope"):
        gbsflow.write_report("nope")


@quick
@given(st.lists(st.integers(-5000, 3000).filter(bool) | st.sampled_from([-1, 1]), min_size=1))
def test_every_date_falls_in_a_bin(years):
    timeline = bin_years([YearCount("born", year, 2) for year in years])
    assert sum(timeline.series[0].counts) == 2 * len(years)
    assert len(set(timeline.bins)) == len(timeline.bins) <= MAX_BINS + 1


@quick
@given(st.sets(st.tuples(st.sampled_from("ABCDEFG"), st.sampled_from("ABCDEFG"))))
def test_cards_never_overlap(ends):
    kinds = [EntityCount(name, 1, is_time=name == "F", own=True) for name in "ABCDEF"]
    diagram = lay_out(kinds, [ArcCount(subject, "r", target, 1) for subject, target in sorted(ends)])
    assert len(diagram.arrows) == sum(subject != target for subject, target in ends)
    for a, b in combinations(sorted(diagram.cards, key=lambda card: (card.x, card.y)), 2):
        assert a.x + a.width < b.x or a.y + a.height < b.y
