from support.oai import dublin_core, record, response
from support.oai_runs import Runs

from gbsflow.source import Incomplete, Note, Rejected, Skipped

LIST = {"verb": "ListRecords", "metadataPrefix": "oai_dc"}
DELTA = LIST | {"from": "2024-02-01"}


def page(arguments: dict[str, str], day: str, token: str = "", **titles: str | None) -> str:
    records = "".join(record(name, day, title and dublin_core(title)) for name, title in titles.items())
    return response(
        f"<ListRecords>{records}<resumptionToken>{token}</resumptionToken></ListRecords>", arguments
    )


WHOLE = page(LIST, "2024-01-01", a="A", b="B", c="C")
CHANGES = page(DELTA, "2024-02-02", a="new", b=None)


def rejected(runs: Runs) -> list[Rejected]:
    return [found for found in runs.readings if isinstance(found, Rejected)]


def test_a_delta_deletes_only_what_it_marks(runs: Runs) -> None:
    runs.saved(whole=WHOLE)
    assert runs.saved(delta=CHANGES) == {"a": "new", "c": "C"}


def test_the_latest_version_wins_in_any_order_and_all_are_counted(runs: Runs) -> None:
    assert runs.saved(delta=CHANGES, whole=WHOLE) == {"a": "new", "c": "C"}
    assert sum(found.count for found in runs.readings if isinstance(found, Skipped)) == 3


def test_an_older_window_brings_nothing_back(runs: Runs) -> None:
    runs.saved(delta=CHANGES)
    older = page(LIST | {"until": "2024-01-31"}, "2024-01-01", a="A", b="B", c="C")
    assert runs.saved(older=older) == {"a": "new", "c": "C"}


def test_only_a_finished_list_deletes_what_it_lacks(runs: Runs) -> None:
    first, last = page(LIST, "2024-01-01", "t", a="A"), page({"resumptionToken": "t"}, "2024-01-01", b="B")
    runs.saved(whole=WHOLE)
    assert runs.saved(first=first).keys() == runs.saved(last=last).keys() == {"a", "b", "c"}
    assert runs.saved(last=last, first=first).keys() == {"a", "b"}


def test_a_file_name_used_again_keeps_records_in_places_of_their_own(runs: Runs) -> None:
    for name in "abc":
        titles = runs.saved(delta=page(DELTA, "2024-02-02", "", **{name: name}))
    assert titles.keys() == {"a", "b", "c"}


def test_local_identifiers_of_two_repositories_stay_apart(runs: Runs) -> None:
    assert runs.saved(one=WHOLE, other=CHANGES.replace("repository.example", "other.example"))["b"] == "B"


def test_a_delta_alone_spares_the_records_of_other_files(runs: Runs) -> None:
    runs.saved(whole=WHOLE, plain="<lom/>")
    for _ in range(2):
        runs.saved(delta=CHANGES)
        assert isinstance(runs.readings[-1], Incomplete)
    assert runs.saved(delta=CHANGES, plain="<lom/>") == {"a": "new", "c": "C"}
    assert not any(isinstance(found, Incomplete) for found in runs.readings)


def test_a_damaged_record_costs_no_other(runs: Runs) -> None:
    assert runs.saved(whole=WHOLE.replace(">B<", ">B & b<")) == {"a": "A", "c": "C"}
    [damaged] = rejected(runs)
    assert damaged.position == 2
    assert "whole.xml, line 4" in damaged.reason
    assert "B & b" in damaged.text


def test_a_response_cut_anywhere_is_reported_and_deletes_nothing(runs: Runs) -> None:
    runs.saved(whole=WHOLE)
    for length in range(60, len(WHOLE), 23):
        assert runs.saved(cut=WHOLE[:length]).keys() == {"a", "b", "c"}
        assert len(rejected(runs)) == 1


def test_answers_without_records(runs: Runs) -> None:
    runs.saved(whole=WHOLE)
    assert len(runs.saved(empty=response('<error code="noRecordsMatch"/>', LIST))) == 3
    assert not rejected(runs)
    assert len(runs.saved(identify=response("<Identify/>", {"verb": "Identify"}))) == 3
    assert isinstance(runs.readings[0], Note)
    assert len(runs.saved(error=response('<error code="badResumptionToken">Expired</error>', LIST))) == 3
    assert "badResumptionToken (Expired)" in rejected(runs)[0].reason
