import pytest
from support.prefect_letters import INVALID, letters, write_mapping, years

import gbsflow
from gbsflow.claims import state_folder
from gbsflow.errors import UsageError


def test_another_home_lists_and_undoes_runs(graph, tmp_path, monkeypatch):
    monkeypatch.setenv("GBSFLOW_STATE", f"memory://{tmp_path.name}")
    mapping = write_mapping(tmp_path, "letters.csv")
    made = []
    for text in (letters(range(9)), letters(range(10)) + INVALID):
        (tmp_path / "letters.csv").write_text(text)
        made.append(gbsflow.ingest(mapping, on_error="quarantine").run)

    monkeypatch.setenv("GBSFLOW_HOME", str(tmp_path / "other"))
    listed = gbsflow.runs()
    assert [summary.run for summary in listed] == made[::-1]
    assert listed[0].rejects.is_relative_to(tmp_path / "other")
    assert "31/02/1894" in listed[0].rejects.read_text("utf-8")
    gbsflow.undo("last")
    assert set(years(graph)) == set(range(9))


def test_an_outage_is_a_warning_and_is_caught_up_on(graph, tmp_path, monkeypatch, caplog):
    shared = tmp_path / "mount" / "state"
    shared.parent.write_text("in the way")
    monkeypatch.setenv("GBSFLOW_STATE", str(shared))
    monkeypatch.setattr(state_folder, "KEPT_CHANGES", 0)
    mapping = write_mapping(tmp_path, "letters.csv")
    (tmp_path / "letters.csv").write_text(letters([1]))
    first = gbsflow.ingest(mapping)
    assert first.status == "done" and "could not be shared" in caplog.text

    shared.parent.unlink()
    (tmp_path / "letters.csv").write_text(letters([1, 2]))
    second = gbsflow.ingest(mapping)
    assert {path.stem for path in shared.glob("accounts/*")} == {first.run, second.run}
    assert {path.stem for path in shared.glob("claims/*")} == {second.run}


@pytest.mark.parametrize("variable", ["GBSFLOW_STATE", "GBSFLOW_HOME"])
def test_a_url_that_cannot_serve_is_a_wrong_call(monkeypatch, variable):
    monkeypatch.setenv(variable, "nosuch://me:hunter2@state")
    with pytest.raises(UsageError, match="GBSFLOW_STATE") as refusal:
        gbsflow.runs()
    assert "hunter2" not in str(refusal.value)
