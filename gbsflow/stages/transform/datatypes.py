"""Reads text as a GBS datatype, in SQL. Text that cannot be read is a violation, and is never guessed."""

from gbsflow.common.scalars import DECIMAL_COMMA, EITHER_WAY
from gbsflow.common.sql import Database, listed, literal
from gbsflow.gbs import Attribute
from gbsflow.mapping.meaning import FALSE, TRUE
from gbsflow.mapping.model import DecimalMark
from gbsflow.stages.transform.query import Query
from gbsflow.stages.transform.rows import Workbench
from gbsflow.stages.transform.values import Text

_SPACES = "[ '\u00a0\u202f\u2009\u2019]"
_TYPED = "-?[0-9]+([.][0-9]+)?([eE][+-]?[0-9]+)?"
_ASK = ' can be read in two ways. Set decimal: "." or decimal: "," under source in the mapping.'
_FIX = " Correct it, or give the column `missing`, `pattern` or `values` in the mapping."
_ROUNDED = " is not an integer, and may have lost digits. Keep such numbers as text in the source."


def read_as_datatype(
    bench: Workbench, query: Query, text: Text, attribute: Attribute, mark: DecimalMark | None
) -> str:
    """An expression for the attribute's value, NULL where it is empty or unreadable."""

    def refuse(fails: str, kind: str, why: str) -> None:
        query.check(fails, kind, text.column, f"quoted({text.sql}) || {literal(why)}")

    if attribute.datatype == "boolean":
        cases = f"WHEN lower({text.sql}) IN {TRUE} THEN true WHEN lower({text.sql}) IN {FALSE} THEN false"
        value = query.column(f"CASE {cases} END")
        refuse(
            f"{text.sql} IS NOT NULL AND {value} IS NULL",
            "not a boolean",
            f" is neither true nor false.{_FIX}",
        )
    elif attribute.datatype in ("integer", "real"):
        signed = query.column(f"replace({text.sql}, '\u2212', '-')")
        ambiguous = "false"
        if mark is None:
            mark, has_ambiguous = _detect_decimal_mark(bench.db, query, signed)
            if mark is None and has_ambiguous:
                marks = "," if _point_is_decimal(bench, query, attribute) else "[.,]"
                ambiguous = _matches(signed, EITHER_WAY.replace("[.,]", marks))
        refuse(ambiguous, "ambiguous number", _ASK)
        as_typed = _matches(signed, _TYPED if bench.staged.typed_numbers else "[0-9]+")
        plain = _plain(signed, mark or ".")
        number = query.column(
            f"CASE WHEN {ambiguous} THEN NULL WHEN {as_typed} THEN {signed} ELSE {plain} END"
        )
        unread = f"{text.sql} IS NOT NULL AND NOT {ambiguous} AND"
        if attribute.datatype == "real":
            value = query.column(f"CASE WHEN isfinite({number}::DOUBLE) THEN {number}::DOUBLE + 0 END")
            refuse(f"{unread} {value} IS NULL", "not a number", f" is not a number.{_FIX}")
        else:
            whole = query.column(f"nullif(regexp_extract({number}, '^([+-]?[0-9]+)(\\.0*)?$', 1), '')")
            value = query.column(f"TRY_CAST({whole} AS BIGINT)")
            rounded = f"contains(lower({signed}), 'e+') AND {number} IS NOT NULL"
            refuse(f"{unread} {whole} IS NULL AND {rounded}", "not an integer", _ROUNDED)
            refuse(
                f"{unread} {whole} IS NULL AND NOT ({rounded})",
                "not an integer",
                f" is not an integer.{_FIX}",
            )
            too_large = f" does not fit in 64 bits. Make {attribute.name} a string in the schema."
            refuse(f"{whole} IS NOT NULL AND {value} IS NULL", "integer out of range", too_large)
    elif attribute.datatype in ("select", "tree"):
        allowed = f"list_contains({listed(attribute.values)}, {text.sql})"
        value = query.column(f"CASE WHEN {allowed} THEN {text.sql} END")
        choices = ", ".join(attribute.values[:12]) + (", ..." if len(attribute.values) > 12 else "")
        refuse(f"NOT {allowed}", "not an allowed value", f" is not a value of {attribute.name}: {choices}.")
    else:
        value = text.sql
        if attribute.length is not None:
            why = f" is longer than the {attribute.length} characters that {attribute.name} allows."
            refuse(f"length({value}) > {attribute.length}", "too long", why)
    return value


def _matches(text: str, pattern: str) -> str:
    return f"regexp_full_match({text}, {literal(pattern)})"


def _grouping(mark: str) -> str:
    return f"(?:{_SPACES}|{'[.]' if mark == ',' else ','})"


def _number(mark: str) -> str:
    digits = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{_grouping(mark)}[0-9]{{3}})+)"
    return f"[+-]?(?:{digits}(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"


def _plain(text: str, mark: str) -> str:
    """The number without grouping and with a decimal point, or NULL if it is none."""
    ungrouped = f"regexp_replace({text}, {literal(_grouping(mark))}, '', 'g')"
    return f"CASE WHEN {_matches(text, _number(mark))} THEN replace({ungrouped}, ',', '.') END"


def _detect_decimal_mark(db: Database, query: Query, text: str) -> tuple[DecimalMark | None, bool]:
    """Return the commoner decimal mark of a column, and whether any value fits both marks.

    Reads: the rows of `query`.
    """
    point, comma = (_matches(text, _number(mark)) for mark in ".,")
    points, commas, both = db.execute(
        f"SELECT count(*) FILTER ({point} AND NOT {comma}), count(*) FILTER ({comma} AND NOT {point}), "
        f"count(*) FILTER ({point} AND {comma}) "
        f"FROM {query.sql()} WHERE contains({text}, '.') OR contains({text}, ',')"
    ).fetchall()[0]
    return None if not points + commas else "." if points >= commas else ",", both > 0


def _point_is_decimal(bench: Workbench, query: Query, attribute: Attribute) -> bool:
    """Whether the point in 1.234 is a decimal mark. It is in a real, unless the source uses decimal commas.

    Reads: the source of `query`.
    """
    if bench.staged.typed_numbers:
        return True
    if attribute.datatype != "real" or bench.staged.comma_locale:
        return False
    with_comma = _matches("COLUMNS('^c[0-9]+$')", DECIMAL_COMMA)
    return not any(bench.db.execute(f"SELECT bool_or({with_comma}) FROM {query.source}").fetchall()[0])
