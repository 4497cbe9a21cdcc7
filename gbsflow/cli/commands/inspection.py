"""`gbsflow why` and `gbsflow audit`."""

import json
from typing import Annotated

import typer

import gbsflow
from gbsflow.cli.output import JsonFlag, parse_pairs, print_evidence, print_json
from gbsflow.cli.summaries import print_summary


def register(app: typer.Typer) -> None:
    app.command()(why)
    app.command()(audit)


def why(
    what: Annotated[
        str,
        typer.Argument(metavar="ENTITY_OR_CYPHER", help="An entity, or a query that returns nodes or arcs."),
    ],
    values: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME=VALUE]...", help="Attributes that the node must have."),
    ] = None,
    arcs: Annotated[bool, typer.Option("--arcs", help="Explain the node's arcs too.")] = False,
    limit: Annotated[int, typer.Option(min=1, help="At most this many nodes and arcs.")] = 20,
    as_json: JsonFlag = False,
) -> None:
    """Say which dataset, run, file and line a node or arc came from."""
    found = gbsflow.why(what, parse_pairs(values, "why"), arcs=arcs, limit=limit)
    if as_json:
        print_json([each.model_dump(mode="json") for each in found])
        return
    for each in found:
        print(each.caption)
        for claim in each.claims:
            print(f"  {claim.dataset}, run {claim.run}: {claim.where}")
            if claim.properties:
                print(f"    {json.dumps(claim.properties, ensure_ascii=False)}")
        for merge in each.merges:
            score = "" if merge.score is None else f", score {merge.score:.3f}"
            print(f"  merged by a {merge.method}{score}: {merge.left}  =  {merge.right}")
            print_evidence(merge.fields, merge.note)
        if each.note:
            print(f"  {each.note}")
    if len(found) == limit:
        print(f"These are the first {limit}. --limit shows more.")


def audit(
    repair: Annotated[
        bool, typer.Option("--repair", help="Write what the datasets assert over what differs.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Compare the graph with what the datasets assert, and with their schemas."""
    found = gbsflow.audit(repair=repair)
    if as_json:
        print_json(found.model_dump(mode="json"))
    else:
        for finding in [*found.differences, *found.violations, *found.conflicts]:
            print(finding)
        if found.repair:
            print_summary(found.repair)
        elif found.differences:
            print("`gbsflow audit --repair` writes what the datasets assert.")
        if found.ok:
            print("The graph holds what the datasets assert, and obeys their schemas.")
    if not found.ok:
        raise typer.Exit(1)
