import json

from support.gbs import entity, write_schema
from typer.testing import CliRunner

from gbsflow.cli.app import build_app


def run(*arguments):
    return CliRunner().invoke(build_app(), ["schema", *map(str, arguments)], catch_exceptions=False)


def test_check_passes_an_odd_schema_with_its_warnings(tmp_path):
    path = write_schema(tmp_path, "odd", entity("Town/City"))
    result = run("check", path)
    assert "odd is valid" in result.stdout
    assert "Town/City" in result.stderr
    answer = json.loads(run("check", path, "--json").stdout)
    assert (answer["entities"], len(answer["warnings"])) == (1, 1)


def test_check_refuses_a_wrong_schema_in_one_line(tmp_path, cli):
    result = cli("schema", "check", str(write_schema(tmp_path, "bad", entity("_A"))))
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (1, "", 1)


def test_show_gives_the_trees_or_one_element():
    assert "\n    Person\n      - birthDate: date\n" in run("show", "general").stdout
    person = run("show", "general", "Person").stdout
    assert "- name: string" in person
    assert "Document -hasAuthor-> Agent" in person
    assert json.loads(run("show", "general", "isA", "--json").stdout)["name"] == "hasSubclass"


def test_owl_takes_its_syntax_from_the_suffix(tmp_path):
    run("owl", "general", "-o", tmp_path / "general.owl")
    assert (tmp_path / "general.owl").read_text(encoding="utf-8").startswith("<?xml")
    assert run("owl", "general", "--base", "urn:x:").stdout.startswith("@prefix : <urn:x:ontology#>")
