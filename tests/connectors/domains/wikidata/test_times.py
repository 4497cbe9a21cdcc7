"""Wikidata's precisions, year numbering and calendars."""

import pytest

from gbsflow.connectors.domains.wikidata.times import read_time

JULIAN = "http://www.wikidata.org/entity/Q1985786"


@pytest.mark.parametrize(
    ("time", "precision", "calendar", "name"),
    [
        ("-0058-01-01T00:00:00Z", 9, JULIAN, "59 BC"),
        ("0000-01-01T00:00:00Z", 9, "", "1 BC"),
        ("-42", 11, "", "43 BC"),
        ("1466-10-01T00:00:00Z", 10, JULIAN, "1466-10"),
        ("1707-05-23T00:00:00Z", 11, "", "1707-05-23"),
        ("1582-10-14T00:00:00Z", 11, JULIAN, "1582-10-04"),
        ("1500-03-10T00:00:00Z", 11, JULIAN, "1500-02-29"),
        ("1643-01-04T00:00:00Z", 11, JULIAN, "1642-12-25"),
        ("-0106-12-31T00:00:00Z", 11, JULIAN, "3 January 106 BC"),
        ("335", 8, "", "330s"),
        ("-20", 8, "", "20s BC"),
        ("-4", 8, "", "9 BC to 1 BC"),
        ("400", 7, "", "4th century AD"),
        ("301", 7, "", "4th century AD"),
        ("-0100-01-01T00:00:00Z", 7, "", "1st century BC"),
        ("-150", 7, "", "2nd century BC"),
        ("400", 6, "", "1st century AD to 10th century AD"),
        ("-1000", 6, "", "10th century BC to 1st century BC"),
    ],
)
def test_a_time_keeps_its_precision(time: str, precision: int, calendar: str, name: str) -> None:
    assert read_time(time, precision, calendar).name == name
