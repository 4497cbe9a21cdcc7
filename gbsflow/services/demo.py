"""Every built-in dataset, from its sample."""

from importlib.resources import files
from pathlib import Path

from gbsflow.claims.summary import Summary
from gbsflow.database.context import Context
from gbsflow.errors import GbsflowError
from gbsflow.mapping.dataset import built_in, in_order
from gbsflow.pipeline.api import run_dataset
from gbsflow.pipeline.stages import graph_state

SAMPLES = Path(str(files("gbsflow.data")))


def demo(context: Context) -> list[Summary]:
    """Load the samples that come with gbsflow."""
    state_folder = context.state_folder
    sources = {summary.run: summary.sources for summary in state_folder.runs()}
    for name, version in graph_state(context)[0].items():
        is_sample = [Path(source).parts[-2:] for source in sources.get(version.run, [])] in (
            [],
            [("data", name)],
        )
        if name in built_in() and not is_sample:
            raise GbsflowError(
                f"This graph holds your own {name}, which the sample would replace. "
                "Run the demo in another folder, with NEO4J_URI and GBSFLOW_HOME unset."
            )
    return [
        run_dataset(context, name, [SAMPLES / name], {"schema": None if mapping.schema_ else "general"})
        for name, mapping in in_order(built_in()).items()
    ]
