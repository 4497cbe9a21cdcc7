import logging
from collections.abc import Iterator
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from support.http import Reply, Request, Server, files, serve
from support.oai import Repository, dublin_core, record, response
from support.oai_runs import Runs

from gbsflow.connectors.remote.oai_pmh import HarvestOptions, harvest
from gbsflow.errors import FetchError, GbsflowError
from gbsflow.source import Rejected

ALL = {f"oai:x:{letter}": letter for letter in "abcde"}
LAST = record("oai:x:e", "2024-01-10T12:00:00Z", dublin_core("e"))


@pytest.fixture
def repository() -> Repository:
    """Records a to e, stamped 2, 4, 6, 8 and 10 January."""
    repository = Repository()
    for identifier, title in ALL.items():
        repository.put(identifier, dublin_core(title), "vowel" if title in "ae" else "consonant")
    return repository


@pytest.fixture
def server(repository: Repository) -> Iterator[Server]:
    with serve(repository) as server:
        yield server


def lists(server: Server) -> list[dict[str, str]]:
    return [request.params for request in server.requests if "metadataPrefix" in request.params]


def without(*letters: str) -> dict[str, str]:
    return {identifier: title for identifier, title in ALL.items() if title not in letters}


def test_a_second_harvest_asks_for_changes_only(runs: Runs, repository: Repository, server: Server) -> None:
    assert runs.harvest(server.url) == ALL
    repository.put("oai:x:a", dublin_core("new"))
    repository.put("oai:x:b", None)
    assert runs.harvest(server.url) == without("b") | {"oai:x:a": "new"}
    assert runs.harvest(server.url) == without("b") | {"oai:x:a": "new"}
    assert [asked.get("from") for asked in lists(server)] == [
        None,
        "2024-01-11T12:00:00Z",
        "2024-01-15T12:00:00Z",
    ]


def test_a_repository_of_days_is_asked_in_days(runs: Runs, repository: Repository, server: Server) -> None:
    repository.seconds = False
    runs.harvest(server.url)
    assert runs.harvest(server.url) == ALL
    assert lists(server)[-1]["from"] == "2024-01-11"


@pytest.mark.parametrize(("policy", "options"), [("no", {}), ("transient", {"full": "true"})])
def test_a_whole_harvest_finds_unmarked_deletions(
    runs: Runs, repository: Repository, server: Server, policy: str, options: dict[str, str]
) -> None:
    repository.deleted_record = policy
    runs.harvest(server.url)
    del repository.records["oai:x:c"]
    assert runs.harvest(server.url, **options) == without("c")


def test_windows_add_up_and_leave_the_bookmark(runs: Runs, server: Server) -> None:
    assert runs.harvest(server.url, **{"from": "2024-01-06", "until": "2024-01-08"}) == without(*"abe")
    assert runs.harvest(server.url, **{"from": "2024-01-04T13:00+01:00", "until": "2024-01-04"}) == without(
        *"ae"
    )
    assert runs.harvest(server.url) == ALL
    assert "from" not in lists(server)[-1]


def test_another_set_is_another_source(runs: Runs, server: Server) -> None:
    assert runs.harvest(server.url, set="vowel") == without(*"bcd")
    assert runs.harvest(f"{server.url}?verb=ListRecords&metadataPrefix=oai_dc&set=consonant") == without(
        *"ae"
    )


def test_an_endpoint_left_out_is_let_go_and_harvested_whole_on_its_return(runs: Runs, server: Server) -> None:
    other = Repository()
    other.put("17", dublin_core("z"))
    with serve(other) as second:
        assert runs.harvest(server.url, second.url) == ALL | {"17": "z"}
        assert runs.harvest(second.url) == {"17": "z"}
        assert runs.harvest(server.url, second.url) == ALL | {"17": "z"}


def test_the_best_format_is_chosen(runs: Runs, repository: Repository, server: Server) -> None:
    repository.formats = ("oai_dc", "LOM")
    runs.harvest(server.url)
    assert lists(server)[-1]["metadataPrefix"] == "LOM"
    with pytest.raises(GbsflowError, match=r'cannotDisseminateFormat.*Did you mean "oai_dc"'):
        runs.harvest(server.url, metadata_prefix="oaidc")
    repository.formats = ("mods",)
    with pytest.raises(GbsflowError, match=r"offers the formats mods.*metadata_prefix"):
        runs.harvest(server.url)


