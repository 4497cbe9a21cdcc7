"""`gbsflow senses`."""

import logging
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gbsflow.cli.output import JsonFlag, print_json, print_table

if TYPE_CHECKING:
    from gbsflow.contrib.latin.model import Ancestor, SenseHistory, Tally

# Rarer occupations are those of one or two authors. The JSON has them all.
_OCCUPATIONS = 15


def register(app: typer.Typer) -> None:
    app.command("senses")(show_senses)


def show_senses(
    lemma: Annotated[str, typer.Argument(help="An annotated Latin lemma, such as beatus.")],
    min_grade: Annotated[
        int, typer.Option(min=1, max=4, help="The lowest grade that attests a sense; 4 is identical.")
    ] = 4,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also draw a chart, as .png, .svg or .pdf.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a Latin word's senses by century and by the authors' occupations."""
    from gbsflow.contrib.latin.history import senses

    history = senses(lemma, min_grade=min_grade)
    if plot:
        from gbsflow.contrib.latin.chart import plot_senses

        plot_senses(history, plot)
        logging.getLogger(__name__).info("Wrote %s.", plot)
    if as_json:
        print_json(history.model_dump())
    else:
        _print_history(history)


def _print_history(history: "SenseHistory") -> None:
    firsts = []
    for sense in history.senses:
        first = sense.first
        where = ", ".join(filter(None, (first.author, first.title, first.date))) if first else None
        firsts.append((sense.description, sense.sentences, where, first.reference if first else None))
    title = f"Senses of {history.lemma}, in sentences graded {history.min_grade} or more"
    print_table(
        ("sense", "sentences", "first attested", "reference"), firsts, title.replace("4 or more", "4")
    )
    _print_tallies("era", history.by_era)
    _print_tallies("century", history.by_century)
    occupations = history.occupation_groups()
    _print_tallies("occupation", occupations[:_OCCUPATIONS], len(occupations))
    if not history.by_century:
        print("No sentence has that grade.\n")
    elif not occupations:
        print("No occupations are known. They come with wikidata-authors and latin-links.\n")
    _print_synsets(history)


def _print_tallies(group: str, tallies: Sequence["Tally"], total: int = 0) -> None:
    if tallies:
        senses = [textwrap.shorten(sense, 24, placeholder="…") for sense in tallies[0].senses]
        rows = [
            (tally.name, tally.sentences, *(n or None for n in tally.senses.values())) for tally in tallies
        ]
        some = f" (the commonest {len(tallies)} of {total})" if total > len(tallies) else ""
        print_table((group, "sentences", *senses), rows, f"By {group}{some}")


def _print_synsets(history: "SenseHistory") -> None:
    rows = [
        (
            textwrap.shorten(sense.description, 30, placeholder="…"),
            synset.name or synset.code,
            ", ".join(older.code for older in synset.latin_wordnet),
            _gloss(synset.latin_wordnet[0].gloss) if synset.latin_wordnet else None,
        )
        for sense in history.senses
        for synset in sense.synsets
    ]
    if not rows:
        print("No synsets are linked. They come with latin-links.")
        return
    print_table(("sense", "synset", "Latin WordNet", "gloss"), rows, "Synsets")
    found = [history.common_ancestor, *(sense.common_ancestor for sense in history.senses)]
    if ancestors := [_ancestor_row(ancestor) for ancestor in found if ancestor]:
        print_table(
            ("of the senses", "Latin WordNet", "steps", "gloss"), ancestors, "Nearest common ancestors"
        )
    else:
        print("These synsets have no common ancestor: only nouns and verbs have hypernyms, under many roots.")


def _ancestor_row(ancestor: "Ancestor") -> tuple[object, ...]:
    senses = "; ".join(textwrap.shorten(sense, 30, placeholder="…") for sense in ancestor.senses)
    return senses, ancestor.synset.code, ancestor.steps, _gloss(ancestor.synset.gloss)


def _gloss(gloss: str | None) -> str:
    """The definition without the examples, which follow in quotation marks."""
    return textwrap.shorten((gloss or "").partition('"')[0].rstrip(";: "), 70, placeholder="…")
