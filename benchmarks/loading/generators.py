"""Made-up sources. Each fills a folder, and gives the arguments of `gbsflow ingest`. Size 1 is full size."""

import random
from pathlib import Path

import duckdb
import pymarc

Arguments = list[str | Path]

_SYLLABLES = [consonant + vowel for consonant in "bcdfglmnprstu" for vowel in "aeiou"]
_TOKENS_IN_SENTENCE = 20
_SENTENCES_IN_TEXT = 400

_SCHEMA = """\
<domain name="bench" author="gbsflow" version="1">
  <imports><import schema="general"/></imports>
  <entities>
    <entity name="Document"><attribute name="date" datatype="date"/></entity>
  </entities>
</domain>
"""
_HUB = """\
name: hub
schema: wordnet
source: {path: rows.csv}
nodes:
  lemma: {entity: Lemma, key: [value], attributes: {value: lemma}}
  pos: {entity: PartOfSpeech, attributes: {name: pos}}
arcs:
  - {subject: lemma, relationship: hasPos, object: pos}
"""
_DATED = """\
name: dated
schema: bench.gbs
source: {path: rows.csv}
nodes:
  letter: {entity: Document, key: [title], attributes: {title: title, date: written}}
"""


def wordnet(folder: Path, size: float, revision: int = 0) -> Arguments:
    """Latin WordNet's tables in its proportions. Each revision changes one sense in a hundred."""
    lemmas, synsets, fields = (max(2, round(count * size)) for count in (74_800, 107_800, 1_650))
    senses = f"""i AS id, i // 10 % {lemmas} AS lemma, NULL AS period, NULL AS genre, NULL AS notes,
        hash(i, (i % 100 = 0)::INT * {revision}) % {synsets} AS synset"""
    tables = {
        "lemma": (
            74_800,
            """i AS id, i AS uri, 'uerbum' || i AS lemma, ['n', 'v', 'a', 'r'][i % 4 + 1] AS pos,
            i % 2 AS validated, 'n-s---nn2-' AS morpho, 'uerb' || i AS principal_parts""",
        ),
        "phrase": (100, "i AS id, 'sub diuo ' || i AS phrase, 'r' AS pos, 'rp--------' AS morpho"),
        "synset": (
            107_800,
            f"""i AS id, printf('%08d', i) AS "offset", 'n' AS pos, hash(i) % {fields} AS semfield,
            'a meaning, as in "' || md5(i::TEXT) || '", told at the usual length' AS gloss""",
        ),
        "semfield": (
            1_650,
            "i AS id, 'field ' || i AS english, i AS code, nullif(i // 9, i) AS hypers, NULL AS hypons",
        ),
        "literalsense": (741_000, senses),
        "metaphoricsense": (560, senses),
        "metonymicsense": (940, senses),
        # Upstream gives most facts both ways round.
        "semanticrelation": (
            351_700,
            f"""i AS id, ['@', '~', '!', '!'][i % 4 + 1] AS type,
            hash(i // 2, i % 2) % {synsets} AS source, hash(i // 2, 1 - i % 2) % {synsets} AS target""",
        ),
        "lexicalrelation": (
            60_900,
            f"i AS id, '/' AS type, i % {lemmas} AS source, hash(i) % {lemmas} AS target",
        ),
    }
    for name, (rows, columns) in tables.items():
        _write_csv(folder / f"{name}.csv", columns, rows * size)
    return ["latin-wordnet", folder]


def hub(folder: Path, size: float) -> Arguments:
    """A million distinct lemmas that all point at one node."""
    _write_csv(folder / "rows.csv", "'uerbum' || i AS lemma, 'NOUN' AS pos", 1_000_000 * size)
    (folder / "hub.yaml").write_text(_HUB)
    return [folder / "hub.yaml"]


def dated(folder: Path, size: float) -> Arguments:
    """100,000 rows, with days drawn from three centuries."""
    columns = "'letter ' || i AS title, DATE '1700-01-01' + (hash(i) % 109573)::INT AS written"
    _write_csv(folder / "rows.csv", columns, 100_000 * size)
    (folder / "bench.gbs").write_text(_SCHEMA)
    (folder / "dated.yaml").write_text(_DATED)
    return [folder / "dated.yaml"]


def library(folder: Path, size: float) -> Arguments:
    """10,000 MARC 21 records, with about three editions to a work and four works to an author."""
    chance, count = random.Random(0), max(3, round(10_000 * size))
    with (folder / "catalogue.mrc").open("wb") as stream:
        for number in range(count):
            work, year = chance.randrange(count // 3), chance.randrange(1800, 2020)
            record = pymarc.Record(leader="00000nam a2200000 a 4500", force_utf8=True)
            record.add_field(pymarc.Field("001", data=f"b{number}"))
            record.add_field(pymarc.Field("008", data=f"200101s{year}    xx {' ' * 17}eng d"))
            fields = {
                "100": {"a": f"{_word(work // 4).title()}, {_word(work // 4 % 97).title()}"},
                "245": {"a": f"{_word(work).title()} {_word(work % 1009)} {_word(work % 211)}"},
                "260": {"a": _word(number % 50).title(), "b": f"{_word(number % 300)} Press", "c": str(year)},
                "650": {"a": _word(work // 10).title()},
            }
            for tag, values in fields.items():
                subfields = [pymarc.Subfield(*pair) for pair in values.items()]
                record.add_field(pymarc.Field(tag, pymarc.Indicators("1", "0"), subfields))
            stream.write(record.as_marc())
    return ["library", folder]


def latinise(folder: Path, size: float) -> Arguments:
    """A million tokens in LatinISE's vertical format, whose lemmas follow Zipf's law."""
    chance = random.Random(0)
    lemmas = [_word(rank) for rank in range(40_000)]
    with (folder / "corpus.vert").open("w", encoding="utf-8") as stream:
        for text in range(max(1, round(1_000_000 * size / _TOKENS_IN_SENTENCE / _SENTENCES_IN_TEXT))):
            year = 100 + text % 900
            stream.write(
                f'<doc id="B{text}" n="1" author="{_word(text // 3).title()}" title="De {_word(text)}" '
                f'genre="prose" era="Romana" date="{year}" century="cent. {(year + 99) // 100} A. D.">\n'
            )
            for sentence in range(_SENTENCES_IN_TEXT):
                words = (lemmas[int(len(lemmas) ** chance.random()) - 1] for _ in range(_TOKENS_IN_SENTENCE))
                tokens = "".join(f"{word}{chance.choice('smt')}\tN\t{word}\n" for word in words)
                stream.write(f"<s n={sentence + 1}>\n{tokens}</s>\n")
            stream.write("</doc>\n")
    return ["latinise", folder]


def _word(number: int) -> str:
    """A different word for each number, and not one that is a letter away from its neighbours'."""
    base = len(_SYLLABLES)
    scattered = (number + 1) * 7_368_787 % base**4
    return "".join(_SYLLABLES[scattered // base**place % base] for place in range(4))


def _write_csv(path: Path, columns: str, rows: float) -> None:
    with duckdb.connect() as db:
        db.sql(f"SELECT {columns} FROM range({max(2, round(rows))}) AS t(i)").write_csv(str(path))
