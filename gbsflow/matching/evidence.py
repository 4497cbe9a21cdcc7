"""The reasons for a verdict, as JSON and as a line for people."""

import json
from collections.abc import Sequence

from gbsflow.matching.kinds import Layout
from gbsflow.matching.levels import Level
from gbsflow.matching.records import Records

# Longer values are cut, since the evidence is for reading.
_LONGEST = 120
_LABELS = [level.label for level in Level]


def write_evidence(
    records: Records,
    layouts: Sequence[Layout],
    rows: tuple[int, int],
    levels: Sequence[int],
    bits: Sequence[float],
    note: str,
) -> str:
    """Return the JSON for two rows of `records`, with the fields that were compared, strongest first."""
    fields = [
        {
            "field": layout.name,
            "left": _show(records, layout, rows[0]),
            "right": _show(records, layout, rows[1]),
            "level": _LABELS[level],
            "bits": round(worth, 1) + 0.0,
        }
        for layout, level, worth in sorted(zip(layouts, levels, bits, strict=True), key=lambda f: -f[2])
        if level != Level.MISSING
    ]
    return json.dumps({"fields": fields, "note": note}, ensure_ascii=False)


def describe_evidence(evidence: str) -> str:
    """Return the evidence of a verdict as one readable line."""
    parsed = json.loads(evidence)
    parts = []
    for field in parsed["fields"]:
        values = f'"{field["left"]}"'
        if field["left"] != field["right"]:
            values += f' and "{field["right"]}"'
        parts.append(f"{field['field']}: {values}, {field['level']} ({field['bits']:+.1f})")
    line = ". ".join(filter(None, ["; ".join(parts), parsed["note"]]))
    return " | ".join(line.splitlines())


def _show(records: Records, layout: Layout, row: int) -> str:
    text = ", ".join([records.columns[name][row] or "" for name in layout.columns])
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."