def test_an_expired_token_starts_the_list_again(runs: Runs, repository: Repository, server: Server) -> None:
    repository.expiries = 1
    assert runs.harvest(server.url) == ALL
    repository.expiries = 99
    with pytest.raises(FetchError, match="badResumptionToken"):
        runs.harvest(server.url, full="true")


def test_passing_faults_are_tried_again(runs: Runs, repository: Repository) -> None:
    cut = response(f"<ListRecords>{record('oai:x:z', '2024-01-01', dublin_core('z'))}</ListRecords>", {})[
        :-30
    ]
    faults = [Reply(status=503, headers={"Retry-After": "0"}), Reply("<html>Busy</html>"), Reply(cut)]

    def respond(request: Request) -> Reply:
        return faults.pop() if faults and "resumptionToken" in request.params else repository(request)

    with serve(respond) as server:
        assert runs.harvest(server.url) == ALL
    assert not faults


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("<html>Sign in</html>", "no list of records"),
        (response("<ListRecords><resumptionToken>t</resumptionToken></ListRecords>", {}), "would never end"),
    ],
)
def test_a_list_without_an_end_fails(runs: Runs, repository: Repository, page: str, message: str) -> None:
    with (
        serve(
            lambda asked: Reply(page) if "resumptionToken" in asked.params else repository(asked)
        ) as server,
        pytest.raises(FetchError, match=message),
    ):
        runs.harvest(server.url)


@pytest.mark.parametrize(
    "ending",
    [
        '<ListRecords><resumptionToken completeListSize="5"/></ListRecords>',
        '<error code="noRecordsMatch"/>',
        "<ListRecords/>",
        f'<ListRecords>{LAST}<resumptionToken completeListSize="5" cursor="4"/></ListRecords>',
        f'<ListRecords>{LAST}<resumptionToken completeListSize="500"/></ListRecords>',
    ],
)
def test_a_list_that_ends_early_deletes_nothing(runs: Runs, repository: Repository, ending: str) -> None:
    def respond(request: Request) -> Reply:
        early = runs.recalled and "resumptionToken" in request.params
        return Reply(response(ending, {})) if early else repository(request)

    with serve(respond) as server:
        runs.harvest(server.url)
        assert runs.harvest(server.url, full="true") == ALL


@pytest.mark.parametrize(("size", "has_end"), [(2, True), (7, True), (5, False)])
def test_an_empty_token_ends_a_list_whose_size_was_an_estimate(
    runs: Runs, repository: Repository, size: int, has_end: bool
) -> None:
    def respond(request: Request) -> Reply:
        body = str(repository(request).body)
        body = body if has_end else body.replace("<resumptionToken></resumptionToken>", "")
        return Reply(body.replace("<resumptionToken>", f'<resumptionToken completeListSize="{size}">'))

    with serve(respond) as server:
        runs.harvest(server.url)
        del repository.records["oai:x:c"]
        assert runs.harvest(server.url, full="true") == (without("c") if has_end else ALL)


@pytest.mark.parametrize("status", [400, 404, 422])
def test_errors_are_understood_under_an_error_status(runs: Runs, repository: Repository, status: int) -> None:
    def respond(request: Request) -> Reply:
        body = str(repository(request).body)
        return Reply(body, status if "<error" in body else 200)

    repository.expiries = 1
    with serve(respond) as server:
        assert runs.harvest(server.url) == runs.harvest(server.url) == ALL
        with pytest.raises(GbsflowError, match="cannotDisseminateFormat"):
            runs.harvest(server.url, metadata_prefix="mets")


@pytest.mark.parametrize("status", [403, 500])
def test_an_empty_list_is_not_believed_from_a_failing_server(
    runs: Runs, repository: Repository, status: int, waits: list[float]
) -> None:
    empty = Reply(response('<error code="noRecordsMatch"/>', {}), status)
    with (
        serve(lambda asked: empty if "metadataPrefix" in asked.params else repository(asked)) as server,
        pytest.raises(FetchError, match=str(status)),
    ):
        runs.harvest(server.url)


