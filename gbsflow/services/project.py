"""`Project`, the object through which Python code uses gbsflow.

Each method imports its service when it is called, so that a command loads only the libraries that it needs.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypedDict, Unpack

from gbsflow.database.context import Context
from gbsflow.settings import Settings

if TYPE_CHECKING:
    from datetime import date
    from pathlib import Path

    from gbsflow.claims.summary import Summary
    from gbsflow.mapping.model import Mode
    from gbsflow.pipeline.api import Input
    from gbsflow.pipeline.backfilling import Backfill
    from gbsflow.pipeline.backfilling.windows import Window
    from gbsflow.pipeline.run import OnError
    from gbsflow.services.audit import Audit
    from gbsflow.services.conflicts import Conflict
    from gbsflow.services.curation import Review
    from gbsflow.services.export.graph import Exported
    from gbsflow.services.health import DatasetHealth
    from gbsflow.services.history import DatasetStatus
    from gbsflow.services.provenance import Provenance

PathLike: TypeAlias = str | os.PathLike[str]


class RunSettings(TypedDict, total=False):
    """The keyword arguments that `ingest`, `check` and `backfill` share. `ingest` explains them."""

    name: str | None
    on_error: OnError
    options: Mapping[str, Any]
    schema: PathLike | None
    mode: Mode | None
    allow_deletions: bool
    force: bool


class Project:
    """One graph, with its settings, its state folder and one Neo4j driver.

    Functions such as `gbsflow.ingest` use the project that the environment describes. Make a `Project` to
    choose the settings in code, or to have several graphs open at once. An argument that is left out is
    read from its environment variable, as the command line does.

    Args:
        state_folder: Holds the runs and the private server (GBSFLOW_HOME, by default `.gbsflow`).
        neo4j_uri: The address of your own server, or "" for the private one (NEO4J_URI). If it is given,
            the next three arguments are not read from the environment.
        neo4j_username: The user on that server (NEO4J_USERNAME).
        neo4j_password: The user's password (NEO4J_PASSWORD).
        neo4j_database: The database on that server (NEO4J_DATABASE).
        neo4j_heap: The private server's heap, such as "4g" (GBSFLOW_NEO4J_HEAP).
        neo4j_version: The private server's release (GBSFLOW_NEO4J_VERSION).
        cache: The folder for downloads (GBSFLOW_CACHE).
        shared_state: A URL or folder through which several machines share their runs (GBSFLOW_STATE).
        decisions: The file of decisions on links (GBSFLOW_DECISIONS).
        corrections: The file of corrections (GBSFLOW_CORRECTIONS). By default it is `corrections.csv`
            beside a `state_folder` that is given, or else in the working folder.
        contact: An address at which an endpoint's operator can reach you (GBSFLOW_CONTACT).
        memory: The memory limit for mapping and validating, such as "4GB" (GBSFLOW_MEMORY).

    Example:
        >>> with gbsflow.Project("letters/.gbsflow") as project:
        ...     project.ingest("letters/letters.yaml")
    """

    def __init__(
        self,
        state_folder: PathLike | None = None,
        *,
        neo4j_uri: str | None = None,
        neo4j_username: str | None = None,
        neo4j_password: str | None = None,
        neo4j_database: str | None = None,
        neo4j_heap: str | None = None,
        neo4j_version: str | None = None,
        cache: PathLike | None = None,
        shared_state: PathLike | None = None,
        decisions: PathLike | None = None,
        corrections: PathLike | None = None,
        contact: str | None = None,
        memory: str | None = None,
    ) -> None:
        self.settings = Settings.from_environment(
            state_folder=state_folder,
            neo4j_uri=neo4j_uri,
            neo4j_username=neo4j_username,
            neo4j_password=neo4j_password,
            neo4j_database=neo4j_database,
            neo4j_heap=neo4j_heap,
            neo4j_version=neo4j_version,
            cache=cache,
            shared_state=shared_state,
            decisions=decisions,
            corrections=corrections,
            contact=contact,
            memory=memory,
        )
        self.context = Context(self.settings)

    def __repr__(self) -> str:
        return f"Project({str(self.settings.state_folder)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the project's driver. A private server keeps running until `gbsflow db stop`."""
        self.context.close()

    def ingest(self, dataset: PathLike, *sources: Input, **settings: Unpack[RunSettings]) -> Summary:
        """Make the graph equal to a dataset's source.

        Args:
            dataset: The name of a built-in dataset, or a mapping file.
            sources: Paths, URLs, DataFrames, or a dict of DataFrames by table name. They replace the
                mapping's own source.
            settings: Any of these keyword arguments.
                name: The dataset's name, in place of the mapping's. With several names, one mapping loads
                    several datasets, each with its own runs.
                on_error: "abort" (the default) stops at invalid rows; "quarantine" loads the others.
                options: Options of the connector, such as `{"encoding": "cp1252"}`.
                schema: A GBS file to use in place of the mapping's.
                mode: "snapshot" if the source is whole, or "pieces" if it is a part and deletes nothing.
                allow_deletions: Allow a run to delete more than a fifth of the dataset, or the data of a
                    file that now gives no nodes or lacks a mapped column.
                force: Read and compare the source even if nothing seems to have changed since the last run.

        Returns:
            The summary of the run.

        Raises:
            Refused: The data is invalid, and nothing was written.

        Example:
            >>> summary = gbsflow.ingest("letters.yaml", "letters.csv", on_error="quarantine")
            >>> print(summary.rows.loaded, summary.rejects)
        """
        from gbsflow.pipeline.api import run_dataset

        return run_dataset(self.context, dataset, sources, dict(settings))

    def check(
        self,
        dataset: PathLike,
        *sources: Input,
        import_files: Path | None = None,
        **settings: Unpack[RunSettings],
    ) -> Summary:
        """Validate a dataset and count the changes that `ingest` would make. It needs no database.

        Args:
            dataset: The name of a built-in dataset, or a mapping file.
            sources: As for `ingest`.
            import_files: A folder to fill with files and a command for Neo4j's offline importer.
            settings: As for `ingest`.

        Returns:
            The summary of the run.

        Raises:
            Refused: The data is invalid.

        Example:
            >>> print(gbsflow.check("letters.yaml").nodes.created)
        """
        from gbsflow.pipeline.api import run_dataset

        arguments = {**settings, "check": True, "import_files": import_files}
        return run_dataset(self.context, dataset, sources, arguments)

    def backfill(
        self,
        dataset: PathLike,
        *sources: PathLike,
        first: date | str | None = None,
        last: date | str | None = None,
        window: Window = "month",
        again: bool = False,
        **settings: Unpack[RunSettings],
    ) -> Backfill:
        """Load dated snapshots, dated files or harvest windows, oldest first, and skip the loaded ones.

        Args:
            dataset: The name of a built-in dataset, or a mapping file.
            sources: Paths or URLs that hold `{date}`, folders of dated files, or OAI-PMH endpoints.
            first: The first day to load.
            last: The last day to load.
            window: How much of a harvest makes one run: "day", "week", "month" or "year".
            again: Also load the days that are already loaded.
            settings: As for `ingest`.

        Returns:
            The `runs` by day, and the days that were `skipped` or `missing`.

        Raises:
            Stopped: A day failed. The days before it are loaded.

        Example:
            >>> gbsflow.backfill("letters.yaml", "exports/{date}.csv", first="2026-01-01")
        """
        from gbsflow.pipeline.api import request_for, validated
        from gbsflow.pipeline.backfilling import Span, load_span

        request = request_for(dataset, [os.fspath(source) for source in sources], dict(settings))
        span = validated(Span, first=first, last=last, window=window, again=again)
        return load_span(self.context, request, span)

    def demo(self) -> list[Summary]:
        """Load the sample of each built-in dataset, unless that would replace your own data.

        Returns:
            The summary of each run.

        Example:
            >>> [summary.dataset for summary in gbsflow.demo()]
        """
        from gbsflow.services.demo import demo

        return demo(self.context)

    def query(
        self, cypher: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> list[dict[str, Any]]:
        """Run Cypher on the graph.

        Args:
            cypher: The query.
            parameters: The value of each `$name` in the query.
            write: Allow the query to change the graph.

        Returns:
            A dict for each row, with values that JSON can hold. A node or an arc is a dict of its attributes.

        Example:
            >>> gbsflow.query("MATCH (l:Letter {shelfmark: $mark}) RETURN l.title", {"mark": "MS 1"})
        """
        from gbsflow.database.query import query

        return query(self.context, cypher, parameters, write=write)

    def datasets(self) -> list[DatasetStatus]:
        """List the built-in datasets, and any others that the graph holds.

        Returns:
            For each dataset its `name`, `status` and latest `run`, and how many `nodes` and `arcs` it has.

        Example:
            >>> [dataset.name for dataset in gbsflow.datasets() if dataset.status == "stale"]
        """
        from gbsflow.services.history import datasets

        return datasets(self.context)

    def status(self, *datasets: str) -> list[DatasetHealth]:
        """Judge the health of datasets by their latest runs and their stored expectations.

        Args:
            datasets: The names of the datasets. By default, all that are loaded or have failed to load.

        Returns:
            For each dataset its `name`, its `problems` in words, and its `health`: "ok", "failed",
            "not loaded", "overdue" or "stale". It also has `last_run`, `last_status`, `refreshed`,
            `age_seconds`, `rows` and `expect`.

        Raises:
            UsageError: No dataset has one of the names.

        Example:
            >>> [dataset.name for dataset in gbsflow.status() if dataset.health != "ok"]
        """
        from gbsflow.services.health import status

        return status(self.context, datasets)

    def runs(self, dataset: str | None = None) -> list[Summary]:
        """List the runs that the state folder knows.

        Args:
            dataset: List only the runs of the dataset of this name.

        Returns:
            The summary of each run, newest first.

        Example:
            >>> print(gbsflow.runs("letters")[0].status)
        """
        from gbsflow.services.history import runs

        return runs(self.context, dataset)

    def undo(self, run: str) -> Summary:
        """Put a dataset back as it was before a run.

        Args:
            run: The run's name, the start or the end of that name, or "last" for the latest load or removal.

        Returns:
            The summary of the undo, which is itself a run.

        Raises:
            Refused: A later run has changed the dataset, or the earlier claims are no longer kept.

        Example:
            >>> gbsflow.undo("last")
        """
        from gbsflow.services.undoing import undo

        return undo(self.context, run)

    def remove(self, dataset: str) -> Summary:
        """Take a whole dataset out of the graph. `undo` brings it back.

        Args:
            dataset: The dataset's name, or its mapping file.

        Returns:
            The summary of the removal.

        Example:
            >>> print(gbsflow.remove("letters").nodes.deleted)
        """
        from gbsflow.services.undoing import remove

        return remove(self.context, dataset)

    def why(
        self, what: str, values: Mapping[str, object] | None = None, *, arcs: bool = False, limit: int = 20
    ) -> list[Provenance]:
        """Say which dataset, run, file and line each of some nodes and arcs came from.

        Args:
            what: The name of an entity, or a Cypher query that returns nodes, arcs or paths.
            values: The attribute values that the entity's nodes must have, or the query's parameters.
            arcs: With an entity, also explain the arcs of its nodes.
            limit: Explain at most this many nodes and arcs.

        Returns:
            For each node or arc its `caption`, its `properties`, and the `claims` that assert it.

        Example:
            >>> print(gbsflow.why("Letter", {"shelfmark": "MS 1"})[0].claims[0].where)
        """
        from gbsflow.services.provenance import why

        return why(self.context, what, values, arcs=arcs, limit=limit)

    def audit(self, *, repair: bool = False) -> Audit:
        """Read the whole graph back, and compare it with the datasets' claims and schemas.

        Args:
            repair: Write the claimed nodes, arcs and values wherever the graph differs from them.

        Returns:
            The `differences`, `violations` and `conflicts` that were found, and whether the graph is `ok`.

        Example:
            >>> if not gbsflow.audit().ok:
            ...     gbsflow.audit(repair=True)
        """
        from gbsflow.services.audit import audit

        return audit(self.context, repair=repair)

    def conflicts(self, entity: str | None = None, *, dataset: str | None = None) -> list[Conflict]:
        """List every attribute on which the sources of a node disagree, on merged nodes too.

        Args:
            entity: List only the nodes of this entity.
            dataset: List only the conflicts that involve this dataset.

        Returns:
            For each its `node` and `attribute`, the `winner`, the `reason`, and each source's `values`.

        Example:
            >>> [(each.node, each.winner, each.reason) for each in gbsflow.conflicts("Person")]
        """
        from gbsflow.services.conflicts import conflicts

        return conflicts(self.context, entity, dataset)

    def review(self) -> Review:
        """List the pairs of nodes that may be one thing, and the corrections that need a look.

        Returns:
            The `pairs`, each with its evidence, and a sentence on each of those `corrections`.

        Example:
            >>> pair = gbsflow.review().pairs[0]
            >>> gbsflow.correct("same", pair.entity, pair.left, other=pair.right)
        """
        from gbsflow.services.curation import review

        return review(self.context)

    def correct(
        self,
        action: str,
        entity: str,
        key: str | Mapping[str, object],
        attribute: str = "",
        value: object = "",
        *,
        other: str | Mapping[str, object] = "",
        other_entity: str = "",
        why: str = "",
        who: str = "",
    ) -> Summary:
        """Add a row to corrections.csv, and apply it. It outranks all sources until it is undone or deleted.

        Args:
            action: "set", "unset", "remove", "add-arc", "remove-arc", "same" or "different".
            entity: The node's entity.
            key: The node, as `{"name": "Ada"}`, as "name=Ada", or with its dataset as "museum: id=17".
            attribute: The attribute to set or unset, or the relationship of an arc.
            value: The value to set, or a new arc's attributes as "NAME=VALUE; NAME=VALUE".
            other: The key of the second node: the other end of an arc, or the same or different node.
            other_entity: That node's entity, if it is not `entity`.
            why: The reason or the source.
            who: The author. By default, the user's login name.

        Returns:
            The summary of the run that applied it.

        Raises:
            Refused: The correction breaks a schema or contradicts another, and nothing was written.

        Example:
            >>> gbsflow.correct("set", "Person", {"name": "Ada"}, "birthDate", "1815", why="parish register")
        """
        from gbsflow.reconcile.corrections.file import Correction
        from gbsflow.services.curation import correct, key_text

        row = Correction(action, entity, key_text(key), attribute, str(value), other_entity, key_text(other))
        return correct(self.context, [replace(row, why=why, who=who)])

    def write_report(self, run: str = "last", output: str | Path | None = None) -> Path:
        """Write the report of a run, as one HTML file that works offline.

        Args:
            run: The run's name, the start or the end of that name, or "last".
            output: A file or a folder. By default, report-RUN.html in the working folder.

        Returns:
            The path of the file.

        Example:
            >>> gbsflow.write_report("last", "report.html")
        """
        from gbsflow.services.report.page import write_report

        return write_report(self.context, run, output)

    def export_graph(
        self,
        path: str | Path,
        format: str | None = None,
        *,
        domains: str | Sequence[str] = (),
        datasets: str | Sequence[str] = (),
        base: str | None = None,
        alignments: str | Path | Sequence[str | Path] = (),
        with_ontology: bool = False,
    ) -> Exported:
        """Write the graph, or a part of it, as RDF, a GraphBRAIN batch or Parquet.

        Args:
            path: A file, or "-" for standard output. For Parquet, a folder.
            format: "turtle", "ntriples", "graphbrain" or "parquet". By default the suffix decides.
            domains: Export only the nodes of these domains.
            datasets: Export only the nodes and arcs of these datasets.
            base: For RDF, the start of every IRI.
            alignments: For RDF, Turtle files or built-in names that add the terms of other vocabularies.
            with_ontology: For RDF, put the OWL ontology in the same file.

        Returns:
            The `path`, the counts of `nodes` and `arcs`, and counts of whatever was `left_out`.

        Example:
            >>> gbsflow.export_graph("letters.ttl", datasets="letters")
        """
        from gbsflow.services.export.graph import export_graph

        return export_graph(
            self.context,
            path,
            format,
            domains=domains,
            datasets=datasets,
            base=base,
            alignments=alignments,
            with_ontology=with_ontology,
        )
