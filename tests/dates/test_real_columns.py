"""The dates of Tate's artworks, against the years that Tate gives them."""

import csv
import re

from gbsflow.dates import DateError, is_no_date, read_dates


def test_tate_is_read_as_its_texts_say(shared):
    with (shared / "dates" / "tate.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if not is_no_date(row["text"])]
    dates = read_dates(row["text"] for row in rows)
    works = refused = agreeing = 0
    for row in rows:
        date, count = dates[row["text"]], int(row["works"])
        works += count
        if isinstance(date, DateError):
            refused += count
            continue
        agreeing += count * (list(map(str, date.years)) == [row["start"], row["end"] or row["start"]])
        # Tate's years are not always what the text says, so each reading is also held to the text itself.
        if year := re.search(r"\d{4}(?!s)", row["text"].split(",")[0]):
            assert date.start.year == int(year[0]), row["text"]
        assert date.start.month is None, row["text"]
        assert date.years[1] - date.years[0] < 100, row["text"]
    print(f"{works:,} works, {refused:,} refused, {agreeing:,} with Tate's years")
    assert refused < 0.005 * works
    assert agreeing > 0.98 * works
