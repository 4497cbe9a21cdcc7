"""Maps the staged tables onto candidate nodes and arcs, one for each row that mentions them."""

from pathlib import Path

from gbsflow.common.sql import Database, append, literal
from gbsflow.errors import GbsflowError
from gbsflow.mapping.check import node_order
from gbsflow.mapping.dataset import Dataset
from gbsflow.names.folding import fold
from gbsflow.stages.read.staged import Staged
from gbsflow.stages.transform.dates import summarise_dates
from gbsflow.stages.transform.domains import map_domains
from gbsflow.stages.transform.output import mapped_output
from gbsflow.stages.transform.rows import Rows, Workbench
from gbsflow.stages.transform.rules import map_arcs, map_node_references, map_nodes


def map_tables(
    db: Database,
    dataset: Dataset,
    staged: Staged,
    folder: Path,
    missing_columns: list[GbsflowError] | None = None,
) -> list[str]:
    """Apply every rule, save the results under `folder`, and return warnings.

    A missing column is an error, which is added to `missing_columns` if that is given, and else is raised.

    Reads: built_on_nodes, earlier_ids. Makes: the tables of `output.MAPPED`, as Parquet files.
    """
    with mapped_output(db, folder) as output:
        bench = Workbench(db, dataset, staged, output, missing_columns=missing_columns)
        _apply_rules(bench)
        warnings = summarise_dates(bench)
    staged.save(folder)
    return staged.warnings() + _missing_columns(staged) + warnings


def _apply_rules(bench: Workbench) -> None:
    """Apply the rules, each after those that it refers to.

    Reads: built_on_nodes, earlier_ids. Makes: date_notes, and `bench.mentions(rule)` for each node rule.
    Changes: the tables of `output.MAPPED`.
    """
    db, staged, mapping = bench.db, bench.staged, bench.dataset.mapping
    db.execute("CREATE TABLE date_notes (place BIGINT, note VARCHAR, why VARCHAR)")
    append(db, "violations", [(place, "unreadable record", None, why) for place, why, _ in staged.unreadable])
    for name, skip in mapping.skip.items():
        rows = Rows(bench, skip, ("skip", name))
        if rows.files:
            db.execute(f"INSERT INTO skipped SELECT DISTINCT place, {literal(name)} FROM {rows.sql()}")
    for name in node_order(mapping, bench.dataset.schema):
        db.execute(
            f"CREATE TABLE {bench.mentions(name)} (serial BIGINT, place BIGINT, id BIGINT, source_id VARCHAR)"
        )
        map_nodes(bench, name)
        if mapping.nodes[name].id is not None:
            _record_ids(db, name, bench.mentions(name))
    for name in mapping.nodes:
        map_node_references(bench, name)
    for index in range(len(mapping.arcs)):
        map_arcs(bench, index)
    if mapping.domains:
        map_domains(bench, mapping.domains)
    append(db, "time_nodes", bench.times.nodes)
    append(db, "time_arcs", bench.times.arcs)


def _record_ids(db: Database, rule: str, mentions: str) -> None:
    """Record the node of each of the source's own ids, and report ids that are given to several nodes.

    Reads: the table `mentions`, earlier_ids. Changes: ids, violations.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE result AS
        SELECT source_id, min(id) AS id, min(id) <> max(id) AS twice
        FROM {mentions} WHERE source_id IS NOT NULL GROUP BY source_id;

        INSERT INTO violations
        SELECT place, 'repeated id', NULL,
               'the id ' || quoted(source_id) || {literal(f" is given to more than one {rule}.")}
        FROM {mentions} SEMI JOIN (FROM result WHERE twice) USING (source_id);

        INSERT INTO ids SELECT {literal(rule)}, source_id, CASE WHEN NOT twice THEN id END FROM result;
        INSERT INTO ids FROM earlier_ids ANTI JOIN result USING (source_id) WHERE rule = {literal(rule)};
        """
    )


def _missing_columns(staged: Staged) -> list[str]:
    """Warn of files that have most of a table's mapped columns but not all, as after a renamed header."""
    names = {folded: name for table in staged.tables.values() for folded, name in table.read.items()}
    needs = {need for table in staged.tables.values() for need in table.needs}
    folded = {key: fold(name) for table in staged.tables.values() for key, name in table.columns.items()}
    shapes: dict[frozenset[tuple[str, ...]], str] = {}
    for origin, columns in zip(staged.origins, staged.origin_columns, strict=True):
        # A file that fills several tables has its columns from its connector, not from a header.
        if origin.unit != "record" and any(
            set(columns) <= each.columns.keys() for each in staged.tables.values()
        ):
            present = {folded[key] for key in columns}
            shapes.setdefault(frozenset(need for need in needs if present.intersection(need)), origin.file)
    fullest = max(shapes, key=len, default=frozenset())
    return [
        f"{file} lacks columns that {shapes[fullest]} has: "
        f"{', '.join(sorted(names[need[0]] for need in fullest - shape))}."
        for shape, file in shapes.items()
        if shape < fullest and len(shape) * 2 >= len(fullest)
    ][:5]
