"""Cells are trimmed alike, however Arrow holds them."""

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from gbsflow.stages.read.cells import trimmed

CELLS = st.lists(st.none() | st.text("aæ \r\n", max_size=5), max_size=4)


@given(st.lists(CELLS, max_size=3), st.integers(0, 3))
def test_line_ends_are_found_in_any_chunk_or_slice(chunks, start):
    column = pa.chunked_array(chunks, pa.string())[start:]
    cells = [(cell or "").strip() for cell in column.to_pylist()]
    expected = [cell.replace("\r\n", "\n").replace("\r", "\n") or None for cell in cells]
    assert trimmed(column).to_pylist() == expected
    assert trimmed(column.combine_chunks()).to_pylist() == expected
