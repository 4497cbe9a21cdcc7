"""Lists the merges and splits between two states, for a run's summary."""

import csv
from collections import Counter, defaultdict
from pathlib import Path

from gbsflow.claims.model import CORRECTIONS, POSITION_BITS, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.summary import EXAMPLES, Finding
from gbsflow.common.spreadsheet import as_text
from gbsflow.common.sql import Database, literal
from gbsflow.reconcile.compose import open_state
from gbsflow.source import Origin

_JOINING = {"merges": " = ", "splits": " ≠ "}


def report_merges(
    db: Database, state_folder: StateFolder, old: State, new: State, path: Path
) -> list[Finding]:
    """Write each merge and split to the CSV file `path`, a row for each member, and summarise them.

    A merge is a node of the new state whose members were not all one node before. A split is a node of the
    old state whose remaining members are no longer one.

    Makes: the tables of `open_state` for both states.
    """
    for name, state in (("old", old), ("new", new)):
        open_state(db, name, state_folder, state)
    rows = db.execute(
        f"""
        WITH members AS (
            SELECT id, coalesce(before.canonical, id) AS old_node, coalesce(after.canonical, id) AS new_node,
                   entity || ' ' || quoted(caption(props)) AS caption, dataset, place
            FROM new_claimed_nodes
            LEFT JOIN old_aliases AS before ON before.alias = id
            LEFT JOIN new_aliases AS after ON after.alias = id
            WHERE dataset <> {literal(CORRECTIONS)}
              AND id IN (SELECT unnest([alias, canonical]) FROM (FROM old_aliases UNION FROM new_aliases))
            QUALIFY row_number() OVER (PARTITION BY id ORDER BY rank) = 1),
        changes AS (
            SELECT 'merges' AS kind, new_node AS node, * FROM members
            QUALIFY count(DISTINCT old_node) OVER (PARTITION BY new_node) > 1
            UNION ALL
            SELECT 'splits', old_node, * FROM members
            QUALIFY count(DISTINCT new_node) OVER (PARTITION BY old_node) > 1)
        SELECT kind, node, caption, changes.dataset, file, sheet, unit, place % {1 << POSITION_BITS}
        FROM changes JOIN new_claimed_origins AS origins
             ON origins.dataset = changes.dataset AND origin = place >> {POSITION_BITS}
        ORDER BY kind, min(caption) OVER (PARTITION BY kind, node), node, changes.dataset, place
        """
    ).fetchall()
    if not rows:
        return []
    counts, numbers = Counter[str](), dict[tuple[str, int], int]()
    examples: defaultdict[str, defaultdict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["change", "number", "node", "dataset", "position"])
        for kind, node, caption, dataset, *origin, position in rows:
            if (kind, node) not in numbers:
                counts[kind] += 1
                numbers[kind, node] = counts[kind]
            where = Origin(*origin).at(position)
            writer.writerow(map(as_text, [kind.removesuffix("s"), counts[kind], caption, dataset, where]))
            if counts[kind] <= EXAMPLES:
                examples[kind][node].append(f"{caption} ({where})")
    return [
        Finding(
            kind=kind,
            count=count,
            examples=[_JOINING[kind].join(each[:4]) for each in examples[kind].values()],
        )
        for kind, count in counts.items()
    ]