def test_a_harvest_pauses_as_often_as_it_is_asked(
    runs: Runs, repository: Repository, waits: list[float]
) -> None:
    asked = [5, 5, 1800, 0, 5, 5, 5]
    pauses = [Reply(status=503, headers={"Retry-After": str(seconds)}) for seconds in asked]
    with serve(lambda request: pauses.pop(0) if pauses else repository(request)) as server:
        assert runs.harvest(server.url) == ALL
    assert waits == asked


@pytest.mark.parametrize(("seconds", "count"), [(1, 53), (100, 3), (101, 0)])
def test_pauses_have_a_limit(runs: Runs, waits: list[float], seconds: int, count: int) -> None:
    busy = Reply(status=503, headers={"Retry-After": str(seconds)})
    with serve(lambda _: busy) as server, pytest.raises(FetchError) as failure:
        runs.harvest(server.url, max_wait="100")
    assert (len(waits), failure.value.retry_after) == (count, seconds)


@pytest.mark.parametrize("status", [401, 403, 404])
def test_a_refusal_of_identify_is_reported(runs: Runs, repository: Repository, status: int) -> None:
    with (
        serve(lambda asked: Reply(status=status) if asked.params else repository(asked)) as server,
        pytest.raises(FetchError, match=f"refused the request Identify: the server answered {status}"),
    ):
        runs.harvest(server.url)


def test_a_signed_address_that_refuses_other_parameters_is_left_to_the_download(runs: Runs) -> None:
    with serve(lambda asked: Reply(status=403) if "verb" in asked.params else Reply("<lom/>")) as server:
        assert harvest(runs.source(), server.url + "/export?sig=1", ["lom"]) is None


def test_a_damaged_record_keeps_its_last_version(runs: Runs, repository: Repository, server: Server) -> None:
    runs.harvest(server.url)
    repository.put("oai:x:a", dublin_core("bell \x07"))
    repository.put("oai:x:b", dublin_core("new"))
    assert runs.harvest(server.url, full="true") == ALL | {"oai:x:b": "new"}
    assert [found.position for found in runs.readings if isinstance(found, Rejected)] == [1]


@pytest.mark.parametrize("path", ["/export", "/missing", "/lom.xml", "/oai?verb=GetRecord&identifier=1"])
def test_other_addresses_are_left_to_the_download(runs: Runs, path: str) -> None:
    with serve(files({"/export": b"<lom/>"})) as server:
        assert harvest(runs.source(), server.url + path, ["lom"]) is None


def test_secrets_are_sent_but_not_kept(runs: Runs, server: Server, caplog: pytest.LogCaptureFixture) -> None:
    with caplog.at_level(logging.INFO):
        runs.harvest(server.url.replace("//", "//me:hunter2@") + "/oai?apikey=hunter2")
    assert all(request.params["apikey"] == "hunter2" for request in server.requests)
    assert runs.recalled
    kept = (runs.recalled / "oai-pmh.json").read_text()
    assert "hunter2" not in caplog.text + kept + repr(runs.readings)


@pytest.mark.parametrize("options", [{"from": "yesterday"}, {"from": "2024-02-01", "until": "2024-01-31"}])
def test_a_wrong_window_is_refused(options: dict[str, str]) -> None:
    with pytest.raises(ValidationError, match=options["from"]):
        HarvestOptions.model_validate(options)


_CHANGE = st.tuples(st.sampled_from(sorted(ALL)), st.none() | st.sampled_from(["x", "y"]))


@settings(max_examples=8)
@given(st.lists(st.lists(_CHANGE, max_size=4), min_size=2, max_size=3), st.booleans())
def test_the_mirror_equals_the_repository_after_any_history(
    tmp_path_factory: pytest.TempPathFactory, history: list[list[tuple[str, str | None]]], seconds: bool
) -> None:
    repository, runs = Repository(seconds=seconds), Runs(Path(mkdtemp(dir=tmp_path_factory.getbasetemp())))
    titles: dict[str, str | None] = {}
    with serve(repository) as server:
        for changes in history:
            for identifier, title in changes:
                repository.put(identifier, title and dublin_core(title))
                titles[identifier] = title
            assert runs.harvest(server.url) == {key: title for key, title in titles.items() if title}
