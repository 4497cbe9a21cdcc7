"""Composes the claims of all datasets into one graph. The order and history of runs play no part.

In the names of tables below, NAME stands for the argument `name`.
"""

from dataclasses import dataclass

from gbsflow.claims.checksums import stored_checksums
from gbsflow.claims.model import CORRECTIONS, RESOLUTION, ClaimsVersion, State
from gbsflow.claims.state_folder import StateFolder
from gbsflow.claims.tables import open_claims, open_resolution, used_times
from gbsflow.common.sql import Database, listed, literal, load, scalar

ALIAS_RANK = 1 << 20
"""Claims about a node's alias rank below all claims about the node itself."""


@dataclass(frozen=True)
class ComposedGraph:
    """The names of the tables that hold one composed graph."""

    nodes: str
    arcs: str
    claimed_nodes: str
    """Each dataset's own claims about nodes, before aliases are replaced."""
    claimed_arcs: str


def compose_both(
    db: Database, state_folder: StateFolder, old: State, new: State, whole: bool
) -> tuple[ComposedGraph, ComposedGraph]:
    """Compose the graphs of an old and a new state, and return the names of their tables.

    Unless `whole` is true, they hold only the nodes that can differ, and the arcs that start from them.

    Makes: the returned tables, old_claimed_*, new_claimed_*, old_aliases, new_aliases.
    """
    for name, state in (("old", old), ("new", new)):
        open_state(db, name, state_folder, state)
    scoped = bool(old) and not whole
    if scoped:
        _find_scope(db, state_folder, old, new)
    before = _compose(db, "old", scoped, overlapping=len(old) > 1)
    return before, _compose(db, "new", scoped, overlapping=len(new) > 1)


def compose(db: Database, state_folder: StateFolder, name: str, state: State) -> ComposedGraph:
    """Compose the whole graph of one state.

    Makes: the returned tables, NAME_claimed_*, NAME_aliases.
    """
    open_state(db, name, state_folder, state)
    return _compose(db, name, scoped=False, overlapping=len(state) > 1)


def select_lineages(claims: str) -> str:
    """Return a query for the `id` and `labels` of each node in a table of claims about nodes.

    The claim of the first rank decides the entity. Another claim can only make it more specific.
    """
    return f"""
        SELECT id, arg_min(labels, (-len(label_list(labels)), rank, claimed_id)) AS labels
        FROM {claims} JOIN (
            SELECT id, arg_min(labels, (rank, claimed_id)) AS lineage FROM {claims} GROUP BY id) USING (id)
        WHERE is_a(labels, lineage) GROUP BY id"""


def open_state(db: Database, name: str, state_folder: StateFolder, state: State) -> None:
    """Open all claims of a state, and find the node that stands for each merged one.

    Makes: NAME_claimed_*, NAME_aliases, NAME_retractions, NAME_reasons.
    """
    open_claims(db, f"{name}_claimed", state_folder, state.values())
    open_resolution(db, name, state_folder, state, "retractions", "reasons")
    if RESOLUTION in state:
        merges = f"SELECT alias, canonical FROM {name}_claimed_same WHERE dataset = {literal(CORRECTIONS)}"
        db.execute(f"CREATE OR REPLACE TABLE {name}_aliases AS {merges}")
    else:
        _follow_stored_aliases(db, name)


def _follow_stored_aliases(db: Database, name: str) -> None:
    """Merge as format 1 did, which had no resolution: an alias follows only its first target.

    A graph of that format holds this composition until its next change.

    Reads: NAME_claimed_nodes, NAME_claimed_same. Makes: NAME_aliases.
    """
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


