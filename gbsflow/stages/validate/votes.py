"""Decides by a vote between the values that the rows of one node give, where the mapping says so."""

from collections.abc import Iterator

from gbsflow.common.sql import Database, append, batches, load, scalar
from gbsflow.stages.validate.kept_variants import collect_variants
from gbsflow.voting import Claim, choose_values
from gbsflow.voting.model import TIE

OR_VOTE = " To take the best-supported value, give the attribute `resolve: vote` in its node rule."
"""Ends the message about rows that disagree."""
LIFE = [("birthDate", "deathDate")]
"""The dates of the general schema that must not come out of a vote in an impossible order."""
CLAIMS_AT_ONCE = 250_000
"""Without witnesses, no node's vote depends on another's, so about this many votes are in memory at once."""


def hold_votes(db: Database, node_rows: str, arc_rows: str) -> dict[str, int]:
    """Give every row the winning values, and return counts for the summary.

    Once one row asks for a vote on a node's attribute, all rows that give that attribute take part.

    Reads: the tables `node_rows` and `arc_rows`, ballots, rejected, time_nodes, earlier_nodes, earlier_arcs.
    Makes: voted_node_rows, voted_arc_rows, votes, winners.
    """
    _collect_votes(db, node_rows, arc_rows)
    _elect(db)
    left_out = collect_variants(db, node_rows)
    db.execute(
        f"""
        CREATE OR REPLACE TABLE patches AS
        SELECT id, '{{' || string_agg(member(attribute, json), ',') || '}}' AS patch
        FROM (SELECT id, attribute, json FROM winners WHERE is_contested AND json IS NOT NULL
              UNION ALL SELECT id, attribute, to_json(text)::VARCHAR FROM kept_variants)
        GROUP BY id;

        CREATE OR REPLACE TABLE patched AS
        SELECT own.id, props, '{{' || string_agg(member(key, value), ',' ORDER BY key) || '}}' AS voted
        FROM (SELECT id, props, json_merge_patch(props, patch) AS merged
              FROM (SELECT DISTINCT id, props FROM {node_rows}) JOIN patches USING (id)) AS own,
             json_each(merged)
        GROUP BY ALL;

        CREATE OR REPLACE VIEW voted_node_rows AS
        SELECT place, id, labels, coalesce(voted, props) AS props
        FROM {node_rows} LEFT JOIN patched USING (id, props);

        CREATE OR REPLACE VIEW voted_arc_rows AS
        SELECT arc.* FROM {arc_rows} AS arc LEFT JOIN winners ON id = subject AND attribute = type
        WHERE coalesce(arc.object = winners.object, true);
        """
    )
    counts = (
        "SELECT attribute, count(*), count_if(is_tie) FROM winners WHERE is_contested GROUP BY 1 ORDER BY 1"
    )
    notes = {}
    for attribute, decided, ties in db.execute(counts).fetchall():
        notes[f"nodes whose {attribute} was decided by a vote"] = decided
        notes[f"votes on {attribute} that were ties"] = int(ties)
    notes["variants left out, because their attribute is too short"] = left_out
    return {what: count for what, count in notes.items() if count}


def credit_winning_rows(db: Database) -> None:
    """Give each node the source position of the first row that gives the most of its winning values.

    Reads: votes, winners. Changes: nodes.
    """
    db.execute(
        """
        UPDATE nodes SET place = best.place FROM (
            SELECT id, arg_min(place, (-won, place)) AS place
            FROM (SELECT id, place, count(DISTINCT attribute) AS won
                  FROM votes SEMI JOIN (FROM winners WHERE is_contested) USING (id, attribute, value)
                  GROUP BY ALL)
            GROUP BY id) AS best
        WHERE nodes.id = best.id
        """
    )


def _collect_votes(db: Database, node_rows: str, arc_rows: str) -> None:
    """List each row's value for each voted attribute, as text, and as a property's JSON or an arc's object.

    Reads: the tables `node_rows` and `arc_rows`, ballots, rejected, time_nodes.
    Makes: valid_ballots, votes.
    """
    db.execute(
        f"""
        CREATE OR REPLACE VIEW valid_ballots AS FROM ballots ANTI JOIN rejected USING (place);

        CREATE OR REPLACE TABLE votes AS
        WITH voted AS (SELECT DISTINCT id, attribute FROM valid_ballots),
        given AS (
            SELECT place, id, attribute, (props ->> pointer(attribute)) AS value,
                   (props -> pointer(attribute))::VARCHAR AS json, NULL::BIGINT AS object, false AS is_date
            FROM {node_rows} JOIN voted USING (id)
            UNION ALL
            SELECT place, subject, type, coalesce((times.props ->> 'name'), object::VARCHAR),
                   NULL, object, times.id IS NOT NULL
            FROM {arc_rows} JOIN voted ON voted.id = subject AND attribute = type
            LEFT JOIN time_nodes AS times ON times.id = object)
        SELECT DISTINCT given.*, witness
        FROM given LEFT JOIN (FROM valid_ballots WHERE witness IS NOT NULL) USING (place, id, attribute)
        WHERE value IS NOT NULL;
        """
    )


def _elect(db: Database) -> None:
    """Choose the value of each voted attribute of each node.

    Reads: votes. Makes: winners.
    """
    # A row without a witness is a source of its own. It is named after its value, so that the order of the
    # rows decides no tie. Agreeing rows matter only if there are witnesses, whose accuracy they show.
    has_witnesses = scalar(db, "SELECT count(witness) > 0 FROM votes")
    db.execute(
        f"""
        CREATE OR REPLACE TABLE contested AS
        SELECT id, attribute FROM votes GROUP BY ALL HAVING min(value) <> max(value);

        CREATE OR REPLACE TABLE vote_claims AS
        SELECT DISTINCT id, attribute, value, is_date, coalesce(witness, concat_ws(
                   chr(1), value, id, attribute, row_number() OVER (PARTITION BY id, attribute, value)
               )) AS source
        FROM votes WHERE {has_witnesses} OR id IN (SELECT id FROM contested);
        """
    )
    load(db, "choices", "id BIGINT, attribute VARCHAR, value VARCHAR, is_tie BOOLEAN", [])
    parts = 1 if has_witnesses else 1 + scalar(db, "SELECT count(*) FROM vote_claims") // CLAIMS_AT_ONCE
    for part in range(parts if scalar(db, "SELECT count(*) FROM contested") else 0):
        chosen = choose_values(_claims(db, f"abs(id % {parts}) = {part}"), LIFE)
        append(db, "choices", [(*slot, value, reason == TIE) for slot, (value, reason) in chosen.items()])
    db.execute(
        """
        CREATE OR REPLACE TABLE winners AS
        SELECT id, attribute, votes.value, min(json) AS json, min(object) AS object,
               choices.value IS NOT NULL AS is_contested, is_tie
        FROM votes LEFT JOIN choices USING (id, attribute)
        WHERE coalesce(votes.value = choices.value, true) GROUP BY ALL
        """
    )


def _claims(db: Database, condition: str) -> Iterator[Claim]:
    """Stream the claims that meet a condition.

    Reads: vote_claims.
    """
    query = f"SELECT id, attribute, value, source, 0, is_date FROM vote_claims WHERE {condition}"
    for batch in batches(db, query, 100_000):
        yield from map(Claim, *(column.to_pylist() for column in batch.columns))
