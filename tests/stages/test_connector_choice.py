import subprocess
import sys
from pathlib import Path

import pytest
from support.mappings import write_dataset

import gbsflow
from gbsflow import GbsflowError
from gbsflow.stages.read.registry import Registry

RULES = "nodes:\n  letter: {entity: Letter, attributes: {shelfmark: mark}}"
PLUGIN = """
from gbsflow.connector_tools import read_unicode
from gbsflow.source import Connector, File, Origin, Table

def read(source):
    for file in source.files:
        yield Table("rows", [{"mark": mark} for mark in read_unicode(file).split()], Origin(file.name))

def fetch(source, url):
    if url.endswith("/closed"):
        raise OSError(f"cannot open {url}")
    (source.scratch / "rows").write_text("A B C")
    return [File(source.scratch / "rows", url)]

marks = Connector(read, (".marks", ".csv"), chosen_by_suffix=True)
rival = Connector(read, (".marks",), chosen_by_suffix=True)
domain = Connector(read, (".marks",))
shelf = Connector(read, fetch=fetch, schemes=("shelf",))
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shelf_plugin.py").write_text(PLUGIN)
    Path("broken_plugin.py").write_text("raise RuntimeError('no licence')")
    Path("box").mkdir()
    Path("box/a.marks").write_text("A B")

    def register(*names):
        Path("shelf-1.dist-info").mkdir()
        Path("shelf-1.dist-info/METADATA").write_text("Name: shelf\nVersion: 1\n")
        entries = ["broken = broken_plugin:read", *(f"{name} = shelf_plugin:{name}" for name in names)]
        Path("shelf-1.dist-info/entry_points.txt").write_text("\n".join(["[gbsflow.connectors]", *entries]))
        monkeypatch.syspath_prepend(tmp_path)

    return register


def check(source, **tables):
    return gbsflow.check(write_dataset(RULES, source, **tables))


@pytest.mark.parametrize("path", ["box", "box/a.marks"])
def test_an_installed_format_is_chosen_by_its_suffix_despite_a_broken_package(install, path):
    install("marks", "domain")
    Path("box/README.txt").write_text("Not data.")
    assert check(f"path: {path}").rows.loaded == 2


def test_a_domain_connector_is_not_chosen_by_its_suffix(install):
    install("domain")
    with pytest.raises(GbsflowError, match=r'no suffix that tells.*"broken" cannot be loaded \(no licence'):
        check("path: box/a.marks")


def test_two_claimants_of_a_suffix_must_be_told_apart(install):
    install("marks", "rival")
    with pytest.raises(GbsflowError, match="marks and rival each declare the suffix"):
        check("path: box")
    assert check("path: box, connector: rival").rows.loaded == 2


def test_a_built_in_format_keeps_its_suffix(install):
    install("marks")
    assert check("path: a.csv", a="mark,note\nA,x\n").rows.loaded == 1


def test_no_two_built_in_formats_declare_one_suffix():
    formats = Registry().formats().values()
    suffixes = [suffix for each in formats for suffix in (*each.suffixes, *each.fallback_suffixes)]
    assert len(suffixes) == len(set(suffixes))


def test_a_csv_run_imports_no_other_connector(install):
    install("marks")
    mapping = write_dataset(RULES, "path: a.csv", a="mark,note\nA,x\n")
    code = f"import sys, gbsflow; gbsflow.check({mapping!r}); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "formats.csv" in modules
    for other in ("formats.workbook", "formats.xml", "connectors.remote", "connectors.domains", "_plugin"):
        assert other not in modules.replace("pydantic.plugin", "")


@pytest.mark.parametrize("named", ["", ", connector: shelf", ", connector: 'shelf_plugin.py:shelf'"])
def test_a_connector_fetches_the_schemes_that_it_declares(install, named):
    install("shelf")
    summary = check(f"path: 'shelf://me:hunter2@127.0.0.1/letters'{named}")
    assert summary.rows.loaded == 3
    assert summary.sources == ["shelf://127.0.0.1/letters"]


def test_messages_do_not_show_the_password_of_a_fetched_url(install):
    install("shelf")
    rules = RULES.replace("mark}", "mark, pages: mark}")
    mapping = write_dataset(rules, "path: 'shelf://me:hunter2@127.0.0.1/letters'")
    summary = gbsflow.check(mapping, on_error="quarantine")
    assert summary.violations[0].examples[0].startswith("shelf://127.0.0.1/letters, line 1")
    with pytest.raises(GbsflowError, match=r"cannot open shelf://127\.0\.0\.1/closed"):
        check("path: 'shelf://me:hunter2@127.0.0.1/closed', connector: 'shelf_plugin.py:shelf'")


@pytest.mark.parametrize("named", ["", ", connector: shelf", ", connector: csv"])
def test_an_unknown_scheme_is_named(install, named):
    install("shelf")
    with pytest.raises(GbsflowError, match=r'^attic://127\.0\.0\.1/a cannot be fetched: .*scheme "attic"'):
        check(f"path: 'attic://me:hunter2@127.0.0.1/a'{named}")


def test_a_folder_of_geojson_is_read_as_json(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("maps").mkdir()
    feature = '{"type": "Feature", "properties": {"mark": "A"}, "geometry": {"coordinates": [1, 2]}}'
    Path("maps/a.geojson").write_text(f'{{"type": "FeatureCollection", "features": [{feature}]}}')
    mapping = write_dataset(RULES.replace(": mark", ": properties.mark"), "path: maps")
    assert gbsflow.check(mapping).rows.loaded == 1
