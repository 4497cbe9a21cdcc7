"""The graph depends only on the current sources, whatever the history of runs."""

import os

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from hypothesis.stateful import run_state_machine_as_test as run_machine
from support.letters import Letters

import gbsflow

SEQUENCES = int(os.environ.get("GBSFLOW_TEST_SEQUENCES", 3))
PRECEDENCE = {"diaries": 0, "letters": 0, "notes": 1}
HAND_EDITS = [
    "MATCH (l:Letter) WITH l ORDER BY l.shelfmark LIMIT 1 SET l.remark = 'torn', l:Favourite",
    "MATCH (p:Person) WITH p ORDER BY p.name LIMIT 1 CREATE (:Note)-[:about]->(p)",
    "MATCH (l:Letter) WITH l ORDER BY l.shelfmark DESC LIMIT 1 DETACH DELETE l",
    "MATCH (l)-[r:hasAuthor]->() WITH r ORDER BY l.shelfmark LIMIT 1 DELETE r",
    "MATCH (l:Letter) WITH l ORDER BY l.shelfmark LIMIT 1 REMOVE l.title",
]

dates = st.sampled_from(["", "1890", "ca. 1890", "1890-03-02", "1891-04", "44 BC", "1880-1890"])
people = st.fixed_dictionaries(
    {
        name: st.fixed_dictionaries({"Born": dates, "Town": st.sampled_from(["", "York", "Bath"])})
        for name in ("Ada", "Bea", "Eve")
    }
)
letter_cells = st.fixed_dictionaries(
    {
        "Author": st.sampled_from(["Ada", "Bea", "Eve"]),
        "Subject": st.sampled_from(["", "Rain", "Snow"]),
        "Written": dates,
        "Role": st.sampled_from(["", "scribe"]),
        "Answers": st.sampled_from(["", "A", "B"]),
    }
)


@st.composite
def sources(draw):
    writers, letters = draw(people), draw(st.dictionaries(st.sampled_from("ABCDE"), letter_cells, min_size=1))
    return [
        cells
        | writers[cells["Author"]]
        | {
            "Shelfmark": mark,
            "Answers": cells["Answers"] if cells["Answers"] in letters.keys() - {mark} else "",
        }
        for mark, cells in letters.items()
    ]


def test_any_sequence_equals_a_fresh_load_of_the_final_inputs(graph, fresh, tmp_path):
    datasets = {name: Letters(tmp_path, name, f"precedence: {rank}") for name, rank in PRECEDENCE.items()}
    compared = []

    class Archive(RuleBasedStateMachine):
        @initialize(first=sources(), second=sources())
        def begin(self, first, second):
            fresh()
            self.rows, self.changes, self.edited = {}, [], False
            self.load("letters", first)
            self.load("diaries", second)

        def record(self, name, rows, summary):
            if summary.before != summary.after:
                self.changes.append((summary.run, name, self.rows.get(name)))
            self.rows[name] = rows

        @rule(name=st.sampled_from(sorted(datasets)), rows=sources())
        def load(self, name, rows):
            self.record(name, rows, datasets[name].load(rows, allow_deletions=True))

        @precondition(lambda self: any(self.rows.values()))
        @rule(data=st.data(), date=dates)
        def edit(self, data, date):
            name = data.draw(st.sampled_from([name for name, rows in self.rows.items() if rows]))
            self.load(name, [*self.rows[name][1:], self.rows[name][0] | {"Written": date}])

        @precondition(lambda self: any(self.rows.values()))
        @rule(data=st.data())
        def remove(self, data):
            name = data.draw(st.sampled_from([name for name, rows in self.rows.items() if rows]))
            self.record(name, None, gbsflow.remove(name))

        @precondition(lambda self: self.changes)
        @rule(data=st.data())
        def undo(self, data):
            change = data.draw(st.sampled_from(list({each[1]: each for each in self.changes}.values())))
            self.changes.remove(change)
            run, name, self.rows[name] = change
            gbsflow.undo(run)

        @rule(cypher=st.sampled_from(HAND_EDITS))
        def edit_by_hand(self, cypher):
            graph.rows(cypher)
            self.edited = True

        def teardown(self):
            if hasattr(self, "rows"):
                # The user takes back their own additions, and a repair takes back their edits.
                graph.rows("MATCH (n:Note) DETACH DELETE n")
                graph.rows("MATCH (n) WHERE n.remark IS NOT NULL OR n:Favourite REMOVE n.remark, n:Favourite")
                if self.edited:
                    graph.rows("MATCH (n:_Kept) DELETE n")
                    gbsflow.audit(repair=True)
                assert gbsflow.audit().ok
                final = [datasets[name].write(rows) for name, rows in sorted(self.rows.items()) if rows]
                assert graph.dump() == fresh(*final)
                compared.append(final)

    run_machine(Archive, settings=settings(max_examples=SEQUENCES, stateful_step_count=8))
    assert len(compared) >= SEQUENCES
