"""Uses each name that the manual of the first release offered, and prints the results. Never edit it."""

import json
import shutil
from pathlib import Path

import pandas as pd

import gbsflow
from gbsflow.connectors import oai_pmh
from gbsflow.dates import from_astronomical, read_date, read_dates
from gbsflow.errors import UsageError
from gbsflow.gbs import load_schema
from gbsflow.source import Connector, File, Incomplete, Note, Origin, Rejected, Skipped, Source, Table

SUMMARY = {"dataset", "action", "status", "rows", "nodes", "arcs", "skipped", "conflicts"}


def show(name, value):
    if isinstance(value, gbsflow.Summary):
        value = value.model_dump(mode="json", include=SUMMARY)
    print(name, json.dumps(value, sort_keys=True, default=str))


first = gbsflow.ingest("letters.yaml", "first.csv", on_error="abort", options={}, mode="snapshot")
show("ingest", first)
show("fields", [hasattr(first, name) for name in ("run", "notes", "warnings", "rejects", "review", "stages")])
show("query", gbsflow.query("MATCH (l:Letter {shelfmark: $mark}) RETURN l.title", {"mark": "MS 1"}))
show("why", gbsflow.why("Letter", {"shelfmark": "MS 1"}, arcs=False, limit=5)[0].claims[0].where)
try:
    gbsflow.check("letters.yaml", "second.csv", schema="letters.gbs")
except gbsflow.Refused as refusal:
    show("refused", [refusal.summary.violations[0].kind, isinstance(refusal, gbsflow.GbsflowError)])
try:
    gbsflow.ingest("no such dataset")
except UsageError as error:
    show("wrong call", isinstance(error, gbsflow.GbsflowError))

frame = pd.read_csv("first.csv", dtype=str).head(2)
show("frame", gbsflow.ingest(dataset="letters.yaml", allow_deletions=True, mode="pieces", options={}))
show("frame", gbsflow.ingest(Path("letters.yaml"), frame, allow_deletions=True))
show("runs", [summary.action for summary in gbsflow.runs(dataset="letters")])
show("datasets", [(each.name, each.nodes) for each in gbsflow.datasets() if each.status == "loaded"])
show("audit", gbsflow.audit(repair=False).ok)
show("report", gbsflow.write_report(run="last", output="report.html").name)
exported = gbsflow.export_graph("graph.ttl", "turtle", datasets="letters")
show("export", [exported.nodes, exported.arcs, exported.format])
show("owl", "owl:Class" in gbsflow.owl("letters.gbs"))
show("undo", gbsflow.undo(run="last"))
show("remove", gbsflow.remove(dataset="letters"))

Path("days").mkdir()
shutil.copy("first.csv", "days/2020-01-01.csv")
shutil.copy("second.csv", "days/2020-01-02.csv")
try:
    gbsflow.backfill("letters.yaml", "days", first="2020-01-01", last="2020-01-02", again=False)
except gbsflow.GbsflowError as stop:
    show("backfill", [list(stop.account.runs), stop.account.failed])

show("demo", sorted(summary.dataset for summary in gbsflow.demo()))
history = gbsflow.senses("beatus", min_grade=4)
gbsflow.plot_senses(history, "senses.svg")
show("senses", [[sense.description for sense in history.senses], Path("senses.svg").exists()])
show("dates", [gbsflow.read_date is read_date, str(read_date("44 BC")), from_astronomical(-43)])
show("column", [str(date) for date in read_dates(["13/01/1890", "02/01/1890"]).values()])
show("schema", sorted(load_schema("letters.gbs").entities))
source = Source(["a.txt"], [File(Path("a.txt"), "a.txt")], {}, Path(), Path(), Path())
readings = [
    Table("rows", [], Origin("a.txt")),
    Rejected(Origin("a"), 1, "why"),
    Skipped("rule"),
    Note("note"),
]
connector = Connector(lambda source: [*readings, Incomplete("why")], [".txt"], oai_pmh.HarvestOptions, None)
show("connector", len(list(connector.read(source))))
