"""What a user's connector reads, how its rows are counted, and the secrets that it is given."""

import sys
from pathlib import Path

import pytest
from support.http import Reply, serve
from support.offline import load, table, write_files, write_mapping

import gbsflow
from gbsflow.fetch import urls
from gbsflow.services.drafting import init

IMPORTS = "from gbsflow.source import *\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GBSFLOW_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(urls, "_hidden", {})
    Path("in.dat").write_text("x")


def stored(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_a_look_up_and_an_imported_module_count_as_inputs(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    script = (
        "import tide_words as w\ndef read(s): yield dict(mark=(s.folder / 'm').read_text(), title=w.TITLE)"
    )
    write_files(".", {"own.py": script, "m": "A", "tide_words.py": "TITLE = 'Ebb'"})
    write_mapping("path: in.dat, connector: own.py")
    assert [load().status, load().status, load(force=True).status] == ["done", "unchanged", "done"]
    for edit in ({"m": "B"}, {"tide_words.py": "TITLE = 'Low'"}):
        write_files(".", edit)
        assert [load(allow_deletions=True).status, load().status] == ["done", "unchanged"]
    del sys.modules["tide_words"]


@pytest.mark.parametrize(
    ("marks", "more", "counts"),
    [
        ("CD", "", (4, 3, 1)),
        ("AB", "", (2, 1, 1)),
        ("CD", ", shares_positions=True", (2, 1, 1)),
        ("AB", ", shares_positions=False", (4, 3, 1)),
    ],
)
def test_tables_of_one_file_are_counted_apart_unless_they_describe_the_same_records(marks, more, counts):
    Path("own.py").write_text(
        f"{IMPORTS}def read(source):\n"
        "    origin = Origin(source.files[0].name)\n"
        "    yield Table('a', [dict(mark='A', title='Ebb'), dict(mark='B', title='Flow')], origin, [1, 2])\n"
        f"    rows = [dict(mark='{marks[0]}', pages='few'), dict(mark='{marks[1]}', pages=7)]\n"
        f"    yield Table('b', rows, origin, [1, 2]{more})\n"
    )
    rule = "{{table: {}, entity: Letter, attributes: {{shelfmark: mark, {name}: {name}}}}}"
    rules = f"nodes: {{a: {rule.format('a', name='title')}, b: {rule.format('b', name='pages')}}}"
    write_mapping("path: in.dat, connector: own.py", rules)
    summary = load(on_error="quarantine")
    assert (summary.rows.read, summary.rows.loaded, summary.rows.rejected) == counts
    assert summary.violations[0].examples[0].startswith("in.dat, line 1")


def test_init_drafts_from_a_script_and_writes_no_secret(monkeypatch, home):
    Path("own.py").write_text(
        "def read(source):\n"
        "    if (key := source.options['api_key']) != 'sesame-41':\n"
        "        raise ValueError(f'{key} is wrong')\n"
        "    yield from [dict(mark='A'), dict(mark='B')]\n"
    )
    drafted = init("sub/own", "in.dat", connector="own.py:read", options={"api_key": "sesame-41"})
    assert drafted.variables == {"api_key": "OWN_API_KEY"}
    with pytest.raises(gbsflow.GbsflowError, match=r"line \d+: the environment variable OWN_API_KEY is not"):
        gbsflow.check("sub/own.yaml")
    monkeypatch.setenv("OWN_API_KEY", "sesame-42")
    with pytest.raises(gbsflow.GbsflowError, match=r"\$OWN_API_KEY is wrong"):
        gbsflow.check("sub/own.yaml")
    monkeypatch.setenv("OWN_API_KEY", "sesame-41")
    assert gbsflow.check("sub/own.yaml").rows.loaded == 2
    assert b"sesame" not in stored(home) + stored(Path("sub"))


def test_a_url_from_the_environment_is_neither_shown_nor_stored(monkeypatch, home, caplog):
    caplog.set_level("INFO")
    with serve(lambda request: Reply(table("L", 3), 200 if "tides" in request.path else 404)) as server:
        url = server.url.replace("//", "//ada:sesame@") + "/sesame/tides.csv?token=sesame&v=sesame"
        init("sub/web", url)
        urls._hidden.clear()
        monkeypatch.setenv("WEB_URL", url)
        summary = gbsflow.check("sub/web.yaml")
        assert (summary.rows.loaded, summary.sources) == (3, ["$WEB_URL/tides.csv?***"])
        monkeypatch.setenv("WEB_URL", f"{server.url}/sesame")
        with pytest.raises(gbsflow.FetchError, match=r"^\$WEB_URL could not"):
            gbsflow.check("sub/web.yaml")
    assert b"sesame" not in stored(home) + stored(Path("sub")) + caplog.text.encode()
