"""Keeps the values that lost a vote, one a line, in the attribute that `variants` names."""

from gbsflow.common.sql import Database, scalar


def collect_variants(db: Database, node_rows: str) -> int:
    """Work out the text of each `variants` attribute, and return the number of lines that did not fit.

    The attribute also keeps the lines that rows give it, and what an earlier piece of the source had in it
    or in the voted attribute. If it has a length, the rows' own lines come first, then the best supported.

    Reads: the table `node_rows`, valid_ballots, votes, winners, earlier_nodes, earlier_arcs.
    Makes: kept_variants.
    """
    db.execute(
        f"""
        CREATE OR REPLACE MACRO one_line(text) AS replace(text, chr(10), ' ');

        CREATE OR REPLACE TABLE keepers AS
        SELECT id, attribute, variants AS keeper, min(room) AS room FROM valid_ballots
        WHERE variants IS NOT NULL GROUP BY ALL;

        CREATE OR REPLACE TABLE variant_lines AS
        WITH holders AS (SELECT DISTINCT id, keeper FROM keepers),
        decided AS (FROM keepers JOIN winners USING (id, attribute)),
        mapped AS (
            FROM (SELECT DISTINCT id, keeper, (props ->> pointer(keeper)) AS text
                  FROM {node_rows} JOIN holders USING (id))
            WHERE text IS NOT NULL),
        others AS (
            FROM (SELECT id, keeper, one_line(value) AS line, coalesce(witness, place::VARCHAR) AS voter
                  FROM votes JOIN keepers USING (id, attribute)
                  UNION ALL
                  SELECT id, keeper, unnest(string_split(props ->> pointer(keeper), chr(10))), NULL
                  FROM earlier_nodes JOIN holders USING (id)
                  UNION ALL
                  SELECT id, keeper, one_line(props ->> pointer(attribute)), NULL
                  FROM earlier_nodes JOIN decided USING (id)
                  UNION ALL
                  SELECT decided.id, keeper, (times.props ->> 'name'), NULL
                  FROM earlier_arcs AS arc JOIN decided ON decided.id = subject AND attribute = slot
                  JOIN earlier_nodes AS times ON times.id = arc.object)
            ANTI JOIN (SELECT id, keeper, one_line(value) AS line FROM decided) USING (id, keeper, line)
            WHERE line IS NOT NULL),
        changed AS (
            SELECT id, keeper FROM others
            UNION SELECT id, keeper FROM mapped GROUP BY ALL HAVING count(*) > 1),
        lines AS (
            SELECT id, keeper, line, bool_or(is_mapped) AS is_mapped, count(DISTINCT voter) AS support
            FROM (SELECT *, false AS is_mapped FROM others
                  UNION ALL
                  SELECT id, keeper, unnest(string_split(text, chr(10))), NULL, true
                  FROM mapped SEMI JOIN changed USING (id, keeper))
            WHERE line <> '' GROUP BY ALL)
        SELECT id, keeper, line, room IS NULL OR room >= sum(length(line) + 1) OVER (
                   PARTITION BY id, keeper ORDER BY is_mapped DESC, length(line) > room, support DESC, line
               ) - 1 AS fits
        FROM lines JOIN (SELECT id, keeper, min(room) AS room FROM keepers GROUP BY ALL) USING (id, keeper);

        CREATE OR REPLACE TABLE kept_variants AS
        SELECT id, keeper AS attribute, string_agg(line, chr(10) ORDER BY line) AS text
        FROM variant_lines WHERE fits GROUP BY ALL;
        """
    )
    return int(scalar(db, "SELECT count(*) FROM variant_lines WHERE NOT fits"))
