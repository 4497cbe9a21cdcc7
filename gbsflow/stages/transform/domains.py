"""Applies a mapping's `domains` rule."""

from gbsflow.common.sql import listed
from gbsflow.mapping.meaning import TIME_NAMES
from gbsflow.mapping.model import DomainRule
from gbsflow.stages.transform.query import Query, record_problems
from gbsflow.stages.transform.rows import Rows, Workbench


def map_domains(bench: Workbench, rule: DomainRule) -> None:
    """Record the domain that each row gives to a node.

    Reads: skipped. Changes: domain_rows, violations.
    """
    rows, schema = Rows(bench, rule, ("domains",)), bench.dataset.schema
    if not rows.files:
        return
    query = Query(rows.sql())
    node, name = (query.column(rows.cell(column)) for column in (rule.graph_id, rule.name))
    taken = listed([*schema.entities, *sorted(TIME_NAMES)])
    unfit = rf"list_contains({taken}, {name}) OR regexp_matches({name}, '^_|\pC')"
    problem = f"quoted({name}) || ' cannot name a domain: it is an entity, starts with _ or is not text.'"
    query.check(unfit, "not a domain", rule.name, problem)
    number = query.column(f"TRY_CAST({node} AS BIGINT)")
    problem = f"quoted({node}) || ' is not the id of a node.'"
    query.check(f"{node} IS NOT NULL AND {number} IS NULL", "not a domain", rule.graph_id, problem)
    bench.db.execute(
        f"""
        CREATE OR REPLACE TABLE result AS
        SELECT place, {number} AS id, {name} AS name, {query.problems()} AS problems FROM {query.sql()};
        INSERT INTO domain_rows SELECT place, id, name FROM result WHERE name IS NOT NULL;
        """
    )
    record_problems(bench.db, "result")
