import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sources import read_with

from gbsflow.connectors.formats.json import connector
from gbsflow.connectors.formats.json import stream as json_stream
from gbsflow.errors import GbsflowError

RECORDS = [{"id": "007", "by": "Zoë"}, {"id": "null", "by": "a\u2028b"}]
LINES = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in RECORDS)


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, name="a.json", saved_as="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(saved_as))
        return read_with(connector, tmp_path / name, **options)

    return save_and_read


@pytest.mark.parametrize("name", ["a.json", "a.jsonl"])
@pytest.mark.parametrize("saved_as", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        LINES,
        LINES.replace("\n", "\r"),
        LINES.replace("\n", "\r\n\r\n"),
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2),
        json.dumps({"count": 2, "data": {"items": RECORDS}}, indent=2),
        "".join(json.dumps(record, indent=2) for record in RECORDS),
    ],
    ids=["lines", "CR", "CRLF", "array", "indented", "envelope", "one after another"],
)
def test_every_form_gives_the_same_rows(read, name, saved_as, text):
    assert read(text, name, saved_as).rows == RECORDS


def test_numbers_keep_their_digits(read):
    rows = read('[{"a": 9007199254740993, "b": 1.10, "c": 1e400, "d": true, "e": null, "f": NaN}]').rows
    assert rows == [{"a": "9007199254740993", "b": "1.10", "c": "1e400", "d": "true"}]


def test_nested_values_become_columns_or_rows(read):
    text = json.dumps(
        [{"id": 1, "at": {"town": "Bath"}, "tags": ["a", "b"], "to": [{"n": "Ada"}, {"n": "Bo"}]}]
    )
    [row] = read(text).rows
    assert (row["at"], row["at.town"], row["tags"], row["to.n"]) == (
        '{"town": "Bath"}',
        "Bath",
        "a\nb",
        "Ada\nBo",
    )
    result = read(text, expand="to")
    assert [(row["id"], row["to.n"]) for row in result.rows] == [("1", "Ada"), ("1", "Bo")]
    assert result.places == ["a.json, record 1"] * 2


def test_an_envelope_with_two_lists_needs_the_option(read):
    text = json.dumps({"letters": RECORDS, "people": [{"name": "Ada"}]})
    with pytest.raises(GbsflowError, match="several lists of records: letters, people"):
        read(text)
    assert read(text, records="people").rows == [{"name": "Ada"}]
    assert read(text, records=".").rows[0]["people.name"] == "Ada"
    with pytest.raises(GbsflowError, match='Did you mean "people"'):
        read(text, records="peple")


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ('{"id": "1", "id": "2"}', 'The key "id" has two values'),
        ('{"id": "\\ud83d"}', "half of an escaped character"),
        ('{"id": "cut', "cut short"),
        ("[1]", "must be a JSON object"),
    ],
)
def test_a_bad_line_is_rejected_alone(read, line, reason):
    result = read(f"{LINES}\n{line}", "a.jsonl")
    assert result.rows == RECORDS
    assert len(result.rejected) == 1
    assert result.rejected[0].startswith("a.jsonl, line 4: ") and reason in result.rejected[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "a.json is empty"),
        ('[\n{"a": 1},]', "line 2: .*remove the comma"),
        ('// exported\n[{"a": 1}]', "line 1: .*no comments"),
        ('[{"a": 1},\n{"a": ', "line 2: .*cut short"),
        ('[{"a": ' + "[" * 150 + "]" * 150 + "}]", "nested more than 100 deep"),
        ("[" * 100_000, "nested more than 100 deep"),
    ],
    ids=range(6),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(GbsflowError, match=message):
        read(text)


def test_line_length_is_limited(read, monkeypatch):
    monkeypatch.setattr(json_stream, "MAX_LINE", 100)
    with pytest.raises(GbsflowError, match="line 3 is longer than the limit"):
        read(LINES + json.dumps({"a": "x" * 100}), "a.jsonl")


KEYS = st.sampled_from(["a", "b c", "ά", '"', "0"])


@settings(max_examples=50)
@given(st.lists(st.dictionaries(KEYS, st.text(min_size=1), min_size=1), min_size=2), st.booleans())
def test_any_text_survives(tmp_path_factory, records, escaped):
    path = tmp_path_factory.mktemp("json") / "a.jsonl"
    path.write_bytes("\n".join(json.dumps(record, ensure_ascii=escaped) for record in records).encode())
    assert read_with(connector, path).rows == records


def test_keys_that_differ_in_case_are_one_column_unless_a_record_fills_both(read):
    assert read('[{"Name": "a"}, {"name ": "b"}]').rows == [{"Name": "a"}, {"Name": "b"}]
    assert read('[{"n": "a", "N": "b"}]').rows == [{"n": "a", "N": "b"}]
