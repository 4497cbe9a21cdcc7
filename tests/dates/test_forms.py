"""Each way of writing a date, and what it means."""

import pytest

from gbsflow.dates import DateError, HistoricalDate, Point, read_date, read_dates

FORMS = {
    "1997": ["1997", " 1997 ", "1997.0", "[1997]", "1997.", "AD 1997", "1997 C.E.", "MCMXCVII", "1997-XX-XX"],
    "1997-03": ["1997-03", "1997/03", "03/1997", "March 1997", "Mar. 1997", "1997-03-00", "1997 March"],
    "1997-03-14": [
        *("1997-03-14", "1997/3/14", "19970314", "14/03/1997", "3/14/1997", "14.3.1997", "14-Mar-1997"),
        *(
            "1997, 14 marzo",
            "14 March 1997",
            "March 14th, 1997",
            "Friday, the 14th of March 1997",
            "14. März 1997",
        ),
        *("1997-03-14T23:59:00-08:00", "1997-03-14 00:00:00", "1997-03-14+01:00", "+1997-03-14T00:00:00Z"),
        *("Fri, 14 Mar 1997 10:00:00 GMT", "3/14/1997 1:05 PM", "19970314T101500Z", "14 marzo 1997"),
    ],
    "44 BC": ["44 BC", "44B.C.", "44 B. C.", "44 BCE", "-44", "−44", "-0043", "44 a.C.", "44-B.C.", "BC 44"],
    "15 March 44 BC": [
        "March 15, 44 B.C.",
        "-0043-03-15",
        "-44/03/15",
        "15/03/44 BC",
        "-0043-03-15T00:00:00Z",
    ],
    "1 March 1 BC": ["0000-03-01"],
    "170001 BC": ["Y-170000"],
    "1500-02-29": ["29 February 1500"],
    "1st century BC": [
        "cent. 1 B. C.",
        "cent.01B.C.",
        "first century BCE",
        "100-1 BC",
        "-100 to -1",
        "I sec. a.C.",
    ],
    "12th century AD": [
        "12th cent.",
        "saec. XII",
        "s. xii",
        "XII s.",
        "XIIe siècle",
        "12. Jh.",
        "1101-1200",
        "12th c.",
    ],
    "2nd century AD to 3rd century AD": ["02-03 cent.", "cent. 2-3 A. D.", "2nd/3rd century", "s. II-III"],
    "3rd century BC to 1st century BC": ["cent. 3-1 B. C.", "3rd to 1st centuries BC"],
    "1st century BC to 1st century AD": ["cent. 1 B. C.-1 A. D."],
    "11th century AD to 20th century AD": ["2nd millennium"],
    "AD 151 to AD 200": ["second half of the 2nd century"],
    "100 BC to 76 BC": ["first quarter of the 1st century BC"],
    "1890s": ["1890s", "the 1890's", "189X", "[189-]", "189u", "1890-1899", "1890–99"],
    "40s BC": ["40s BC", "49-40 BC"],
    "1900 to 1999": ["19--", "19XX", "19uu"],
    "1851 to 1858": ["1851-58", "1851/1858", "1851 - 1858", "from 1851 to 1858", "(1851-1858)", "1851..1858"],
    "1901 to 1902": ["[1901-02]", "1901–02", "1901-2"],
    "70 BC to 19 BC": ["70-19 B. C.", "70 BC - 19 BC", "-70/-19", "-0069/-0018", "v70-v19", "-70--19"],
    "4 BC to AD 65": ["4 B. C.-65 A. D.", "4 BC-65", "4 BCE – 65 CE", "-4 to 65"],
    "1526 to 1699": ["[1526-16--]"],
    "2004-06 to 2006-08": ["2004-06/2006-08", "June 2004 - August 2006"],
    "2004-06 to 2006": ["2004-06/2006"],
    "1894-03 to 1894-04": ["March-April 1894", "1894 Mar.-Apr."],
    "1894-03-13 to 1894-03-15": [
        "1894 March 13-15",
        "13.-15.3.1894",
        "13-15 March 1894",
        "March 13-15, 1894",
        "13/03/1894 - 15/03/1894",
    ],
}


@pytest.mark.parametrize(("name", "texts"), FORMS.items(), ids=list(FORMS))
def test_spellings_of_one_time_share_a_name(name: str, texts: list[str]) -> None:
    assert {text: (read_date(text).name, read_date(text).qualifier) for text in texts} == dict.fromkeys(
        texts, (name, None)
    )


