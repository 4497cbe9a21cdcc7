"""A lemma's senses as a picture: by century, and by the occupations of the authors."""

import io
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from gbsflow.contrib.latin.model import SenseHistory, Tally
from gbsflow.errors import GbsflowError, UsageError

FORMATS = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#555555")
_OCCUPATIONS = 10
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
}


def plot_senses(history: SenseHistory, path: str | Path) -> None:
    """Draw the share of each sense of a word in each century.

    Args:
        history: The result of `senses`.
        path: The file to write. Its suffix chooses PNG, SVG or PDF.

    Example:
        >>> gbsflow.plot_senses(gbsflow.senses("beatus"), "beatus.png")
    """
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise UsageError(f"{path}: a chart's file must end in {', '.join(FORMATS[:-1])} or {FORMATS[-1]}.")
    if not history.by_century:
        raise GbsflowError(
            f'No sentence of "{history.lemma}" has a grade of {history.min_grade} or more, '
            "so there is nothing to draw."
        )
    picture = io.BytesIO()
    with rc_context(_STYLE):
        _draw(history).savefig(picture, format=path.suffix[1:].lower(), dpi=100)
    try:
        path.write_bytes(picture.getvalue())
    except OSError as error:
        raise GbsflowError(f"{path}: the chart cannot be written ({error.strerror}).") from error


def _draw(history: SenseHistory) -> Figure:
    figure = Figure(figsize=(11.5, 5), layout="constrained")
    occupations = history.occupation_groups()[:_OCCUPATIONS]
    panels = figure.add_gridspec(1, 2, width_ratios=(5, 3))
    centuries = figure.add_subplot(panels[0] if occupations else panels[:])
    _draw_stacked_bars(centuries, history.by_century, upright=True)
    _label_centuries(centuries, [tally.name for tally in history.by_century])
    centuries.set_title("By century")
    if occupations:
        authors = figure.add_subplot(panels[1])
        _draw_stacked_bars(authors, occupations, upright=False)
        names = [textwrap.fill(tally.name, 26, max_lines=2, placeholder="…") for tally in occupations]
        authors.set_yticks(range(len(occupations)), names)
        authors.invert_yaxis()
        authors.set_title("By each occupation of the author")
    grade = "4" if history.min_grade == 4 else f"{history.min_grade} or more"
    figure.suptitle(f"Senses of {history.lemma}, in sentences graded {grade}", fontsize=14, weight="bold")
    labels = [textwrap.shorten(sense.description, 40, placeholder="…") for sense in history.senses]
    columns = len(labels) if sum(map(len, labels)) < 100 else 3
    swatches = [bars[0] for bars in centuries.containers]
    figure.legend(swatches, labels, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _draw_stacked_bars(axes: Axes, tallies: Sequence[Tally], *, upright: bool) -> None:
    bar = axes.bar if upright else axes.barh
    base = [0] * len(tallies)
    for index, sense in enumerate(tallies[0].senses):
        counts = [tally.senses[sense] for tally in tallies]
        hatch = "/" * (index // len(_COLOURS))
        bar(range(len(tallies)), counts, 0.75, base, color=_COLOURS[index % len(_COLOURS)], hatch=hatch)
        base = [below + count for below, count in zip(base, counts, strict=True)]
    scale = axes.yaxis if upright else axes.xaxis
    scale.set_major_locator(MaxNLocator(integer=True))
    scale.set_label_text("attestations")
    scale.grid(visible=True)
    (axes.set_ylim if upright else axes.set_xlim)(0, max(base) * 1.05)


def _label_centuries(axes: Axes, names: Sequence[str]) -> None:
    axes.set_xticks(range(len(names)), [name.replace(" century ", "\n") for name in names])
    axes.set_xlabel("centuries with attestations")
    before = sum(name.endswith("BC") for name in names)
    if 0 < before < len(names):
        axes.axvline(before - 0.5, color="#555555", linestyle=":", linewidth=1)
