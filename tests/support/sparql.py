"""A real SPARQL engine, Oxigraph, to put behind `support.http.serve`."""

import json
from dataclasses import dataclass, field

import pyoxigraph as ox
from support.http import Reply, Request


@dataclass
class Engine:
    turtle: str
    cap: int | None = None
    """Silently gives no more rows than this in one answer."""
    faults: dict[int, Reply] = field(default_factory=dict)
    """Given in place of the answers to these requests, counted from 1."""
    asked: int = 0

    def __call__(self, request: Request) -> Reply:
        self.asked += 1
        return self.faults.get(self.asked) or self.answer(request.params["query"])

    def answer(self, query: str) -> Reply:
        store = ox.Store()
        store.load(self.turtle, ox.RdfFormat.TRIG)
        try:
            result = json.loads(store.query(query).serialize(format=ox.QueryResultsFormat.JSON))
        except SyntaxError as error:
            return Reply(str(error), 400)
        result["results"]["bindings"] = result["results"]["bindings"][: self.cap]
        return Reply(json.dumps(result), headers={"Content-Type": "application/sparql-results+json"})