@pytest.mark.parametrize(
    ("text", "name", "qualifier"),
    [
        ("213ca.", "213", "circa"),
        ("c. 1987", "1987", "circa"),
        ("c1450", "1450", "circa"),
        ("c1987", "1987", "copyright"),
        ("©1987", "1987", "copyright"),
        ("1984, c1983.", "1984", None),
        ("1847 [i.e. 1848]", "1848", None),
        ("Shōwa 62 [1987]-", "1987", "TPQ"),
        ("121(TPQ)", "121", "TPQ"),
        ("not before 1460", "1460", "TPQ"),
        ("not after 1460", "1460", "TAQ"),
        ("945-", "945", "TPQ"),
        ("1985/..", "1985", "TPQ"),
        ("../1985-04", "1985-04", "TAQ"),
        ("-approximately 621", "621", "circa, TAQ"),
        ("1397(postmortem)", "1397", "posthumous"),
        ("[19--?]", "1900 to 1999", "uncertain"),
        ("1800s", "1800 to 1899", "uncertain"),
        ("[between 16-- and 18--]", "1600 to 1899", "uncertain"),
        ("1050-1081/85", "1050 to 1085", "uncertain"),
        ("43 B. C.-17/18 A. D.", "43 BC to AD 18", "uncertain"),
        ("1499 or 500-1587 or 8.", "1499 to 1588", "uncertain"),
        ("ca. 254-184 B. C.", "254 BC to 184 BC", "circa"),
        ("333ca.-392(TPQ)", "AD 333 to AD 392", "circa, TPQ"),
        ("ca. cent.5", "5th century AD", "circa"),
        ("late 5th century BC", "434 BC to 401 BC", "late"),
        ("mid-19th century", "1834 to 1866", "mid"),
        ("s. xii ex.", "1167 to 1200", "late"),
        ("fl. 1769-1825.", "1769 to 1825", "floruit"),
        ("2004-06-11%", "2004-06-11", "circa, uncertain"),
        ("?2004-06-~11", "2004-06-11", "circa, uncertain"),
        ("1984-21", "1984", "spring"),
        ("[1667,1668,1670..1672]", "1667 to 1672", "uncertain"),
    ],
)
def test_qualifiers_stay_beside_the_time(text: str, name: str, qualifier: str | None) -> None:
    date = read_date(text)
    assert (date.name, date.qualifier) == (name, qualifier)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "n.d.",
            "soon",
            "0",
            "0000",
            "0000-00-00",
            "0 BC",
            "-44 BC",
            "cent. 0",
            "XII",
            "mix",
            "MM",
            "C19",
        ),
        *("1900-02-29", "2020-13-01", "1997-13", "2020-01-01T25:00:00", "32 May 1900", "43831", "1997.7"),
        *("1/5/20", "Jan-20", "15 March 44", "90s", "3/4", "1990-1980", "106-43", "70 BC-19", "19-70 BC"),
        *("not 1850", "1850 BP", "1850<", "1850~1860", "c.-44", "19 c.", "1?97", "185²", "1847 [i.e. 48]"),
        *("14 June 1731/2", "-05120304", "14 - March 1894", "1850 or", "1850, in error", "before after 1850"),
        *(
            "1920-21",
            "-1956.",
            "192 -1931",
            "1983, 1973",
            "1990-1995-2000",
            "1999-2000-01",
            "carmina 1",
            "1-" * 500,
        ),
    ],
)
def test_what_cannot_be_read_is_reported(text: str) -> None:
    with pytest.raises(DateError, match="is not a date"):
        read_date(text)


def test_the_error_is_a_sentence() -> None:
    assert str(read_dates(["31/02/1894"])["31/02/1894"]) == '"31/02/1894" is not a date.'


@pytest.mark.parametrize(("witness", "name"), [("25/12/1894", "1894-04-03"), ("12/25/1894", "1894-03-04")])
def test_a_column_settles_its_order(witness: str, name: str) -> None:
    dates = read_dates(["03/04/1894", witness])
    assert dates == {"03/04/1894": read_date(name), witness: HistoricalDate(Point(1894, 12, 25))}


@pytest.mark.parametrize("others", [[], ["05/05/1894", "31/02/1894"], ["25/12/1894", "12/25/1894"]])
def test_an_unsettled_order_names_the_option(others: list[str]) -> None:
    error = read_dates(["03/04/1894", *others])["03/04/1894"]
    assert isinstance(error, DateError)
    assert "date_order: dmy" in str(error)


def test_a_given_order_is_not_overruled() -> None:
    assert read_date("03/04/1894", "mdy").name == "1894-03-04"
    with pytest.raises(DateError, match="date_order: mdy"):
        read_date("25/12/1894", "mdy")
