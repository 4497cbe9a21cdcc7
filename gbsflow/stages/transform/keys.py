"""Clears the text of keys of odd spaces and invisible characters, so that keys which look alike are equal."""

from gbsflow.common.invisible import KEY_REPLACEMENTS
from gbsflow.common.sql import literal
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Rows
from gbsflow.stages.transform.values import Text


def cleared(text: str) -> str:
    """An expression for a text as a key."""
    for pattern, replacement in KEY_REPLACEMENTS:
        text = f"regexp_replace({text}, {literal(pattern)}, {literal(replacement)}, 'g')"
    return f"nullif(nfc_normalize({text}), '')"


def as_key(rows: Rows, query: Query, text: Text) -> Text:
    """Add a text as a key to `query`. A cell of only invisible characters is empty."""
    if not rows.may_have_invisibles():
        return text
    key = query.column(cleared(text.sql))
    return Text(
        key, text.given and f"({text.given} AND ({text.sql} IS NULL OR {key} IS NOT NULL))", text.column
    )


def warn_of_lists(rows: Rows, query: Query, text: Text, attribute: str) -> None:
    """Warn if a key has several lines, as a list in JSON or a repeated element in XML has.

    Reads: the rows of `query`.
    """
    if not any(table.multiline & table.read.keys() for table in rows.tables):
        return
    found = f"SELECT min(place), count(DISTINCT place) FROM {query.sql()} WHERE contains({text.sql}, chr(10))"
    place, count = rows.bench.db.execute(found).fetchall()[0]
    if count:
        problem = (
            f"The cell holds a list or several lines, which became one {attribute}. "
            'To make a node of each item, give the value `split: "\\n"`.'
        )
        where = f'{rows.bench.staged.at(place)}, column "{text.column}"'
        rows.bench.staged.notices.setdefault(problem, (where, count))
