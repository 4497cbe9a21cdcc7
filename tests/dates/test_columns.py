"""Forms with two readings follow an option, then their column, then a default."""

import pytest

from gbsflow.dates import DateError, is_no_date, read_column


@pytest.mark.parametrize(
    ("text", "others", "options", "expected"),
    [
        ("1803-04", [], {}, "1803-04"),
        ("1803-04", ["1816-17", "1803-04-05"], {}, "1803 to 1804"),
        ("1803-04", ["1816-17", "1816-05"], {}, "1803-04"),
        ("1803-04", ["1816-17"], {"date_pairs": "months"}, "1803-04"),
        ("1803-04", [], {"date_pairs": "years"}, "1803 to 1804"),
        ("1803-04-05", ["1816-17"], {"date_pairs": "years"}, "1803-04-05"),
        ("1803-04/1805-06", ["1816-17"], {}, "1803-04 to 1805-06"),
        ("1898-02", ["1816-17"], {}, "1898 to 1902"),
        ("1803/4", [], {}, "1803 to 1804"),
        ("1803/4", ["1816/5"], {}, "1803-04"),
        ("1803-4", ["1816-05"], {}, "1803 to 1804"),
        ("1821-22", [], {}, None),
        ("1821-22", ["1816-17"], {}, "1821 to 1822"),
        ("1821-22", ["1870-23"], {}, "1821 summer"),
        ("c1803", [], {}, "1803 copyright"),
        ("c1803", ["c1620"], {}, "1803 circa"),
        ("c1803", ["c. 1810", "©1990"], {}, "1803 copyright"),
        ("c1803", [], {"date_c": "circa"}, "1803 circa"),
        ("-1200", [], {}, "1200 BC"),
        ("-1200", ["-0700"], {}, "1201 BC"),
        ("-70", [], {"date_minus": "astronomical"}, "71 BC"),
    ],
)
def test_a_reading_is_decided(text, others, options, expected):
    for texts in ([text, *others], [*others, text]):
        date = read_column(texts, options).dates[text]
        found = None if isinstance(date, DateError) else f"{date.name} {date.qualifier or ''}".strip()
        assert found == expected


def test_the_words_for_no_date_are_known_and_no_others():
    assert all(map(is_no_date, ["[n.d.]", "Undated", "s. d.", "o.J.", "senza data", "sin fecha", "?", "-"]))
    assert not any(map(is_no_date, ["soon", "0", "n.d. [1850]", "unknown, before 1850"]))
