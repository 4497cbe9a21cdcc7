"""Scores the gathering of records into works against BIB-R.

python benchmarks/library_works.py FOLDER, where FOLDER has catalogue.xml, catalogue-works.csv and t42/.
"""

import sys
from pathlib import Path

import pymarc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import bib_r
from support.catalogues import marcxml, read_bytes


def baseline(records: list[pymarc.Record]) -> dict[str, str]:
    """First author plus first uniform title, else title proper, without case or a first article."""
    keys = {}
    for record in records:
        author, *_ = [field.get("a") for field in record.get_fields("100")] or [""]
        title, *_ = [field.get("a") or "" for tag in ("240", "245") for field in record.get_fields(tag)]
        first, _, rest = title.lower().partition(" ")
        keys[record["001"].value()] = f"{author}/{rest if first in ('le', 'la', 'les') else title.lower()}"
    return keys


def main(folder: Path) -> None:
    gold, whole = bib_r.gold_works(folder), pymarc.parse_xml_to_array(str(folder / "catalogue.xml"))
    print("| fault in a fifth of the records | precision | recall | baseline precision | baseline recall |")
    print("|---|---|---|---|---|")
    for fault, records in {
        "none": whole,
        **{name: bib_r.spoilt(whole, name) for name in bib_r.FAULTS},
    }.items():
        groupings = read_bytes(marcxml(*records)).work_of, baseline(records)
        scores = [f"{score:.3f}" for found in groupings for score in bib_r.precision_and_recall(found, gold)]
        print("|", " | ".join([fault, *scores]), "|")
    patterns = bib_r.patterns(folder)
    print(f"\n{bib_r.pattern_table(patterns)}\n")
    print(f"MARC21 and UNIMARC agree in {sum(one.agreed for one in patterns.values())} of {len(patterns)}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
