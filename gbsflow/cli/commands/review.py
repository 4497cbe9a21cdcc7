"""`gbsflow conflicts` and `gbsflow review`."""

import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated

import typer

import gbsflow
from gbsflow.cli.commands.correct import Who
from gbsflow.cli.output import JsonFlag, print_evidence, print_json
from gbsflow.cli.summaries import print_summary

if TYPE_CHECKING:
    from gbsflow.services.curation import UncertainPair

_ANSWERS = {
    "y": "same",
    "yes": "same",
    "same": "same",
    "n": "different",
    "no": "different",
    "different": "different",
}


def register(app: typer.Typer) -> None:
    app.command()(conflicts)
    app.command()(review)


def conflicts(
    entity: Annotated[str | None, typer.Argument(help="Only the nodes of this entity.")] = None,
    dataset: Annotated[str | None, typer.Option(help="Only the conflicts that involve this dataset.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the values on which sources disagree, with the winner and the reason."""
    found = gbsflow.conflicts(entity, dataset=dataset)
    if as_json:
        print_json([each.model_dump(mode="json") for each in found])
        return
    for each in found:
        print(f'{each.entity} "{each.node}": {each.attribute} is "{each.winner}" ({each.reason})')
        for value in each.values:
            print(f'  {"wins " if value.won else "loses"}  "{value.value}"  {value.dataset}: {value.where}')
    if not found:
        print("No sources disagree.")


def review(
    only_list: Annotated[bool, typer.Option("--list", help="Show the queue, and ask nothing.")] = False,
    who: Who = "",
    as_json: JsonFlag = False,
) -> None:
    """Decide, pair by pair, whether uncertain nodes are one thing. Each answer becomes a correction."""
    queue = gbsflow.review()
    if as_json:
        print_json(queue.model_dump(mode="json"))
        return
    for problem in queue.corrections:
        print(problem)
    if not queue.pairs:
        print("No pair of nodes waits for a review.")
    elif only_list:
        for number, pair in enumerate(queue.pairs, 1):
            _print_pair(pair, number, len(queue.pairs))
    elif answers := list(_ask(queue.pairs)):
        from gbsflow.services.curation import record_answers
        from gbsflow.services.default_project import default_project

        print_summary(record_answers(default_project().context, answers, who))


def _print_pair(pair: "UncertainPair", number: int, total: int) -> None:
    print(f"\n{number} of {total}, score {pair.score:.3f}: {pair.entity}  {pair.left}  and  {pair.right}")
    print_evidence(pair.fields, pair.note)


def _ask(pairs: Sequence["UncertainPair"]) -> Iterator[tuple["UncertainPair", str]]:
    """Yield each answer. Quitting, Ctrl-C or the end of the input keeps the answers so far.

    Once a node is merged, its other pairs are left for the next review, which weighs them afresh.
    """
    merged: set[str] = set()
    for number, pair in enumerate(pairs, 1):
        if merged & {pair.left, pair.right}:
            continue
        _print_pair(pair, number, len(pairs))
        if (answer := _read_answer()) is None:
            return
        if answer == "same":
            merged |= {pair.left, pair.right}
        if answer:
            yield pair, answer


def _read_answer() -> str | None:
    """Return "same", "different", "" to skip the pair, or None to quit."""
    while True:
        try:
            typed = input("One thing? [y]es, [n]o, [s]kip or [q]uit: ").strip().lower()
        except (EOFError, KeyboardInterrupt):
            typed = "q"
        if not sys.stdin.isatty():
            print(typed)
        if typed in ("q", "quit"):
            return None
        if typed in (*_ANSWERS, "", "s", "skip"):
            return _ANSWERS.get(typed, "")
