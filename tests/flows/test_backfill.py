import json
import shutil
from datetime import date, timedelta

import pytest
import yaml
from support import http, oai
from support.prefect_letters import INVALID, letters, write_mapping, years

import gbsflow
from gbsflow.errors import Stopped, UsageError
from gbsflow.mapping.dataset import built_in
from gbsflow.pipeline import templates
from gbsflow.services.demo import SAMPLES


def march(*days):
    return [date(2026, 3, day) for day in days]


def test_five_snapshots_resume_at_the_third_and_end_as_a_clean_backfill(graph, home, tmp_path, cli):
    mapping = write_mapping(tmp_path, "letters-{date}.csv")
    for day in (1, 2, 4, 5, 9):
        (tmp_path / f"letters-2026-03-0{day}.csv").write_text(letters(range(day, day + 40)))
    third = tmp_path / "letters-2026-03-04.csv"
    sound = third.read_text()
    third.write_text(sound + INVALID)

    failed = cli("backfill", mapping, "--from", "2026-03-01", "--to", "2026-03-31", "--json")
    assert failed.returncode == 1
    assert "letters-2026-03-04.csv, line 42" in failed.stderr and "stopped at 2026-03-04" in failed.stderr
    statuses = [run["status"] for run in json.loads(failed.stdout)["runs"].values()]
    assert statuses == ["done", "done", "refused"]
    assert set(years(graph)) == set(range(2, 42))

    third.write_text(sound)
    shutil.rmtree(home)
    resumed = gbsflow.backfill(mapping, first="2026-03-01", last="2026-03-31")
    assert (resumed.skipped, list(resumed.runs)) == (march(1, 2), march(4, 5, 9))
    assert gbsflow.ingest(mapping).status == "unchanged"
    assert not gbsflow.backfill(mapping, last="2026-03-02").runs

    after_resuming = graph.dump()
    graph.empty()
    assert list(gbsflow.backfill(mapping).runs) == march(1, 2, 4, 5, 9)
    assert graph.dump() == after_resuming

    gbsflow.undo("last")
    assert list(gbsflow.backfill(mapping).runs) == march(9)


def test_pieces_end_up_applied_in_order_however_they_arrive(graph, tmp_path):
    mapping = write_mapping(tmp_path, "{date:%Y%m%d}.csv", mode="pieces")
    (tmp_path / "20260301.csv").write_text(letters([1, 2], 1801))
    (tmp_path / "20260305.csv").write_text(letters([2, 5], 1805))
    assert gbsflow.ingest(mapping).sources == [str(tmp_path / "20260305.csv")]

    assert list(gbsflow.backfill(mapping, last="2026-03-02").runs) == march(1, 5)
    assert years(graph) == {1: 1801, 2: 1805, 5: 1805}
    graph.rows("MATCH (l:Letter {shelfmark: 'L1'}) DETACH DELETE l")
    assert not gbsflow.backfill(mapping).runs, "A damaged graph is mended from its claims."

    (tmp_path / "20260305.csv").write_text(letters([2, 5], 1905))
    assert list(gbsflow.backfill(mapping).runs) == march(5)
    assert years(graph) == {1: 1801, 2: 1905, 5: 1905}


def test_a_server_may_lack_days_but_a_refusal_stops_the_backfill(graph, tmp_path):
    days = [date.today() - timedelta(ago) for ago in (4, 3, 2)]
    served = http.files({f"/{day}.csv": letters([1], 1800 + day.day).encode() for day in days[::2]})
    closed = {f"/{days[2]}.csv"}
    with http.serve(
        lambda asked: http.Reply(status=403) if asked.path in closed else served(asked)
    ) as server:
        mapping = write_mapping(tmp_path, server.url + "/{date}.csv", mode="pieces")
        with pytest.raises(Stopped, match="403") as stop:
            gbsflow.backfill(mapping, first=days[0])
        account = stop.value.account
        assert ([*account.runs], account.missing, account.failed) == ([days[0]], [days[1]], days[2])

        closed.clear()
        server.requests.clear()
        assert list(gbsflow.backfill(mapping).runs) == [days[2]]
        assert f"/{days[0]}.csv" not in {asked.path for asked in server.requests}
        assert gbsflow.ingest(mapping).status == "unchanged"


