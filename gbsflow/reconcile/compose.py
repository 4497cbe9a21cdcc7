"""The graph that a set of claims amounts to. Nothing here depends on the order or history of runs."""

from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.tables import open_claims, used_times
from gbsflow.common.sql import Database, listed, load, scalar

_ALIAS_RANK = 1 << 20
"""What is said of a node's alias ranks below all that is said of the node itself."""


def compose_both(db: Database, state_folder: StateFolder, old: State, new: State, whole: bool) -> None:
    """Make old_nodes, old_arcs, new_nodes and new_arcs: all of them, or just the part that can differ."""
    for name, state in (("old", old), ("new", new)):
        open_claims(db, f"{name}_claimed", state_folder, state.values())
        resolve_aliases(db, name)
    scoped = bool(old) and not whole
    if scoped:
        _scope(db, state_folder, old, new)
    for name, state in (("old", old), ("new", new)):
        _compose(db, name, scoped, overlapping=len(state) > 1)


def resolve_aliases(db: Database, name: str) -> None:
    """Make NAME_aliases: the node that stands for each alias, at the end of any chain."""
    present = f"(SELECT id FROM {name}_claimed_nodes)"
    pairs = db.execute(
        f"SELECT alias, canonical FROM {name}_claimed_same "
        f"WHERE alias IN {present} AND canonical IN {present} ORDER BY rank, alias, canonical"
    ).fetchall()
    parents: dict[int, int] = {}

    def root(node: int) -> int:
        while node in parents:
            node = parents[node]
        return node

    for alias, canonical in pairs:
        if alias not in parents and root(canonical) != alias:
            parents[alias] = canonical
    load(db, f"{name}_aliases", "alias BIGINT, canonical BIGINT", [(alias, root(alias)) for alias in parents])


def _scope(db: Database, state_folder: StateFolder, old: State, new: State) -> None:
    """The nodes whose properties or outgoing arcs can differ, and those on which datasets can disagree.

    Time nodes and aliases can always differ.
    """
    changed = [name for name in {*old, *new} if old.get(name) != new.get(name)]
    differing = "".join(
        f" UNION {_differing(state_folder, old.get(name), new.get(name))}" for name in changed
    )
    ours = f"list_contains({listed(changed)}, dataset)"
    db.execute(
        f"""
        CREATE OR REPLACE VIEW both_nodes AS FROM old_claimed_nodes UNION ALL FROM new_claimed_nodes;

        CREATE OR REPLACE TABLE unsettled AS
        SELECT id FROM both_nodes WHERE {ours} GROUP BY id, dataset HAVING count(*) = 1
        UNION SELECT id FROM both_nodes WHERE instant IS NOT NULL
        UNION SELECT unnest([alias, canonical]) FROM (FROM old_aliases UNION FROM new_aliases);

        CREATE OR REPLACE TABLE scope AS
        FROM unsettled {differing}
        UNION SELECT id FROM new_claimed_nodes WHERE {len(new) > 1}
              GROUP BY id HAVING count(*) > 1 AND bool_or({ours})
        UNION SELECT subject FROM old_claimed_arcs WHERE object IN (FROM unsettled)
        """
    )


def _differing(state_folder: StateFolder, old: ClaimsVersion | None, new: ClaimsVersion | None) -> str:
    """A query for the nodes of which two versions of a dataset say different things, or with another rank."""
    both = " UNION ALL ".join(
        f"({stored_checksums(state_folder, version)})" for version in (old, new) if version
    )
    alike = _standing(old) == _standing(new)
    return f"SELECT id FROM ({both}) GROUP BY id, checksum HAVING count(*) = 1 OR NOT {alike}"


def _standing(version: ClaimsVersion | None) -> tuple[str, int] | None:
    return (version.domain, version.precedence) if version else None


def _compose(db: Database, name: str, scoped: bool, overlapping: bool) -> None:
    nodes_in, arcs_in = (f"WHERE {end} IN (FROM scope)" if scoped else "" for end in ("id", "subject"))
    nodes = f"(FROM {name}_claimed_nodes {nodes_in})"
    arcs = f"""(
        FROM (FROM {name}_claimed_arcs {arcs_in})
        SEMI JOIN {name}_claimed_nodes AS start ON start.id = subject
        SEMI JOIN {name}_claimed_nodes AS finish ON finish.id = object)"""
    if overlapping or scalar(db, f"SELECT count(*) FROM {name}_aliases"):
        _replace_aliases(db, name, nodes, arcs)
        _compose_overlapping(db, name)
    else:
        _compose_alone(db, name, nodes, arcs)
    _compose_times(db, name)


