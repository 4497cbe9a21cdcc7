"""What commands print. Results go to standard output, everything else to standard error."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import typer

from gbsflow.errors import UsageError

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]


def parse_pairs(given: Sequence[str] | None, taker: str) -> dict[str, str]:
    if wrong := [pair for pair in given or () if "=" not in pair]:
        raise UsageError(f'{taker} takes NAME=VALUE, not "{wrong[0]}".')
    return dict(pair.split("=", 1) for pair in given or ())


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, ensure_ascii=False))


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None, grouped: bool = False
) -> None:
    """Print rows as text: markup in a cell is shown, not obeyed. `grouped` writes 1000 as 1,000."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    console = Console()
    if not console.is_terminal:
        console.width = 200
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, column in enumerate(columns):
        numeric = all(type(row[index]) in (int, float, type(None)) for row in rows)
        table.add_column(Text(column), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(_cell(value, grouped)) for value in row))
    if title:
        console.print(Text(title, style="bold"))
    console.print(table)
    console.print()


def print_rows(rows: Sequence[Mapping[str, object]], title: str | None = None) -> None:
    if rows:
        print_table(list(rows[0]), (list(row.values()) for row in rows), title)
    else:
        print("No rows.")


def print_evidence(fields: Iterable[Mapping[str, Any]], note: str) -> None:
    """Print the matcher's evidence for a pair, a field a line."""
    for field in fields:
        left, right = (str(field[side]).replace("\n", " | ") for side in ("left", "right"))
        print(f'    {field["field"]}: "{left}" and "{right}", {field["level"]}, {field["bits"]:+.1f} bits')
    if note:
        print(f"    {note}")


def _cell(value: object, grouped: bool) -> str:
    if grouped and type(value) is int:
        return f"{value:,}"
    if value is None:
        return ""
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False)
    return str(value)
