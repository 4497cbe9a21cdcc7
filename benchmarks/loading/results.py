"""Collects the timings of all rounds, and prints medians with their spread."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import median

from gbsflow.cli.output import print_table
from loading.commands import Timing


class Results:
    def __init__(self) -> None:
        self._timings: dict[tuple[str, str], list[Timing]] = defaultdict(list)
        self._ratios: dict[tuple[str, str], list[float]] = defaultdict(list)

    def time(self, case: str, loader: str, timing: Timing) -> Timing:
        self._timings[case, loader].append(timing)
        stolen = f", {timing.stolen:.0f} CPU seconds lost to the host" if timing.stolen >= 1 else ""
        print(f"  {case}, {loader}: {timing.seconds:.1f} s, {timing.megabytes:.0f} MB{stolen}", flush=True)
        return timing

    def ratio(self, what: str, target: str, value: float) -> None:
        """A ratio of two runs of one round. Runs that are further apart differ too much to compare."""
        self._ratios[what, target].append(value)

    def print(self) -> None:
        print_table(
            ["case", "loader", "seconds", "Python's peak MB", "nodes and arcs written"],
            (
                [
                    *key,
                    _spread([run.seconds for run in runs]),
                    round(max(run.megabytes for run in runs)),
                    runs[0].written if runs[0].summary else None,
                ]
                for key, runs in self._timings.items()
            ),
            "Whole commands: median (least to most)",
        )
        staged = {case: runs for (case, _), runs in self._timings.items() if runs[0].summary}
        stages = list(dict.fromkeys(stage for runs in staged.values() for stage in runs[0].stages))
        print_table(
            ["case", *stages],
            (
                [case, *(_median(runs, lambda run, name=name: run.stages.get(name, 0)) for name in stages)]
                for case, runs in staged.items()
            ),
            "gbsflow's stages: median seconds",
        )
        if self._ratios:
            print_table(
                ["ratio", "median (least to most)", "rounds", "target"],
                ([what, _spread(rs), len(rs), target] for (what, target), rs in self._ratios.items()),
                "Ratios",
            )


def _median(runs: Sequence[Timing], figure: Callable[[Timing], float]) -> float:
    return round(float(median(map(figure, runs))), 2)


def _spread(values: Sequence[float]) -> str:
    return f"{median(values):.2f} ({min(values):.2f} to {max(values):.2f})"