def test_a_folder_of_snapshots_may_hold_folders_and_archives(graph, tmp_path):
    mapping = write_mapping(tmp_path, "unused.csv")
    for day in (1, 2):
        (folder := tmp_path / "snapshots" / f"2026-03-0{day}").mkdir(parents=True)
        (folder / "letters.csv").write_text(letters(range(day + 5)))
    shutil.make_archive(str(folder), "gztar", folder)
    shutil.rmtree(folder)
    (folder.parent / "README.txt").write_text("Not a snapshot.")
    assert list(gbsflow.backfill(mapping, folder.parent).runs) == march(1, 2)
    assert gbsflow.backfill(mapping, folder.parent / "{date}").skipped == march(1, 2)
    assert len(years(graph)) == 7


def test_a_mapping_that_names_one_snapshot_on_a_server_stands_for_the_others(graph, tmp_path):
    parts = {f"/2021-05-22/{part.name}": part.read_bytes() for part in (SAMPLES / "latin-wordnet").iterdir()}
    # On a server, only a part of upstream's full size is taken to have a successor.
    parts["/2021-05-22/synset_0.csv"] += parts.pop("/2021-05-22/synset_1.csv")
    with http.serve(http.files(parts)) as server:
        mapping = yaml.safe_load(built_in()["latin-wordnet"].read_bytes())
        mapping["source"]["path"] = f"{server.url}/2021-05-24/"
        (tmp_path / "mirror.yaml").write_text(yaml.safe_dump(mapping, sort_keys=False))
        account = gbsflow.backfill(tmp_path / "mirror.yaml", first="2021-05-21", last="2021-05-22")
    assert (account.missing, [*account.runs]) == ([date(2021, 5, 21)], [date(2021, 5, 22)])


def test_a_harvest_goes_by_windows_and_asks_for_none_twice(graph):
    repository = oai.Repository()
    for title in ("January", "February"):
        repository.put(f"oai:test:{title}", oai.dublin_core(title))
        repository.now += timedelta(31)
    with http.serve(repository) as server:
        for last in ("2024-01-31", "2024-02-20"):
            account = gbsflow.backfill("learning", f"{server.url}/oai", first="2024-01-01", last=last)
    asked = [(each.params["from"], each.params["until"]) for each in server.requests if "from" in each.params]
    assert [(first[:10], last[:10]) for first, last in asked] == [
        ("2024-01-01", "2024-01-31"),
        ("2024-02-01", "2024-02-20"),
    ]
    assert account.skipped == [date(2024, 1, 1)]
    assert {row["title"] for row in graph.rows("MATCH (d:Document) RETURN d.title AS title")} == {
        "January",
        "February",
    }


@pytest.mark.parametrize(
    ("path", "span", "problem"),
    [
        ("letters.csv", {}, "has no dates to backfill"),
        ("{date}.csv", {"first": "2026-03-02", "last": "2026-03-01"}, "is later than"),
        ("{date}.csv", {"first": "March"}, "first: .* date"),
        ("{date:%d}.csv", {}, "write the date as"),
    ],
)
def test_wrong_calls(tmp_path, path, span, problem):
    with pytest.raises(UsageError, match=problem):
        gbsflow.backfill(write_mapping(tmp_path, path), **span)


@pytest.mark.parametrize(
    ("template", "file", "day"),
    [
        ("v2{date:%Y%m%d}.csv", "v220260302.csv", date(2026, 3, 2)),
        ("{date:%Y/%m}/all.csv", "2026/03/all.csv", date(2026, 3, 1)),
        ("{date:%Y}/{date:%d.%m.%Y}-*.csv", "2026/02.03.2026-a.csv", date(2026, 3, 2)),
        ("[old] 2020-01-01/{date}.csv", "[old] 2020-01-01/2026-03-02.csv", date(2026, 3, 2)),
    ],
)
def test_forms_of_dates(tmp_path, template, file, day):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).touch()
    assert templates.on_disk(str(tmp_path / template)) == {day: [str(tmp_path / file)]}
