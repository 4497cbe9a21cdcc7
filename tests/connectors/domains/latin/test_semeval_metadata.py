from dataclasses import astuple

import pytest

from gbsflow.connectors.domains.latin.authors import author_entity, author_name
from gbsflow.connectors.domains.latin.semeval.metadata import read_metadata

CENTURY = "cent. 2 A. D."


@pytest.mark.parametrize(
    ("cell", "fields"),
    [
        (
            f"Rufus, Gaius,De vino, oleo et melle=,150ca.,{CENTURY},prose,Romana",
            ("Rufus, Gaius", "De vino, oleo et melle", "150ca.", CENTURY, "prose", "Romana"),
        ),
        (f"Rufus,odae 2,150,{CENTURY},Romana", ("Rufus", "odae 2", "150", CENTURY, None, "Romana")),
        (f"Rufus,odae 2,{CENTURY},poetry,Romana", ("Rufus", "odae 2", CENTURY, CENTURY, "poetry", "Romana")),
        (f"Rufus,{CENTURY},Romana", ("Rufus", None, CENTURY, CENTURY, None, "Romana")),
        (f"Rufus,odae,{CENTURY}, {CENTURY},poetry", ("Rufus", "odae", CENTURY, CENTURY, "poetry", None)),
        (f"Rufus,odae,,{CENTURY},,", ("Rufus", "odae", CENTURY, CENTURY, None, None)),
        ("Rufus,odae,150A.D.,poetry,Romana", ("Rufus", "odae", "150A.D.", None, "poetry", "Romana")),
        ("Rufus,odae,soon,saec. II,poetry,Romana", ("Rufus", "odae", "soon", "saec. II", "poetry", "Romana")),
        (f"Laus Rufi,Laus Rufi,150,{CENTURY},,", (None, "Laus Rufi", "150", CENTURY, None, None)),
        ("Rufus,odae", ("Rufus", "odae", None, None, None, None)),
        ("Rufus", ("Rufus", None, None, None, None, None)),
    ],
)
def test_fields_are_found_whichever_are_missing(cell, fields):
    assert astuple(read_metadata(cell)) == fields


@pytest.mark.parametrize(
    "name",
    [
        "[Anonymous]",
        "Anon.",
        "Auctor incertus (Rufus?)",
        "No Author",
        "Various Authors",
        "laus vini",
        "?",
        "",
    ],
)
def test_the_anonymous_are_nobody(name):
    assert author_name(name) is None


def test_names_are_mended():
    assert author_name("Reneacute; d''Anjou ") == "René d'Anjou"
    assert author_name("pseudo Rufus") == "pseudo Rufus"
    assert [author_entity(name) for name in ("Concilium Tridentinum", "Varius")] == ["Organization", "Person"]
