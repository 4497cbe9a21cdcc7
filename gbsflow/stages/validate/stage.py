"""Validates a whole run, and counts the outcomes of its rows."""

from gbsflow.claims.model import CLAIMS, POSITION_BITS
from gbsflow.claims.summary import EXAMPLES, Finding, Rows
from gbsflow.claims.tables import used_times
from gbsflow.common.sql import Database, literal, load, parquet, scalar
from gbsflow.gbs import Schema
from gbsflow.stages.read.staged import Staged
from gbsflow.stages.validate.arcs import find_orphans, gather_arcs
from gbsflow.stages.validate.nodes import find_conflicts, find_missing_attributes, merge_nodes
from gbsflow.stages.validate.votes import credit_winning_rows, hold_votes

NO_RULE = "no rule makes anything of them"


def validate(db: Database, schema: Schema, staged: Staged, run: str, quarantine: bool) -> dict[str, int]:
    """Turn the mapped rows into claims, record their violations, and return the counts of any votes.

    Rejecting a row can invalidate others, so with `quarantine` the checks repeat until they reject no more.

    Reads: the tables of `transform.output.MAPPED`, built_on_nodes, earlier_nodes, earlier_arcs.
    Makes: nodes, arcs, domains, origins, rejected, variants, votes, and the macro source_position(place).
    Changes: violations.
    """
    origins = [(number, o.file, o.sheet, o.unit, run) for number, o in enumerate(staged.origins)]
    load(db, "origins", CLAIMS["origins"], origins)
    load(
        db,
        "origin_names",
        "origin BIGINT, prefix VARCHAR",
        [(n, o.at(0)[:-1]) for n, o in enumerate(staged.origins)],
    )
    db.execute(
        f"""
        CREATE MACRO source_position(p) AS
            (SELECT prefix FROM origin_names WHERE origin = p >> {POSITION_BITS})
            || (p % {1 << POSITION_BITS});

        INSERT INTO violations
        SELECT place, 'missing reference', field,
               'the cell is empty, so the row names only one end of its arc.'
        FROM one_ended_arcs ANTI JOIN node_rows USING (place) ANTI JOIN arc_rows USING (place);

        CREATE TABLE mapping_violations AS SELECT DISTINCT place FROM violations;
        CREATE TABLE rejected (place BIGINT);
        CREATE TABLE votes (place BIGINT, id BIGINT, attribute VARCHAR, value VARCHAR);
        CREATE VIEW valid_node_rows AS FROM node_rows ANTI JOIN rejected USING (place);
        CREATE VIEW valid_arc_rows AS FROM arc_rows ANTI JOIN rejected USING (place);
        """
    )
    added = _reject(db) if quarantine else 0
    has_votes = scalar(db, "SELECT count(*) > 0 FROM ballots")
    node_rows, arc_rows = (f"{'voted' if has_votes else 'valid'}_{kind}_rows" for kind in ("node", "arc"))
    while True:
        notes = hold_votes(db, "valid_node_rows", "valid_arc_rows") if has_votes else {}
        merge_nodes(db, node_rows)
        find_conflicts(db, node_rows)
        find_missing_attributes(db, schema, node_rows, arc_rows)
        gather_arcs(db, schema, arc_rows)
        if added:
            find_orphans(db, "valid_arc_rows")
        if not ((added := _reject(db)) and quarantine):
            break
    if has_votes:
        credit_winning_rows(db)
    _add_times(db)
    db.execute(
        """
        CREATE TABLE domains AS SELECT id, join_labels(list(DISTINCT name ORDER BY name)) AS names
        FROM domain_rows ANTI JOIN rejected USING (place) SEMI JOIN nodes USING (id) GROUP BY id
        """
    )
    return notes


def _reject(db: Database) -> int:
    """Reject the rows that have a new violation, and return their number.

    Reads: violations. Changes: rejected.
    """
    new = "SELECT DISTINCT place FROM violations ANTI JOIN rejected USING (place)"
    return int(scalar(db, f"INSERT INTO rejected {new}"))


def _add_times(db: Database) -> None:
    """Add the time nodes that the valid arcs use, with the arcs between them.

    Reads: time_nodes, time_arcs. Changes: nodes, arcs.
    """
    arcs = "(SELECT subject, object, place FROM arcs UNION ALL SELECT subject, object, NULL FROM time_arcs)"
    db.execute(
        f"""
        CREATE TABLE used_times AS {used_times("time_nodes", arcs)};
        INSERT INTO nodes FROM time_nodes JOIN used_times USING (id);
        INSERT INTO arcs
        SELECT subject, type, object, '{{}}', type, place FROM time_arcs JOIN used_times ON id = subject;
        """
    )


