import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gbsflow.connectors.domains.languages import language_code
from gbsflow.connectors.domains.learning.agents import agent_from_name, from_vcard
from gbsflow.connectors.domains.learning.licences import licence
from gbsflow.connectors.domains.learning.model import Agent
from gbsflow.connectors.domains.learning.values import (
    normalise_identifier,
    parse_duration,
    readable_date,
)
from gbsflow.dates import read_date


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("PT1H30M", 5400),
        ("P0Y0M1DT0.5H", 88200),
        ("00:12:05", 725),
        ("0000-00-00T01:00:00", 3600),
        ("1 hour 5 minutes", 3900),
        ("P2M", None),
        ("04:30", None),
        ("PT", None),
        ("a while", None),
    ],
)
def test_durations(text: str, count: int | None) -> None:
    assert parse_duration(text) == count


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("http://creativecommons.org/licenses/by-nc-sa/3.0/it/deed.en", "CC BY-NC-SA 3.0 IT"),
        ("https://creativecommons.org/licenses/by-nd-nc/1.0/", "CC BY-NC-ND 1.0"),
        ("cc-by-sa-40", "CC BY-SA 4.0"),
        ("Creative Commons Attribution-NoDerivatives 4.0", "CC BY-ND 4.0"),
        ("https://creativecommons.org/publicdomain/zero/1.0/", "CC0 1.0"),
        ("https://opensource.org/licenses/MIT", "https://opensource.org/licenses/MIT"),
        ("Not in the public domain", None),
    ],
)
def test_licences(text: str, name: str | None) -> None:
    assert licence([text]) == name


@pytest.mark.parametrize(
    ("card", "agent"),
    [
        ("BEGIN:VCARD\n  N:Roe;Ann\n  FN:Prof. Dr. Ann Roe\n  END:VCARD", Agent("Ann Roe", "Person")),
        ("BEGIN:VCARD VERSION:3.0 FN:Ann Roe EMAIL;TYPE=X: ORG: END:VCARD", Agent("Ann Roe", "Person")),
        ("begin:vcard\\nfn:Ann Roe\\nend:vcard", Agent("Ann Roe", "Person")),
        ("BEGIN:VCARD\nFN:\nN:Roe;Ann\nORG:Acme\nEND:VCARD", Agent("Ann Roe", "Person")),
        ("BEGIN:VCARD\nN:;;;;\nORG:Ink\\, Pa\n per\nEND:VCARD", Agent("Ink, Paper", "Organization")),
        ("BEGIN:VCARD\nFN;ENCODING=QUOTED-PRINTABLE:Ren=E9e Roe\nEND:VCARD", Agent("Renée Roe", "Person")),
        (
            "BEGIN:VCARD\nKIND:org\nFN:Acme\nURL:https\\://www.wikidata.org/entity/Q7\nEND:VCARD",
            Agent("Acme", "Organization", "Q7"),
        ),
        ("BEGIN:VCARD\nFN:quill42\nEND:VCARD", Agent("quill42", "Agent")),
        ("Roe, Ann", Agent("Ann Roe", "Person")),
        ("BEGIN:VCARD\nEMAIL:a@example.org\nEND:VCARD", None),
    ],
)
def test_vcards(card: str, agent: Agent | None) -> None:
    assert from_vcard(card, "author") == agent


def test_a_body_with_a_comma_is_not_turned_round() -> None:
    assert agent_from_name("Example University, Turin") == Agent("Example University, Turin", "Organization")


def test_spellings_of_one_identifier_compare_equal() -> None:
    assert normalise_identifier("https://doi.org/10.1234/AB") == normalise_identifier("doi:10.1234/ab")
    assert normalise_identifier("http://a.example/x/") == normalise_identifier("https://a.example/x")
    assert normalise_identifier("https://a.example/X") != normalise_identifier("https://a.example/x")


def test_spellings_of_one_language_share_a_code() -> None:
    spellings = ["de", "de-AT", "de_DE", "GER", "deu", "German", "http://id.loc.gov/vocabulary/iso639-2/ger"]
    assert set(map(language_code, spellings)) == {"ger"}
    assert set(map(language_code, ["", "und", "x-none", "other"])) == {None}


@settings(max_examples=200)
@given(st.from_regex(r"\d{1,4}(-\d\d){0,2}(T\d\d:\d\d(Z|\+01:00)?)?", fullmatch=True) | st.text(max_size=12))
def test_the_engine_reads_every_date_that_it_is_given(text: str) -> None:
    if date := readable_date(text):
        assert read_date(date[1]).start.year == date[0][0]
