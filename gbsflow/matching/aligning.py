"""Finds which columns of two tables say the same, although their headers differ."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import product
from statistics import fmean

import pyarrow as pa
import pyarrow.compute as pc

from gbsflow.matching.kinds import HEADER_SEPARATOR, find_kind, find_role, is_name_part
from gbsflow.names.normalise import personal_name, plain_text

# Enough cells to tell a column's kind, and enough pairs of rows to tell whether two columns agree.
_SAMPLE = 300
# The words of so many of a column's values stand for all of them.
_VOCABULARY_VALUES = 20_000


class _Side:
    """One table, and those of its columns that have no partner yet."""

    def __init__(self, columns: Mapping[str, pa.Array]) -> None:
        self.free = {name: columns[name] for name in sorted(columns) if columns[name].drop_null()}
        self.samples = {name: _spread(cells, _SAMPLE) for name, cells in self.free.items()}

    def find_texts(self) -> list[str]:
        return [name for name in self.free if find_kind(name, self.samples[name]).kind == "text"]

    def find_parts(self) -> list[str]:
        return [name for name in self.free if is_name_part(name)]

    def join_parts(self) -> None:
        """Replace the columns that hold the parts of a name by one with the whole name."""
        if len(parts := self.find_parts()) > 1:
            cells = [self.free.pop(name).fill_null("") for name in parts]
            whole = pc.utf8_trim_whitespace(pc.binary_join_element_wise(*cells, " "))
            self.free["full name"], self.samples["full name"] = whole, _spread(whole, _SAMPLE)


def align_columns(
    left: Mapping[str, pa.Array], right: Mapping[str, pa.Array]
) -> dict[str, tuple[pa.Array | None, pa.Array | None]]:
    """Pair the text columns of two tables: by header, then by role, then by their values.

    Returns:
        The left and the right cells under each heading. A column without a partner has None on one side.
    """
    one, other = _Side(left), _Side(right)
    aligned: dict[str, tuple[pa.Array | None, pa.Array | None]] = {}

    def add(heading: str, cells: tuple[pa.Array | None, pa.Array | None]) -> None:
        while heading in aligned:
            heading += "'"
        aligned[heading] = cells

    def pair(a: str, b: str) -> None:
        if a in one.free and b in other.free:
            heading = a if _fold(a) == _fold(b) else f"{a}{HEADER_SEPARATOR}{b}"
            add(heading, (one.free.pop(a), other.free.pop(b)))

    if (len(one.find_parts()) > 1) != (len(other.find_parts()) > 1):
        # Beside a surname, "name" is the given name, so neither table has the whole.
        for side, opposite in ((one, other), (other, one)):
            if not opposite.find_parts():
                side.join_parts()
    for a, b in sorted(product(one.free, other.free), key=lambda names: names[0] != names[1]):
        if _fold(a) == _fold(b):
            pair(a, b)
    roles = [{find_role(name, side.samples[name]): name for name in side.free} for side in (one, other)]
    for role in sorted((roles[0].keys() & roles[1].keys()) - {""}):
        pair(roles[0][role], roles[1][role])
    if one.free and other.free:
        for a, b in _pair_by_values(one, other, [cells for cells in aligned.values() if None not in cells]):
            pair(a, b)
    for name, cells in one.free.items():
        add(name, (cells, None))
    for name, cells in other.free.items():
        add(name, (None, cells))
    return aligned


def _fold(header: str) -> str:
    return plain_text(header).replace(" ", "") or header


def _spread(cells: pa.Array, count: int) -> list[str]:
    """Return some of a column's distinct values, whatever the order of its rows."""
    values = cells.drop_null().unique().sort()
    return [value for value in values[:: max(1, len(values) // count)].to_pylist() if value]


def _pair_by_values(
    one: _Side, other: _Side, paired: list[tuple[pa.Array, pa.Array]]
) -> Iterator[tuple[str, str]]:
    """Yield pairs of free columns, the best first, that agree on the rows that clearly describe one thing."""
    texts = list(product(one.find_texts(), other.find_texts()))
    closest = max(
        texts, key=lambda pair: _count_common_words(one.free[pair[0]], other.free[pair[1]]), default=None
    )
    keys = paired + ([(one.free[closest[0]], other.free[closest[1]])] if closest else [])
    worded = [key for key in keys if find_kind("", _spread(key[0], _SAMPLE) or [""]).kind in ("text", "code")]
    anchors = max((_find_anchors(*key) for key in worded), key=len, default=[])
    anchors = anchors[:: max(1, len(anchors) // _SAMPLE)]
    words = [
        {name: _words_at(cells, [rows[end] for rows in anchors]) for name, cells in side.free.items()}
        for end, side in enumerate((one, other))
    ]
    agreements = {(a, b): _measure_agreement(words[0][a], words[1][b]) for a, b in product(*words)}
    yield from sorted((pair for pair in agreements if agreements[pair] >= 0.5), key=lambda p: -agreements[p])
    if closest and not any(find_kind("", _spread(key[0], _SAMPLE)).kind == "text" for key in paired):
        yield closest


def _count_common_words(one: pa.Array, other: pa.Array) -> int:
    these, those = (
        set(plain_text(" ".join(_spread(cells, _VOCABULARY_VALUES))).split()) for cells in (one, other)
    )
    return sum(not word.isdigit() for word in these & those)


def _find_anchors(one: pa.Array, other: pa.Array) -> list[tuple[int, int]]:
    """Return the pairs of rows with a value that each of the two columns has once."""
    rows = []
    for cells in (one, other):
        keys = [personal_name(cell or "") for cell in cells.to_pylist()]
        counts = Counter(keys)
        rows.append({key: row for row, key in enumerate(keys) if key and counts[key] == 1})
    return [(rows[0][key], rows[1][key]) for key in sorted(rows[0].keys() & rows[1].keys())]


def _words_at(cells: pa.Array, rows: list[int]) -> list[set[str]]:
    return [
        set(plain_text(cell or "").split()) for cell in cells.take(pa.array(rows, pa.int64())).to_pylist()
    ]


def _measure_agreement(one: list[set[str]], other: list[set[str]]) -> float:
    """Return the mean share of common words. One cell within the other counts for more than a half."""
    shares = [
        (len(a & b) / min(len(a), len(b)) * 2 + len(a & b) / len(a | b)) / 3
        for a, b in zip(one, other, strict=True)
        if a and b
    ]
    return fmean(shares) if shares else 0
