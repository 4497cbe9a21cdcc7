"""An endpoint's result arrives whole, or not at all."""

import json
import logging
import re
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pyoxigraph as ox
import pytest
from support.http import Reply, Request, serve
from support.projects import cache
from support.sparql import Engine

from gbsflow.connectors.remote.sparql import EndpointOptions, fetch_results, read_result
from gbsflow.connectors.remote.sparql.endpoint import require_contact
from gbsflow.connectors.remote.sparql.redirects import may_share_login
from gbsflow.errors import FetchError, GbsflowError, UsageError
from gbsflow.settings import Settings
from gbsflow.source import File, Table

PEOPLE = "".join(f'<urn:p:{n}> <urn:name> "Name {n:02}" .\n' for n in range(25))
QUERY = "SELECT ?name WHERE { ?person <urn:name> ?name }"
ALL = [{"name": f"Name {n:02}"} for n in range(25)]
WHOLE = Engine(PEOPLE).answer(QUERY).body
FAULTS = {
    "429": Reply(status=429, headers={"Retry-After": "0"}),
    "500": Reply("java.util.concurrent.TimeoutException", 500),
    "503": Reply(status=503),
    "broke off": Reply(WHOLE, cut_at=90),
    "cut short": Reply(f"{WHOLE[:90]!s}\njava.util.concurrent.TimeoutException\n\tat java.util"),
    "HTML": Reply("<!DOCTYPE html><p>Down for maintenance", headers={"Content-Type": "text/html"}),
    "empty": Reply(""),
    "not the result": Reply('{"error": "busy"}'),
    "ran out of time": Reply(WHOLE, headers={"X-SQL-State": "S1TAT"}),
}


def rows_of(file: File) -> list[object]:
    return [row for table in read_result(file, "t") if isinstance(table, Table) for row in table.rows]


def ask(url: str, query: str = QUERY, **options: object) -> list[object]:
    chosen = EndpointOptions.model_validate({"page_size": 10, "pause": 0, **options})
    [file] = fetch_results(url, {"people": query}, chosen, Settings.from_environment())
    return rows_of(file)


@pytest.mark.parametrize(("size", "cap"), [(10, None), (5, None), (25, None), (1000, 7), (10, 1)])
def test_pages_add_up_whatever_the_cap(size: int, cap: int | None) -> None:
    with serve(Engine(PEOPLE, cap)) as server:
        assert ask(server.url, page_size=size) == ALL


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_outlasted(fault: str) -> None:
    with serve(Engine(PEOPLE, faults={1: FAULTS[fault], 4: FAULTS[fault]})) as server:
        assert ask(server.url) == ALL


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_named_and_nothing_is_cached(fault: str) -> None:
    engine = Engine(PEOPLE, faults=dict.fromkeys(range(3, 7), FAULTS[fault]))
    with serve(engine) as server:
        with pytest.raises(FetchError, match=fault):
            ask(server.url)
        assert not list(cache().rglob("people.*"))
        assert ask(server.url) == ALL


@pytest.mark.parametrize(
    ("offset", "message"), [("OFFSET 99", "counts 25 rows but gave 10"), ("OFFSET 0", "same row twice")]
)
def test_an_endpoint_that_cannot_page_fails(offset: str, message: str) -> None:
    def respond(request: Request) -> Reply:
        return Engine(PEOPLE).answer(re.sub(r"OFFSET [1-9]\d*", offset, request.params["query"]))

    with serve(respond) as server, pytest.raises(FetchError, match=message):
        ask(server.url)


def test_rows_that_appear_after_the_count_are_noticed() -> None:
    def respond(request: Request) -> Reply:
        query = request.params["query"]
        return Engine("".join(PEOPLE.splitlines()[: 20 if "COUNT" in query else 25])).answer(query)

    with serve(respond) as server, pytest.raises(FetchError, match="counts 20 rows but gave 25"):
        ask(server.url)


def test_retry_after_is_waited_for(waits: list[float]) -> None:
    with serve(Engine(PEOPLE, faults={2: Reply(status=429, headers={"Retry-After": "120"})})) as server:
        assert ask(server.url) == ALL
    assert 60 < max(waits) <= 120


def test_a_long_retry_after_binds_the_next_run_too() -> None:
    with serve(Engine(PEOPLE, faults={1: Reply(status=429, headers={"Retry-After": "3600"})})) as server:
        for _ in range(2):
            with pytest.raises(FetchError, match="asked not to be called"):
                ask(server.url)
    assert len(server.requests) == 1