def _compose_alone(db: Database, name: str, nodes: str, arcs: str) -> None:
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {name}_nodes AS
        SELECT id, entity, add_labels(labels, domain) AS labels, props, instant FROM {nodes};
        CREATE OR REPLACE TABLE {name}_arcs AS SELECT subject, type, object, props FROM {arcs};
        """
    )


def _replace_aliases(db: Database, name: str, nodes: str, arcs: str) -> None:
    """Make NAME_said and NAME_drawn: the claims, about the nodes that stand for their aliases."""
    db.execute(
        f"""
        CREATE OR REPLACE VIEW {name}_said AS
        SELECT claim.* REPLACE (coalesce(canonical, id) AS id,
                                rank + (alias IS NOT NULL)::INTEGER * {_ALIAS_RANK} AS rank),
               id AS claimed_id
        FROM {nodes} AS claim LEFT JOIN {name}_aliases ON alias = id;

        CREATE OR REPLACE VIEW {name}_drawn AS
        SELECT claim.* REPLACE (coalesce(s.canonical, subject) AS subject,
                                coalesce(o.canonical, object) AS object,
                                rank + (s.alias IS NOT NULL)::INTEGER * {_ALIAS_RANK} AS rank),
               subject AS claimed_id
        FROM {arcs} AS claim
        LEFT JOIN {name}_aliases AS s ON s.alias = subject LEFT JOIN {name}_aliases AS o ON o.alias = object
        WHERE subject = object OR coalesce(s.canonical, subject) <> coalesce(o.canonical, object);
        """
    )


def _compose_overlapping(db: Database, name: str) -> None:
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {name}_shared AS
        FROM {name}_said WHERE id IN (SELECT id FROM {name}_said GROUP BY id HAVING count(*) > 1);

        CREATE OR REPLACE TABLE {name}_nodes AS
        WITH first AS (
            SELECT id, arg_min(labels, (rank, claimed_id)) AS lineage, any_value(instant) AS instant,
                   join_labels(list(label_list(domain)).flatten().list_distinct().list_sort()) AS domains
            FROM {name}_shared GROUP BY id),
        deepest AS (
            SELECT id, arg_min(labels, (-len(label_list(labels)), rank, claimed_id)) AS labels
            FROM {name}_shared JOIN first USING (id)
            WHERE is_a(labels, lineage) GROUP BY id),
        members AS (
            SELECT id, string_agg(member(key, value), ',' ORDER BY key) AS members
            FROM (SELECT claim.id, key, arg_min(value, (rank, claimed_id)) AS value
                  FROM {name}_shared AS claim, json_each(props) GROUP BY ALL)
            GROUP BY id)
        SELECT id, entity, add_labels(labels, domain) AS labels, props, instant
        FROM {name}_said ANTI JOIN {name}_shared USING (id)
        UNION ALL
        SELECT id, entity_of(labels), add_labels(labels, domains),
               '{{' || coalesce(members, '') || '}}', instant
        FROM first JOIN deepest USING (id) LEFT JOIN members USING (id);

        CREATE OR REPLACE TABLE {name}_arcs AS
        SELECT subject, type, object, props FROM {name}_drawn WHERE slot IS NULL
        UNION
        SELECT subject, type, object, props FROM {name}_drawn WHERE slot IS NOT NULL
        QUALIFY rank() OVER (PARTITION BY subject, slot ORDER BY rank, claimed_id) = 1;
        """
    )


def _compose_times(db: Database, name: str) -> None:
    """Drop the time nodes that only an overruled date used, and chain the others."""
    if not scalar(db, f"SELECT count(instant) FROM {name}_nodes"):
        return
    used = used_times(f"{name}_nodes", f"(SELECT *, 0 AS place FROM {name}_arcs)")
    db.execute(
        f"""
        CREATE OR REPLACE TABLE unused AS
        SELECT id FROM {name}_nodes ANTI JOIN ({used}) USING (id) WHERE instant IS NOT NULL;
        DELETE FROM {name}_nodes WHERE id IN (FROM unused);
        DELETE FROM {name}_arcs WHERE subject IN (FROM unused);

        INSERT INTO {name}_arcs
        SELECT id, 'follows', lag(id) OVER (PARTITION BY entity ORDER BY instant) AS before, '{{}}'
        FROM {name}_nodes WHERE instant <> 0 QUALIFY before IS NOT NULL;
        """
    )
