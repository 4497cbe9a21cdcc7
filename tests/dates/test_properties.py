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
    date_or_none,
    from_astronomical,
    read_column,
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


MONTH_NAMES = [
    "January February March April May June July August September October November December",
    "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "Ianuarii Februarii Martii Aprilis Maii Iunii Iulii Augusti Septembris Octobris Novembris Decembris",
    "I II III IV V VI VII VIII IX X XI XII",
]
WORDINGS = {
    "TPQ": "after {}|post-{}|>{}|{} or later|nach {}|après {}|dopo il {}|después de {}|not before {}|{}/..",
    "TAQ": "before {}|pre-{}|<{}|{} or earlier|vor {}|avant {}|prima del {}|antes de {}|nicht nach {}|../{}",
    "circa": "c. {}|circa-{}|{} ca.|um {}|vers {}|intorno al {}|hacia {}|{}~",
    "published": "published {}|first published {}, reprinted 2001",
    None: "{}|[{}]|{}, cast 2001|{} (restored c.2001)",
}
full_years = st.integers(1000, 2000)


@seeded
@given(st.dates(datetime.date(1000, 1, 1)), st.sampled_from(MONTH_NAMES), st.sampled_from([" ", ". "]))
def test_a_day_reads_back_in_every_language(day: datetime.date, names: str, gap: str) -> None:
    text = f"{day.day}{gap}{names.split()[day.month - 1]} {day.year}"
    assert read_date(text) == HistoricalDate(Point(day.year, day.month, day.day))


@settings(seeded, max_examples=20)
@given(full_years, st.sampled_from(["{}", "{}-05-17", "17 May {}"]))
def test_a_qualifier_never_moves_its_date(year: int, form: str) -> None:
    text = form.format(year)
    for qualifier, wordings in WORDINGS.items():
        for wording in wordings.split("|"):
            assert read_date(wording.format(text)) == HistoricalDate(read_date(text).start, None, qualifier)


@seeded
@given(full_years, st.integers(1, 14), st.sampled_from("-–/"))
def test_a_short_range_is_never_misread(first: int, length: int, mark: str) -> None:
    text = f"{first}{mark}{(first + length) % 100:02}"
    date = read_column([text], {"date_pairs": "years"}).dates[text]
    assert isinstance(date, HistoricalDate)
    # Across the turn of a century, a long range is spelled like an ISO month and nothing else.
    is_iso = mark != "–" and length > 5 and (first + length) // 100 > first // 100
    assert date.years == (first, first + length) or is_iso


@seeded
@given(st.integers(102, 3000), st.sampled_from([10, 100]))
def test_a_split_year_bc_is_two_years(first: int, size: int) -> None:
    assert read_date(f"{first}/{(first - 1) % size:0{len(str(size)) - 1}} BC").years == (-first, 1 - first)


@seeded
@given(st.integers(1200, 1751), st.integers(1, 3), st.integers(1, 24), st.sampled_from([1, 2, 4]))
def test_a_dual_date_is_in_the_later_year(year: int, month: int, day: int, digits: int) -> None:
    text = f"{day} {MONTH_NAMES[0].split()[month - 1]} {year}/{str(year + 1)[-digits:]}"
    assert read_date(text) == HistoricalDate(Point(year + 1, month, day), None, "dual dated")


@seeded
@given(st.integers(1, 21), st.sampled_from(["BC", "AD"]))
def test_early_mid_and_late_divide_a_century(number: int, era: str) -> None:
    early, mid, late = (read_date(f"{part} cent. {number} {era}").years for part in ("early", "mid", "late"))
    assert (early[0], late[1]) == read_date(f"cent. {number} {era}").years
    assert (early[1] + 1, mid[1] + 1) == (mid[0], late[0])


@seeded
@given(dates, st.sampled_from(["not", "xyz", "BP", "#", "=", "&", "!", "±", "²"]), st.data())
def test_nothing_unknown_is_dropped(date: HistoricalDate, stray: str, data: st.DataObject) -> None:
    words = date.name.split()
    words.insert(data.draw(st.integers(0, len(words))), stray)
    assert date_or_none(" ".join(words)) is None
