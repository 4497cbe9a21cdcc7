import inspect
import re
from pathlib import Path

from support.letters import Letters, letter, many
from support.projects import private_server

import gbsflow
from gbsflow import errors

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text("utf-8")


def test_the_manual_lists_just_the_public_names():
    first_cells = "".join(re.findall(r"^\| (`.*?) \|", PAGE, re.M))
    assert sorted(re.findall(r"`(\w+)[`(]", first_cells)) == gbsflow.__all__
    assert all(callable(getattr(gbsflow, name)) for name in gbsflow.__all__)


def test_the_manuals_example_runs(letters, graph, capsys):
    Letters(letters.folder, "damaged").write([letter("A", Pages="two")])
    letters.write(many(2, Subject="Rain"))
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], {})
    printed = capsys.readouterr().out.splitlines()
    assert printed == ["2 4", "[{'l.title': 'Rain'}]", "letters.csv, line 3", "not an integer"]
    assert not graph.dump()


def test_every_public_name_is_listed_and_has_an_example():
    assert [name for name in dir(gbsflow) if not name.startswith("__")] == gbsflow.__all__
    assert [
        name for name in gbsflow.__all__ if "Example:" not in inspect.getdoc(getattr(gbsflow, name))
    ] == []


def test_every_argument_of_a_public_function_is_explained():
    for name in gbsflow.__all__:
        public = getattr(gbsflow, name)
        if inspect.isfunction(public) or public is gbsflow.Project:
            unexplained = [a for a in inspect.signature(public).parameters if f" {a}: " not in public.__doc__]
            assert not unexplained, name


def test_every_exception_is_exported():
    defined = {
        name for name, value in vars(errors).items() if getattr(value, "__module__", "") == errors.__name__
    }
    assert {name for name in defined if name[0].isupper()} <= set(gbsflow.__all__)


def test_two_projects_are_open_at_once(letters, graph, tmp_path):
    diaries = Letters(letters.folder, "diaries")
    count = "MATCH (l:Letter) RETURN count(l) AS letters"
    try:
        with gbsflow.Project(tmp_path / "one") as one, gbsflow.Project(tmp_path / "two", neo4j_uri="") as two:
            one.ingest(letters.write(many(2)))
            two.ingest(diaries.write(many(3)))
            assert (one.query(count), two.query(count)) == ([{"letters": 2}], [{"letters": 3}])
            assert [[run.dataset for run in each.runs()] for each in (one, two)] == [["letters"], ["diaries"]]
            with one.context.connect() as first, one.context.connect() as second:
                assert first.driver is second.driver
    finally:
        private_server(tmp_path / "two").stop()
    assert gbsflow.runs() == []


def test_a_project_on_another_server_is_not_given_the_environments_password(monkeypatch):
    monkeypatch.setenv("NEO4J_PASSWORD", "for the usual server")
    assert gbsflow.Project().settings.neo4j_password == "for the usual server"
    assert "usual" not in repr(gbsflow.Project().settings)
    assert gbsflow.Project(neo4j_uri="bolt://127.0.0.1:1").settings.neo4j_password == ""
