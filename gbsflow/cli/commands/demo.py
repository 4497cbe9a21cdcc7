"""`gbsflow demo`."""

from importlib.resources import files

import typer

from gbsflow.cli.output import JsonFlag, print_json, print_rows, print_table


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(as_json: JsonFlag = False) -> None:
    """Load a sample of every built-in dataset, and ask the graph a question."""
    from gbsflow.services.default_project import default_project

    project = default_project()
    summaries = project.demo()
    heading, _, cypher = (files("gbsflow.data") / "question.cypher").read_text("utf-8").partition("\n")
    question, answer = heading.removeprefix("// "), project.query(cypher)
    with project.context.connect() as graph:
        server = graph.address
    if as_json:
        runs = [summary.model_dump(mode="json") for summary in summaries]
        print_json({"runs": runs, "question": question, "answer": answer, "browser": server.browser})
        return
    loaded = [(each.dataset, each.rows.read, each.nodes.created, each.arcs.created) for each in summaries]
    print_table(("dataset", "rows read", "nodes created", "arcs created"), loaded, grouped=True)
    print_rows(answer, question)
    if server.private:
        print(f"See the graph in Neo4j Browser: {server.browser}")
        password = project.context.private_server.password_file
        print(f"Connect to {server.uri} as {server.username}, with the password in {password}")
        print("The server stays up until: gbsflow db stop")
    else:
        print(f"See the graph in your server's Neo4j Browser, connected to {server.uri}")