@pytest.mark.parametrize("status", [401, 403, 404])
def test_a_refusal_is_not_retried(status: int) -> None:
    with serve(lambda _: Reply(status=status)) as server, pytest.raises(GbsflowError, match=str(status)):
        ask(server.url)
    assert len(server.requests) == 1


def test_a_bad_query_gets_the_engines_reason() -> None:
    with serve(Engine(PEOPLE)) as server, pytest.raises(GbsflowError, match=r"400 Bad Request \(error at"):
        ask(server.url, "SELECT ?name WHERE { ?name }")


@pytest.mark.parametrize(
    "query", ["DELETE WHERE { ?s ?p ?o }", "ASK { ?s ?p ?o }", "SELECT (1 {", "PREFIX", ""]
)
def test_only_select_queries_are_sent(query: str) -> None:
    with serve(Engine(PEOPLE)) as server, pytest.raises(GbsflowError, match='The query "people"'):
        ask(server.url, query)
    assert not server.requests


def test_a_result_is_cached_until_it_is_old_or_refreshed() -> None:
    engine = Engine(PEOPLE)
    with serve(engine) as server:
        ask(server.url)
        engine.turtle, asked = "", engine.asked
        assert ask(server.url) == ALL
        assert engine.asked == asked
        assert ask(server.url, refresh=True) == []
        engine.turtle = PEOPLE
        assert ask(server.url, max_age=0) == ALL


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (f"# INSERT a {{ comment\nPREFIX u: <urn:>\n{QUERY} ORDER BY DESC(?name) LIMIT 12 # end", ALL[13:]),
        ("prefix : <urn:> select * { [] :name $name } VALUES ?name { 'Name 03' '} # FROM' }", ALL[3:4]),
        ("SELECT (COUNT(?p) AS ?n) { ?p ?q ?name FILTER(STRLEN(?name) < 9 && 2 > 1) }", [{"n": "25"}]),
        ("SELECT ?name FROM <urn:g> WHERE { ?p ?q ?name }", [{"name": "Other"}]),
        (f"{QUERY} # {'long ' * 900}\nVALUES ?other {{ 1 2 }}", ALL),
    ],
    ids=["own limit", "star", "aggregate", "dataset", "long, with repeats"],
)
def test_a_query_keeps_its_meaning(query: str, expected: list[object]) -> None:
    with serve(Engine(PEOPLE + '<urn:g> { <urn:x> <urn:name> "Other" }')) as server:
        assert ask(server.url, query) == expected
    assert {request.method for request in server.requests} == {"POST" if len(query) > 2000 else "GET"}


def test_the_contact_and_credentials_are_sent_but_not_shown(caplog: pytest.LogCaptureFixture) -> None:
    caplog.set_level(logging.INFO)
    engine = Engine(PEOPLE, faults=dict.fromkeys(range(3, 7), Reply(status=502)))
    with serve(engine) as server, pytest.raises(FetchError) as failure:
        ask(server.url.replace("//", "//me:hush@") + "/sparql?token=hush", contact="me@example.org")
    request = server.requests[0]
    assert "(me@example.org)" in request.headers["User-Agent"]
    assert (request.headers["Authorization"], request.params["token"]) == ("Basic bWU6aHVzaA==", "hush")
    assert "hush" not in caplog.text + str(failure.value)


def test_credentials_do_not_follow_a_redirect() -> None:
    with serve(Engine(PEOPLE)) as mirror:

        def redirect(request: Request) -> Reply:
            return Reply(status=302, headers={"Location": f"{mirror.url}?{urlencode(request.params)}"})

        with serve(redirect) as server:
            assert ask(server.url.replace("//", "//me:hush@")) == ALL
    assert not any(request.headers["Authorization"] for request in mirror.requests)


@pytest.mark.parametrize("status", [301, 302, 307, 308])
@pytest.mark.parametrize("padding", ["", " # " + "long " * 900], ids=["GET", "POST"])
@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_query_follows_a_redirect_and_secrets_stay_on_their_server(
    status: int, padding: str, elsewhere: bool
) -> None:
    engine = Engine(PEOPLE)

    def respond(request: Request) -> Reply:
        moved = Reply(status=status, headers={"Location": f"{mirror.url if elsewhere else ''}/new"})
        return engine(request) if request.path == "/new" else moved

    with serve(respond) as mirror, serve(respond) as server:
        assert ask(server.url.replace("//", "//me:hush@") + "/old?key=hush", QUERY + padding) == ALL
    last = (mirror if elsewhere else server).requests[-1]
    assert last.method == ("POST" if padding else "GET")
    assert ["Authorization" in last.headers, "key" in last.params] == [not elsewhere] * 2