def _find_scope(db: Database, state_folder: StateFolder, old: State, new: State) -> None:
    """Find the nodes whose properties or outgoing arcs can differ, or on which datasets can disagree.

    Time nodes, aliases, and nodes that come, go or have several entities can always differ. So can the
    subjects of the arcs that end at them.

    Reads: old_claimed_nodes, new_claimed_nodes, old_claimed_arcs, old_aliases, new_aliases.
    Makes: scope.
    """
    changed = [name for name in {*old, *new} if old.get(name) != new.get(name)]
    differing = "".join(
        f" UNION {_select_differing(state_folder, old.get(name), new.get(name))}" for name in changed
    )
    is_changed = f"list_contains({listed(changed)}, dataset)"
    db.execute(
        f"""
        CREATE OR REPLACE VIEW both_nodes AS FROM old_claimed_nodes UNION ALL FROM new_claimed_nodes;

        CREATE OR REPLACE TABLE volatile_nodes AS
        SELECT id FROM both_nodes WHERE {is_changed} GROUP BY id, dataset HAVING count(*) = 1
        UNION SELECT id FROM both_nodes
              GROUP BY id HAVING min(hash(labels)) <> max(hash(labels)) AND bool_or({is_changed})
        UNION SELECT id FROM both_nodes WHERE instant IS NOT NULL
        UNION SELECT unnest([alias, canonical]) FROM (FROM old_aliases UNION FROM new_aliases)
        UNION SELECT id FROM (FROM old_retractions UNION FROM new_retractions);

        CREATE OR REPLACE TABLE scope AS
        FROM volatile_nodes {differing}
        UNION SELECT id FROM new_claimed_nodes WHERE {len(new) > 1}
              GROUP BY id HAVING count(*) > 1 AND bool_or({is_changed})
        UNION SELECT subject FROM old_claimed_arcs WHERE object IN (FROM volatile_nodes)
        """
    )


def _select_differing(state_folder: StateFolder, old: ClaimsVersion | None, new: ClaimsVersion | None) -> str:
    """Return a query for the nodes whose claims or rank differ between two versions of a dataset."""
    both = " UNION ALL ".join(
        f"({stored_checksums(state_folder, version)})" for version in (old, new) if version
    )
    alike = _domain_and_precedence(old) == _domain_and_precedence(new)
    return f"SELECT id FROM ({both}) GROUP BY id, checksum HAVING count(*) = 1 OR NOT {alike}"


def _domain_and_precedence(version: ClaimsVersion | None) -> tuple[str, int] | None:
    return (version.domain, version.precedence) if version else None


def _compose(db: Database, name: str, scoped: bool, overlapping: bool) -> ComposedGraph:
    """Compose one state.

    Reads: NAME_claimed_nodes, NAME_claimed_arcs, NAME_aliases, and scope if `scoped`.
    Makes: the returned tables.
    """
    nodes_in, arcs_in = (f"WHERE {end} IN (FROM scope)" if scoped else "" for end in ("id", "subject"))
    nodes = f"(FROM {name}_claimed_nodes {nodes_in})"
    arcs = f"""(
        FROM (FROM {name}_claimed_arcs {arcs_in})
        SEMI JOIN {name}_claimed_nodes AS start ON start.id = subject
        SEMI JOIN {name}_claimed_nodes AS finish ON finish.id = object)"""
    if overlapping or scalar(db, f"SELECT count(*) FROM {name}_aliases"):
        replace_aliases(db, name, nodes, arcs)
        _compose_overlapping(db, name)
    else:
        _compose_alone(db, name, nodes, arcs)
    _compose_times(db, name)
    return ComposedGraph(f"{name}_nodes", f"{name}_arcs", f"{name}_claimed_nodes", f"{name}_claimed_arcs")


def _compose_alone(db: Database, name: str, nodes: str, arcs: str) -> None:
    """Compose a single dataset without aliases, whose claims need no merging.

    Reads: the queries `nodes` and `arcs`. Makes: NAME_nodes, NAME_arcs.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {name}_nodes AS
        SELECT id, entity, add_labels(labels, domain) AS labels, props, instant FROM {nodes};
        CREATE OR REPLACE TABLE {name}_arcs AS SELECT subject, type, object, props FROM {arcs};
        """
    )