def count_rows(db: Database, staged: Staged) -> tuple[Rows, dict[str, int]]:
    """Count the rows by their outcome, and the skipped rows by their rule.

    A row is loaded if it is the first to assert something, even a value that loses a vote. It is a duplicate
    if earlier rows assert all that it does.

    Reads: skipped, node_rows, arc_rows, variants, votes, arcs, rejected.
    """
    files = [file for table in staged.tables.values() for file in table.files]
    staged_places = f"SELECT place FROM {parquet(*files)} UNION ALL " if files else ""
    # A row gets the last outcome whose table lists it.
    outcomes = [
        f"({staged_places} FROM rejected)",
        "skipped",
        "(SELECT place FROM node_rows UNION ALL SELECT place FROM arc_rows)",
        "(SELECT place FROM variants UNION ALL SELECT place FROM arcs "
        "UNION ALL SELECT min(place) FROM votes GROUP BY id, attribute, value)",
        "rejected",
    ]
    unmapped, _, duplicate, loaded, rejected = counts = _count_by_last(db, outcomes)
    by_rule = db.execute(
        "SELECT rule, count(*) FROM (SELECT min(rule) AS rule FROM skipped ANTI JOIN rejected USING (place) "
        "GROUP BY place) GROUP BY rule ORDER BY rule"
    ).fetchall()
    skipped = dict(staged.skipped)
    for rule, count in [*by_rule, (NO_RULE, unmapped)]:
        skipped[rule] = skipped.get(rule, 0) + count
    skipped = {rule: count for rule, count in skipped.items() if count}
    rows = Rows(loaded=loaded, duplicate=duplicate, rejected=rejected, skipped=sum(skipped.values()))
    rows.read = sum(counts) + sum(staged.skipped.values())
    return rows, skipped


def _count_by_last(db: Database, tables: list[str]) -> list[int]:
    """Count, for each of the `tables`, the source positions that it has and no later table has.

    Positions are packed as bits, 32 to a word, so that far fewer groups are formed.
    """
    words = " UNION ALL BY NAME ".join(
        f"SELECT place >> 5 AS word, bit_or(1::BIGINT << (place & 31)) AS in{n} FROM {table} GROUP BY word"
        for n, table in enumerate(tables)
    )
    bits = [f"coalesce(bit_or(in{n}), 0)" for n in range(len(tables))]
    own = [f"bit_count({each} & ~({' | '.join(['0', *bits[n + 1 :]])}))" for n, each in enumerate(bits)]
    query = f"SELECT coalesce(sum(COLUMNS(*)), 0) FROM (SELECT {', '.join(own)} FROM ({words}) GROUP BY word)"
    return list(db.execute(query).fetchall()[0])


def list_findings(db: Database) -> list[Finding]:
    """Group the violations by kind, the commonest first, each with its first examples.

    Reads: violations, and the macro source_position.
    """
    kinds = db.execute(
        "SELECT kind, count(*) FROM (SELECT DISTINCT * FROM violations) GROUP BY 1 ORDER BY 2 DESC, 1"
    )
    return [
        Finding(
            kind=kind,
            count=count,
            examples=_examples(db, kind),
            reasons=_count_reasons(db, kind) if kind == "unreadable record" else {},
        )
        for kind, count in kinds.fetchall()
    ]


def _count_reasons(db: Database, kind: str) -> dict[str, int]:
    """Count the commonest messages of a kind. Those that differ in a file, a number or a quotation are one.

    Reads: violations, origins.
    """
    found = db.execute(
        f"""
        SELECT arg_min(message, place), count(DISTINCT message) > 1, count(*) AS records
        FROM (SELECT DISTINCT * FROM violations WHERE kind = {literal(kind)})
        JOIN origins ON origin = place >> {POSITION_BITS}
        GROUP BY regexp_replace(replace(message, file, ''), '"[^"]*"|[0-9]+', '', 'g')
        ORDER BY records DESC, min(place) LIMIT {4 * EXAMPLES}
        """
    )
    return {"for example, " * varies + first: count for first, varies, count in found.fetchall()}


def _examples(db: Database, kind: str) -> list[str]:
    """Describe the first violations of a kind.

    Reads: violations, and the macro source_position.
    """
    first = f"SELECT DISTINCT * FROM violations WHERE kind = {literal(kind)} ORDER BY ALL LIMIT {EXAMPLES}"
    where = "source_position(place) || coalesce(', column ' || quoted(field), '')"
    found = db.execute(f"SELECT {where} || ': ' || message FROM ({first}) ORDER BY place, field, message")
    return [example for (example,) in found.fetchall()]
