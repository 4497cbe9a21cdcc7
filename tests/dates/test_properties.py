"""What holds for every date."""

import datetime
from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from gbsflow.dates import (
    DateError,
    HistoricalDate,
    Point,
    century,
    century_of,
    from_astronomical,
    read_date,
    to_astronomical,
)

seeded = settings(max_examples=200)

years = st.one_of(st.integers(-9999, 9999), st.integers(-130, 130)).filter(bool)
months = st.integers(1, 12)
points = st.one_of(
    st.builds(Point, years),
    st.builds(Point, years, months),
    st.builds(Point, years, months, st.integers(1, 28)),
)
intervals = st.lists(points, min_size=2, max_size=2).map(
    lambda ends: HistoricalDate(*sorted(ends, key=lambda point: point.earliest))
)
periods = st.builds(
    lambda tens, offset, length: (tens * 10 + offset, tens * 10 + offset + length),
    st.integers(-60, 60),
    st.sampled_from([0, 1]),
    st.sampled_from([9, 99, 199]),
).filter(all)
dates = st.one_of(
    st.builds(HistoricalDate, points), intervals, periods.map(lambda ends: HistoricalDate(*map(Point, ends)))
)
fragments = st.sampled_from(
    [
        *"0123456789-/.?[]~ X٣²",
        "19",
        "1894",
        "BC",
        "A.D.",
        "cent.",
        "ca.",
        " or ",
        " to ",
        "May",
        "s",
        "..",
        "half",
    ]
)


@seeded
@given(dates)
def test_a_name_reads_back_as_its_time(date: HistoricalDate) -> None:
    assert read_date(date.name) == date


@seeded
@given(years)
def test_astronomical_years_convert_both_ways(year: int) -> None:
    astronomical = to_astronomical(year)
    assert from_astronomical(astronomical) == year
    sign = "-" if astronomical < 0 else ""
    assert read_date(f"{sign}{abs(astronomical):04}-06-01").start == Point(year, 6, 1)


@seeded
@given(years)
def test_a_year_lies_in_its_century(year: int) -> None:
    first, last = century(century_of(year)).years
    assert first <= year <= last == first + 99


@seeded
@given(st.dates(datetime.date(1000, 1, 1)))
def test_days_agree_with_the_standard_library(day: datetime.date) -> None:
    expected = HistoricalDate(Point(day.year, day.month, day.day))
    for form in ("%Y-%m-%d", "%Y/%m/%d", "%d %B %Y", "%b %d, %Y", "%d.%m.%Y"):
        assert read_date(day.strftime(form), "dmy") == expected
    assert read_date(day.strftime("%m/%d/%Y"), "mdy") == expected


@settings(seeded, max_examples=500)
@given(st.one_of(st.text(max_size=20), st.lists(fragments, max_size=8).map("".join)))
def test_any_text_is_a_date_or_a_date_error(text: str) -> None:
    date = None
    with suppress(DateError):
        date = read_date(text)
    if date:
        assert read_date(date.name) == HistoricalDate(date.start, date.end)