def replace_aliases(db: Database, name: str, nodes: str, arcs: str) -> None:
    """Turn the claims about each alias into claims about its merged node, and drop the retracted ones.

    Reads: the queries `nodes` and `arcs`, NAME_aliases, NAME_retractions.
    Makes: NAME_node_claims, NAME_arc_claims.
    """
    nodes = f"""
        SELECT claim.* REPLACE (coalesce(canonical, id) AS id,
                                rank + (alias IS NOT NULL)::INTEGER * {ALIAS_RANK} AS rank),
               id AS claimed_id
        FROM {nodes} AS claim LEFT JOIN {name}_aliases ON alias = id"""
    arcs = f"""
        SELECT claim.* REPLACE (coalesce(s.canonical, subject) AS subject,
                                coalesce(o.canonical, object) AS object,
                                rank + (s.alias IS NOT NULL)::INTEGER * {ALIAS_RANK} AS rank),
               subject AS claimed_id
        FROM {arcs} AS claim
        LEFT JOIN {name}_aliases AS s ON s.alias = subject LEFT JOIN {name}_aliases AS o ON o.alias = object
        WHERE subject = object OR coalesce(s.canonical, subject) <> coalesce(o.canonical, object)"""
    if scalar(db, f"SELECT count(*) FROM {name}_retractions"):
        removed = f"(SELECT id FROM {name}_retractions WHERE name IS NULL)"
        unset = f"(FROM {name}_retractions WHERE name IS NOT NULL AND object IS NULL)"
        nodes = f"""
            SELECT claim.* REPLACE (coalesce(json_merge_patch(props, patch)::VARCHAR, props) AS props)
            FROM ({nodes}) AS claim
            LEFT JOIN (SELECT id, json_group_object(name, NULL) AS patch FROM {unset} GROUP BY id) USING (id)
            WHERE id NOT IN {removed}"""
        arcs = f"""
            FROM ({arcs}) AS claim
            ANTI JOIN {unset} AS unset ON unset.id = subject AND unset.name = type
            ANTI JOIN {name}_retractions AS arc
                 ON arc.id = subject AND arc.name = type AND arc.object = claim.object
            WHERE subject NOT IN {removed} AND claim.object NOT IN {removed}"""
    db.execute(f"CREATE OR REPLACE VIEW {name}_node_claims AS {nodes}")
    db.execute(f"CREATE OR REPLACE VIEW {name}_arc_claims AS {arcs}")


def _compose_overlapping(db: Database, name: str) -> None:
    """Merge the claims about each node. Where they disagree, the claim of the first rank wins.

    Reads: NAME_node_claims, NAME_arc_claims. Makes: NAME_shared, NAME_nodes, NAME_arcs.
    """
    db.execute(
        f"""
        CREATE OR REPLACE TABLE {name}_shared AS
        FROM {name}_node_claims
        WHERE id IN (SELECT id FROM {name}_node_claims GROUP BY id HAVING count(*) > 1);

        CREATE OR REPLACE TABLE {name}_nodes AS
        WITH first AS (
            SELECT id, any_value(instant) AS instant,
                   join_labels(list(label_list(domain)).flatten().list_distinct().list_sort()) AS domains
            FROM {name}_shared GROUP BY id),
        deepest AS ({select_lineages(f"{name}_shared")}),
        members AS (
            SELECT id, string_agg(member(key, value), ',' ORDER BY key) AS members
            FROM (SELECT claim.id, key, arg_min(value, (rank, claimed_id)) AS value
                  FROM {name}_shared AS claim, json_each(props) GROUP BY ALL)
            GROUP BY id)
        SELECT id, entity, add_labels(labels, domain) AS labels, props, instant
        FROM {name}_node_claims ANTI JOIN {name}_shared USING (id)
        UNION ALL
        SELECT id, entity_of(labels), add_labels(labels, domains),
               '{{' || coalesce(members, '') || '}}', instant
        FROM first JOIN deepest USING (id) LEFT JOIN members USING (id);

        CREATE OR REPLACE TABLE {name}_arcs AS
        SELECT subject, type, object, props FROM {name}_arc_claims WHERE slot IS NULL
        UNION
        SELECT subject, type, object, props FROM {name}_arc_claims WHERE slot IS NOT NULL
        QUALIFY rank() OVER (PARTITION BY subject, slot ORDER BY rank, claimed_id) = 1;
        """
    )


def _compose_times(db: Database, name: str) -> None:
    """Drop the time nodes that only an overruled date used, give the others their years, and chain them.

    Changes: NAME_nodes, NAME_arcs.
    """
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

        UPDATE {name}_nodes AS node SET props = dated.props FROM (
            WITH points AS (SELECT id, floor(instant / 10000)::BIGINT AS year
                            FROM {name}_nodes WHERE instant <> 0),
            years AS (
                SELECT id, year AS first, year AS last FROM points
                UNION ALL
                SELECT subject, min(year), max(year) FROM {name}_arcs JOIN points ON id = object
                WHERE subject IN (SELECT id FROM {name}_nodes WHERE instant = 0) GROUP BY subject),
            merged AS (
                SELECT id, json_merge_patch(props, json_object('firstYear', first, 'lastYear', last)) AS props
                FROM years JOIN {name}_nodes USING (id))
            SELECT merged.id, '{{' || string_agg(member(key, value), ',' ORDER BY key) || '}}' AS props
            FROM merged, json_each(props) GROUP BY merged.id) AS dated
        WHERE node.id = dated.id;
        """
    )
