"""Turns a link rule into claims."""

from collections.abc import Sequence
from pathlib import Path

from gbsflow.claims.model import props
from gbsflow.common.sql import Database, join_labels, load
from gbsflow.errors import GbsflowError
from gbsflow.gbs import Schema
from gbsflow.mapping.links import LinkRule, Spelling
from gbsflow.reconcile.linking.candidates import Candidate
from gbsflow.reconcile.linking.evidence import LinkRecord
from gbsflow.reconcile.linking.records import read_records
from gbsflow.reconcile.linking.resolve import resolve
from gbsflow.reconcile.linking.review import read_decisions, write_review


def link(
    db: Database, rule: LinkRule, *, dataset: str, schema: Schema, decisions: Path, review: Path, place: int
) -> dict[str, int]:
    """Apply a link rule, write its uncertain links to the file `review`, and return counts for the summary.

    Reads: known_nodes, known_arcs. Changes: nodes, arcs, same.
    """
    loaded = {name for (name,) in db.execute("SELECT DISTINCT dataset FROM known_nodes").fetchall()}
    subjects = read_records(db, rule.link, rule.link.datasets or [dataset], schema)
    if not subjects:
        return {}
    targets = read_records(db, rule.to, rule.to.datasets or sorted(loaded - {dataset}), schema)

    title = f"{dataset}/{rule.name}"
    choosable = {record.node: record for record in (*(subjects if rule.variants else ()), *targets)}
    decided = read_decisions(decisions, title, subjects, [*choosable.values()], several=rule.ties == "all")
    results = resolve(subjects, targets, rule, decided)

    links = [(result.subject, found) for result in results for found in result.links]
    if rule.relationship:
        ends = [(subject.node, found) for subject, found in links]
        _claim_arcs(db, ends, rule.relationship, schema, place)
    if rule.spelling:
        _claim_merges(db, links, decisions, place)
        _claim_spellings(db, links, rule.spelling, title, schema, place)

    if for_review := [result for result in results if result.uncertain]:
        write_review(review, title, for_review)
    linked = sum(bool(result.links) for result in results)
    absent = [name for name in rule.to.datasets if name not in loaded]
    unmatched = f"without a match (not loaded: {', '.join(absent)})" if absent else "without a match"
    counts = {
        "linked": linked,
        "left for review": len(for_review),
        unmatched: len(results) - linked - len(for_review),
        "settled by a decision": len(decided),
    }
    return {f"{rule.name} {what}": count for what, count in counts.items() if count}


def _claim_arcs(
    db: Database, ends: Sequence[tuple[int, Candidate]], name: str, schema: Schema, place: int
) -> None:
    """Add an arc from each node to its candidate.

    Changes: arcs.
    """
    relationship, inverted = schema.relationship(name) or (schema.relationships[name], False)
    rows = {}
    for node, found in ends:
        pair = (found.record.node, node) if inverted else (node, found.record.node)
        if relationship.symmetric:
            pair = (min(pair), max(pair))
        rows[pair] = props(distance=round(found.distance, 4), matchedForm=found.form, method=found.method)
    load(db, "link_arcs", "subject BIGINT, object BIGINT, props TEXT", [(*pair, rows[pair]) for pair in rows])
    db.execute(
        "INSERT INTO arcs BY NAME SELECT *, ? AS type, ?::TEXT AS slot, ? AS place FROM link_arcs",
        [relationship.name, relationship.name if relationship.functional else None, place],
    )


def _claim_merges(
    db: Database, links: Sequence[tuple[LinkRecord, Candidate]], decisions: Path, place: int
) -> None:
    """Make each subject an alias of the node at the end of its chain of links.

    Changes: same.
    """
    merged = {subject.node: found.record.node for subject, found in links}
    rows = []
    for subject, _ in links:
        chain = [subject.node]
        while chain[-1] in merged:
            if merged[chain[-1]] in chain:
                raise GbsflowError(
                    f'"{subject.label}" would be merged into a node that is merged into it. Keep the '
                    f'sides of the rule apart, or decide "none" for the node that stays, in {decisions}.'
                )
            chain.append(merged[chain[-1]])
        rows.append((subject.node, chain[-1]))
    load(db, "link_merges", "alias BIGINT, canonical BIGINT", rows)
    db.execute("INSERT INTO same BY NAME SELECT *, ? AS place FROM link_merges", [place])


def _claim_spellings(
    db: Database,
    links: Sequence[tuple[LinkRecord, Candidate]],
    spelling: Spelling,
    title: str,
    schema: Schema,
    place: int,
) -> None:
    """Give each spelling a node of its own, since a merged node has only one value for each attribute.

    Changes: nodes, arcs.
    """
    rows = [(subject.node, props(**{spelling.attribute: subject.name})) for subject, _ in links]
    load(db, "link_spellings", "node BIGINT, props TEXT", rows)
    # The separator is part of a stored id, and has nothing to do with labels.
    identity = "digest(concat_ws(chr(31), $title, node))"
    labels = join_labels(schema.entities[spelling.entity].lineage)
    db.execute(
        f"""INSERT INTO nodes BY NAME
            SELECT {identity} AS id, $entity AS entity, $labels AS labels, props, $place AS place
            FROM link_spellings""",
        {"title": title, "entity": spelling.entity, "labels": labels, "place": place},
    )
    ids = dict(db.execute(f"SELECT node, {identity} FROM link_spellings", {"title": title}).fetchall())
    _claim_arcs(
        db, [(ids[subject.node], found) for subject, found in links], spelling.relationship, schema, place
    )
