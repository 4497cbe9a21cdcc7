"""The validate stage: turns mapped rows into a stored folder of claims."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import BaseModel

from gbsflow.claims.deletions import count_deletions, list_additions, list_deletions
from gbsflow.claims.model import CLAIMS, ClaimsVersion, StoredRule, decisions_copy, replaced
from gbsflow.claims.tables import content, open_claims, save_claims
from gbsflow.common.checksum import checksum
from gbsflow.common.sql import Database, scalar
from gbsflow.errors import GbsflowError, Refused
from gbsflow.fetch.downloads import confirm
from gbsflow.fetch.urls import mask
from gbsflow.mapping.dataset import Dataset
from gbsflow.mapping.yaml_file import YamlPath, shown
from gbsflow.pipeline.expecting import enforce_expectations
from gbsflow.pipeline.inputs import contents
from gbsflow.pipeline.run import Run
from gbsflow.reconcile.compose import open_state
from gbsflow.stages.read.staged import Staged
from gbsflow.stages.transform.output import open_mapped
from gbsflow.stages.validate.carry import carry_all, carry_for_rejects
from gbsflow.stages.validate.deletions import deleted_beyond
from gbsflow.stages.validate.parts import Comparison
from gbsflow.stages.validate.rejects import identify_rejects, write_rejects
from gbsflow.stages.validate.stage import count_rows, list_findings, validate

MOST_DELETED = 0.2


@contextmanager
def workspace(run: Run, dataset: Dataset) -> Iterator[Database]:
    """Open a database with the claims that a run builds on.

    Makes: the views built_on_* (other datasets), last_* (its last run) and earlier_* (its earlier pieces),
        and graph_aliases (the graph's merges, if the mapping looks for nodes).
    """
    last = [run.last] if run.last else []
    with run.context.duckdb(run.work) as db:
        open_claims(db, "built_on", run.state_folder, filter(None, run.built_on(dataset).values()))
        for prefix, versions in (("last", last), ("earlier", last if run.request.in_pieces(dataset) else [])):
            open_claims(db, prefix, run.state_folder, versions, labelled=False)
        if dataset.mapping.finds_nodes:
            open_state(db, "graph", run.state_folder, run.state)
        yield db


def make_claims(run: Run, dataset: Dataset) -> ClaimsVersion:
    """Validate the mapped rows, add carried claims, and store the result."""
    summary, staged = run.summary, Staged.load(run.work)
    claims, mapping = run.state_folder.claims(summary.run), dataset.mapping
    with workspace(run, dataset) as db:
        open_mapped(db, run.work)
        votes = validate(db, dataset.schema, staged, summary.run, run.request.on_error == "quarantine")
        summary.rows, summary.skipped = count_rows(db, staged)
        summary.notes = staged.notes | votes
        if summary.rows.rejected:
            _report_rejects(db, run, staged)
        enforce_expectations(run, dataset)
        db.execute(f"CREATE TABLE same ({CLAIMS['same']})")
        last = run.state_folder.claims(run.last.run) if run.last else None
        sizes = {mask(file.name): file.path.stat().st_size for file in run.files if file.path.exists()}
        parts = Comparison(db, staged, sizes, last)
        unconfirmed = _confirm_transfers(db, run, dataset, staged)
        keeps_all = _carry(db, run, dataset, [*staged.incomplete, *unconfirmed, *run.fetched.gaps], last)
        keep_files = not (run.request.check or run.request.in_pieces(dataset) or unconfirmed)
        run.fetched.save(run.state_folder, summary.run, keep_files=keep_files, is_whole=not keeps_all)
        parts.save(claims, keeps_all, run.request.in_pieces(dataset))
        summary.warnings += parts.warnings() + (parts.faults() if keeps_all else [])
        save_claims(db, claims)
        (claims / "schema.json").write_text(
            dataset.schema.model_dump_json(exclude={"files", "warnings"}), "utf-8"
        )
        version = ClaimsVersion(
            run=summary.run,
            dataset=dataset.name,
            domain=dataset.schema.name,
            domains=_domains(db),
            precedence=dataset.mapping.precedence,
            key_version=_find_key_version(run, dataset, keeps_all),
            made=summary.started,
            # The same bytes may be confirmed next time, so they must not count as unchanged.
            fingerprint="" if unconfirmed else run.fingerprint,
            content=content(db),
            built_on=contents(run.built_on(dataset)),
            rows=summary.rows,
            skipped=summary.skipped,
            notes=summary.notes,
            nodes=scalar(db, "SELECT count(*) FROM nodes"),
            arcs=scalar(db, "SELECT count(*) FROM arcs"),
            days=run.days(dataset),
            links=_store_links(run, dataset, claims),
            identity=[_store_rule(dataset, rule, ("identity", n)) for n, rule in enumerate(mapping.identity)],
            expect=mapping.expect.model_dump(exclude_none=True),
            unreachable=run.fetched.unreachable,
            goes_stale=mapping.finds_nodes or not (mapping.links or mapping.identity),
        )
        _guard_deletions(db, run, version, [] if keeps_all else parts.faults())
        if run.request.check:
            after = replaced(run.state, dataset.name, version)
            summary.deleted = list_deletions(db, run.state_folder, run.last, after)
            summary.added = list_additions(db, run.state_folder, run.last, version)
    run.state_folder.write_version(version)
    return version


def _domains(db: Database) -> list[str]:
    names = db.execute("SELECT DISTINCT unnest(label_list(names)) FROM domains ORDER BY 1")
    return [name for (name,) in names.fetchall()]


def _report_rejects(db: Database, run: Run, staged: Staged) -> None:
    summary = run.summary
    summary.violations = list_findings(db)
    summary.rejects = run.state_folder.folder(summary.run) / "rejects.csv"
    write_rejects(db, staged, summary.rejects)
    if run.request.on_error == "abort":
        count = summary.rows.rejected
        raise Refused(
            "\n".join(
                [
                    *map(str, summary.violations),
                    f"{count:,} of {summary.rows.read:,} rows {'is' if count == 1 else 'are'} invalid, "
                    f"so nothing was written. All are listed in {shown(summary.rejects)}.",
                    "Fix the source, or load the rest with --on-error quarantine.",
                ]
            ),
            summary,
        )


def _store_links(run: Run, dataset: Dataset, claims: Path) -> list[StoredRule]:
    """Keep the link rules and a copy of their decisions, so that any later run can link again."""
    stored = []
    for index, rule in enumerate(dataset.mapping.links):
        decisions = rule.decisions_file(dataset.path.parent, run.context.settings)
        stored.append(_store_rule(dataset, rule, ("links", index)))
        stored[-1].decisions = str(decisions)
        if decisions.is_file():
            stored[-1].decisions_checksum = checksum(
                shutil.copyfile(decisions, claims / decisions_copy(index))
            )
        elif rule.decisions or (decisions != run.context.settings.state_folder / "decisions.csv"):
            raise GbsflowError(
                f"{dataset.lines.at(('links', index, 'decisions'))}: the decisions file "
                f"{shown(decisions)} does not exist. Correct its name, or create it with the "
                "one line rule,name,candidate."
            )
    return stored


def _store_rule(dataset: Dataset, rule: BaseModel, yaml_path: YamlPath) -> StoredRule:
    return StoredRule(
        rule=rule.model_dump(mode="json"), file=dataset.lines.file, line=dataset.lines.line(yaml_path)
    )


def _confirm_transfers(db: Database, run: Run, dataset: Dataset, staged: Staged) -> list[str]:
    """Repeat the downloads of unknown length if the run would delete anything. Describe those that differ.

    Reads: nodes, arcs, last_nodes, last_arcs, last_origins.
    """
    if not run.open_ended or run.request.in_pieces(dataset) or staged.incomplete:
        return []
    if not count_deletions(db, "last_", ""):
        return []
    outcomes = (confirm(transfer, run.context.settings.cache) for transfer in dict.fromkeys(run.open_ended))
    return list(filter(None, outcomes))


def _carry(db: Database, run: Run, dataset: Dataset, incomplete: list[str], last: Path | None) -> bool:
    """Keep claims of the last run wherever this run cannot know that they are gone from the source.

    Return whether all of them are kept.
    """
    summary = run.summary
    summary.warnings += [f"The read is incomplete, so it deletes nothing: {why}" for why in incomplete]
    if run.request.in_pieces(dataset) or incomplete:
        carry_all(db)
        return True
    if not summary.rows.rejected:
        return False
    identify_rejects(db)
    carried, everything = carry_for_rejects(db, last, run.state_folder.claims(summary.run))
    if carried:
        summary.notes["nodes and arcs kept from the last run, because of rejected rows"] = carried
    if carried and everything:
        summary.warnings.append(
            "Some rejected rows cannot be identified, so nothing is deleted until they are fixed."
        )
    return everything


def _find_key_version(run: Run, dataset: Dataset, keeps_all: bool) -> int:
    """Return the version of the keys in the run's claims, and warn if old keys stay beside new ones."""
    stated = dataset.mapping.key_version
    if not (keeps_all and run.last and run.last.key_version != stated):
        return stated
    run.summary.warnings.append(
        f"The keys of {dataset.name} have changed, and this run keeps the nodes with the old keys, so some "
        "things may be there twice. Ingest all of its source in one snapshot to replace them."
    )
    return run.last.key_version


def _guard_deletions(db: Database, run: Run, version: ClaimsVersion, faults: list[str]) -> None:
    """Stop a run that finds `faults` in its files, or that deletes too much. A check only warns."""
    if not run.last or run.request.allow_deletions:
        return
    problems = []
    if faults:
        remedy = (
            "Check the header and the end of each such file. If the source is right as it is, "
            "ingest it with --allow-deletions."
        )
        problems.append("\n".join([*faults, remedy]))
    if _replaces_keys(run.last, version):
        run.summary.warnings.append(
            f"The keys of {version.dataset} have changed, so nodes with new keys replace those with the old."
        )
    elif deleted := deleted_beyond(db, run.state_folder, run.last, version, MOST_DELETED):
        gone, total = deleted
        problems.append(
            f"This run would delete {gone:,} of the {total:,} nodes and arcs of {run.summary.dataset} "
            f"({gone / total:.0%}). If the source is whole and that is right, add --allow-deletions. "
            "If it is only a part, add --mode pieces."
        )
    if problems and not run.request.check:
        raise Refused("\n".join(problems), run.summary)
    run.summary.warnings += problems


def _replaces_keys(last: ClaimsVersion, new: ClaimsVersion) -> bool:
    """Whether the mapping declares new keys, and the dataset keeps most of its size under them."""
    keeps_size = new.nodes + new.arcs >= (last.nodes + last.arcs) * (1 - MOST_DELETED)
    return new.key_version != last.key_version and keeps_size