@pytest.mark.parametrize(
    ("old", "new", "shared"),
    [
        ("http://a.example/x", "https://A.example/y", True),
        ("https://a.example", "https://a.example:443/y", True),
        ("https://a.example", "http://a.example", False),
        ("https://a.example:8", "http://a.example:8", False),
        ("https://a.example", "https://b.a.example", False),
    ],
)
def test_a_login_never_moves_to_another_host_or_to_plain_http(old: str, new: str, shared: bool) -> None:
    assert may_share_login(urlsplit(old), urlsplit(new)) == shared


def test_endless_redirects_are_named() -> None:
    with (
        serve(lambda _: Reply(status=308, headers={"Location": "/"})) as server,
        pytest.raises(GbsflowError, match="redirects without end"),
    ):
        ask(server.url)


def test_a_bare_429_is_followed_by_a_minute_of_silence(waits: list[float]) -> None:
    with serve(lambda _: Reply(status=429)) as server, pytest.raises(FetchError, match="429") as failure:
        ask(server.url)
    assert (waits.count(60), failure.value.retry_after) == (3, 60)


@pytest.mark.parametrize(
    ("body", "shown"),
    [
        (
            "queryStr=SELECT\njava.lang.RuntimeException: java.util.concurrent.TimeoutException\n\tat x",
            r"\(java.util.concurrent.TimeoutException\).*split the query",
        ),
        ('{\n"exception": "Operation timed out"}', "Operation timed out.*split the query"),
        ("<html><title>Store offline</title></html>", "Store offline.*try later"),
        ("No index for /?token=hush", r"token=\*\*\*\)"),
    ],
)
def test_the_reason_for_a_500_is_shown(body: str, shown: str) -> None:
    with serve(lambda _: Reply(body, 500)) as server, pytest.raises(FetchError, match=shown):
        ask(server.url + "?token=hush")


def test_a_limit_on_sorting_moves_the_order_into_a_subquery() -> None:
    def respond(request: Request) -> Reply:
        if re.search(r"\?name LIMIT 10 OFFSET [1-9]", request.params["query"]):
            return Reply("Virtuoso 22023 Error SR353: too many rows to sort", 500)
        return Engine(PEOPLE)(request)

    with serve(respond) as server:
        assert ask(server.url) == ALL
    assert len(server.requests) == 5


@pytest.mark.parametrize(
    ("kind", "value", "cell"),
    [
        ("date", "-007-02-03", "-0007-02-03"),
        ("gYearMonth", "-099-02", "-0099-02"),
        ("string", "-1-02", "-1-02"),
    ],
)
def test_a_short_year_is_padded(kind: str, value: str, cell: str, tmp_path: Path) -> None:
    term = {"value": value, "datatype": f"http://www.w3.org/2001/XMLSchema#{kind}"}
    path = tmp_path / "saved.srj"
    path.write_text(json.dumps({"head": {"vars": ["d"]}, "results": {"bindings": [{"d": term}]}}))
    assert rows_of(File(path, path.name)) == [{"d": cell}]


def test_there_is_no_user_agent_for_wikidata_without_a_contact() -> None:
    with pytest.raises(UsageError, match="contact=ADDRESS"):
        require_contact("query.wikidata.org", None)


@pytest.mark.parametrize("suffix", ["srj", "srx", "tsv"])
def test_saved_results_read_alike(suffix: str, tmp_path: Path) -> None:
    query = """SELECT * { VALUES (?name ?year ?place) {
        ("Līuius\\t'x'"@la "-1499"^^<http://www.w3.org/2001/XMLSchema#gYear> <urn:padua>)
        ("NA" UNDEF <http://www.wikidata.org/.well-known/genid/1>) } }"""
    path = tmp_path / f"saved.{suffix}"
    ox.Store().query(query).serialize(path, ox.QueryResultsFormat.from_extension(suffix))
    assert rows_of(File(path, path.name)) == [
        {"name": "Līuius\t'x'", "year": "1500 BC", "place": "urn:padua"},
        {"name": "NA", "place": None},
    ]


def test_a_cut_saved_result_is_refused(tmp_path: Path) -> None:
    (tmp_path / "saved.json").write_text(str(WHOLE[:200]))
    with pytest.raises(GbsflowError, match=r"saved\.json: this saved result is cut short"):
        rows_of(File(tmp_path / "saved.json", "saved.json"))
