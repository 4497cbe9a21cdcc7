"""Validates a whole run, and accounts for each of its rows."""

from gbsflow.claims.model import CLAIMS, POSITION_BITS
from gbsflow.claims.summary import EXAMPLES, Finding, Rows
from gbsflow.claims.tables import used_times
from gbsflow.common.sql import Database, literal, load, parquet, scalar
from gbsflow.gbs import Schema
from gbsflow.stages.read.staged import Staged
from gbsflow.stages.validate.arcs import find_orphans, gather_arcs
from gbsflow.stages.validate.nodes import find_conflicts, find_missing_attributes, merge_nodes

NO_RULE = "no rule makes anything of them"


def validate(db: Database, schema: Schema, staged: Staged, run: str, quarantine: bool) -> None:
    """Turn the mapped rows into the tables `nodes`, `arcs`, `domains` and `origins`; complete `violations`.

    Setting a row aside can invalidate others, so a quarantine repeats the checks until none is added.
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
        CREATE MACRO placed(p) AS
            (SELECT prefix FROM origin_names WHERE origin = p >> {POSITION_BITS})
            || (p % {1 << POSITION_BITS});

        INSERT INTO violations
        SELECT place, 'missing reference', field,
               'the cell is empty, so the row names only one end of its arc.'
        FROM halves ANTI JOIN node_rows USING (place) ANTI JOIN arc_rows USING (place);

        CREATE TABLE mapping_violations AS SELECT DISTINCT place FROM violations;
        CREATE TABLE rejected (place BIGINT);
        CREATE VIEW sound_node_rows AS FROM node_rows ANTI JOIN rejected USING (place);
        CREATE VIEW sound_arc_rows AS FROM arc_rows ANTI JOIN rejected USING (place);
        """
    )
    added = _reject(db) if quarantine else 0
    while True:
        merge_nodes(db)
        find_conflicts(db)
        find_missing_attributes(db, schema)
        gather_arcs(db, schema)
        if added:
            find_orphans(db)
        if not ((added := _reject(db)) and quarantine):
            break
    _add_times(db)
    db.execute(
        """
        CREATE TABLE domains AS SELECT id, join_labels(list(DISTINCT name ORDER BY name)) AS names
        FROM domain_rows ANTI JOIN rejected USING (place) SEMI JOIN nodes USING (id) GROUP BY id
        """
    )


def _reject(db: Database) -> int:
    new = "SELECT DISTINCT place FROM violations ANTI JOIN rejected USING (place)"
    return int(scalar(db, f"INSERT INTO rejected {new}"))


def _add_times(db: Database) -> None:
    arcs = "(SELECT subject, object, place FROM arcs UNION ALL SELECT subject, object, NULL FROM time_arcs)"
    db.execute(
        f"""
        CREATE TABLE used_times AS {used_times("time_nodes", arcs)};
        INSERT INTO nodes FROM time_nodes JOIN used_times USING (id);
        INSERT INTO arcs
        SELECT subject, type, object, '{{}}', type, place FROM time_arcs JOIN used_times ON id = subject;
        """
    )


def account(db: Database, staged: Staged) -> tuple[Rows, dict[str, int]]:
    """The fate of each row, and the skipped ones by rule.

    A row is loaded if it is the first to say something, and a duplicate if all that it says was said before.
    """
    files = [file for table in staged.tables.values() for file in table.files]
    staged_places = f"SELECT place FROM {parquet(*files)} UNION ALL " if files else ""
    # Each outranks those before it.
    fates = [
        f"({staged_places} FROM rejected)",
        "skipped",
        "(SELECT place FROM node_rows UNION ALL SELECT place FROM arc_rows)",
        "(SELECT place FROM variants UNION ALL SELECT place FROM arcs)",
        "rejected",
    ]
    unmapped, _, duplicate, loaded, rejected = counts = _count_by_last(db, fates)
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
    """For each table, how many places it has that no later one has.

    Places are bits, 32 to a word, since grouping by a million places takes four times as long.
    """
    words = " UNION ALL BY NAME ".join(
        f"SELECT place >> 5 AS word, bit_or(1::BIGINT << (place & 31)) AS in{n} FROM {table} GROUP BY word"
        for n, table in enumerate(tables)
    )
    bits = [f"coalesce(bit_or(in{n}), 0)" for n in range(len(tables))]
    own = [f"bit_count({each} & ~({' | '.join(['0', *bits[n + 1 :]])}))" for n, each in enumerate(bits)]
    query = f"SELECT coalesce(sum(COLUMNS(*)), 0) FROM (SELECT {', '.join(own)} FROM ({words}) GROUP BY word)"
    return list(db.execute(query).fetchall()[0])


def findings(db: Database) -> list[Finding]:
    """Violations by kind, the commonest first, each with its first examples."""
    kinds = db.execute(
        "SELECT kind, count(*) FROM (SELECT DISTINCT * FROM violations) GROUP BY 1 ORDER BY 2 DESC, 1"
    )
    return [Finding(kind=kind, count=count, examples=_examples(db, kind)) for kind, count in kinds.fetchall()]


def _examples(db: Database, kind: str) -> list[str]:
    first = f"SELECT DISTINCT * FROM violations WHERE kind = {literal(kind)} ORDER BY ALL LIMIT {EXAMPLES}"
    where = "placed(place) || coalesce(', column ' || quoted(field), '')"
    found = db.execute(f"SELECT {where} || ': ' || message FROM ({first}) ORDER BY place, field, message")
    return [example for (example,) in found.fetchall()]
