"""The figure that `hjortglad fit --plot` draws."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hjortglad import DensityEstimate, MultivariateDensityEstimate, RegressionEstimate
from hjortglad.command.fitting import Analysis
from hjortglad.files.notes import listed, quoted
from hjortglad.plotting.density import has_a_start
from hjortglad.plotting.diagnostics import plot_diagnostics
from hjortglad.plotting.marks import KINDS_OF_MARK, legend_outside, thinned
from hjortglad.plotting.style import PAGE_WIDTH, plain_label, undrawable

# With more groups than this, their data would hide their curves.
_MOST_WITH_DATA = 5
_LONGEST_NAME = 48
_DASHES = ("--", ":", "-.", (0, (5, 1, 1, 1, 1, 1)))


def analysis_figure(analysis: Analysis) -> Figure:
    """Draw the estimate over the data and, for a density, its start's goodness-of-fit plots."""
    estimate, names = analysis.estimate, analysis.table.names
    labels = [plain_label(name, 60) for name in names]
    diagnosable = (
        analysis.by is None and isinstance(estimate, DensityEstimate) and has_a_start(estimate)
    )
    figure = Figure(figsize=(0.75 * PAGE_WIDTH, 5.8 if diagnosable else 3.6), layout="constrained")
    if diagnosable:
        plot_diagnostics(estimate, figure)[-1].set_xlabel(labels[0])
        return figure
    axes, is_curve = figure.subplots(), isinstance(estimate, RegressionEstimate)
    if analysis.by is not None:
        _draw_groups(analysis, axes, as_dots=len(labels) > 2 and not is_curve)
    elif is_curve or len(labels) <= 2:
        estimate.plot(axes)
    else:
        shown = thinned(analysis.table.values)
        dots = axes.scatter(shown[:, 0], shown[:, 1], c=estimate.pdf(shown), s=6)
        figure.colorbar(dots, label=f"density in all {len(labels)} columns")
    axes.set_xlabel("fitted" if is_curve and len(labels) > 2 else labels[0], parse_math=True)
    if len(labels) > 1:
        axes.set_ylabel(labels[-1 if is_curve else 1], parse_math=True)
    return figure


def font_warning(analysis: Analysis) -> str:
    """A warning line if no installed font can draw some name in the figure; otherwise empty."""
    names = [*analysis.table.names, analysis.by or "", *analysis.estimates]
    lacking = [quoted(name) for name in names if undrawable(name)]
    if not lacking:
        return ""
    return (
        f"warning: no installed font has all the letters of {listed(lacking)}, so the figure shows "
        "their codes; install one that has, such as a Noto font\n"
    )


def _draw_groups(analysis: Analysis, axes: Axes, as_dots: bool) -> None:
    """Draw each group in its own colour. After ten groups, colours repeat with new line styles."""
    few = len(analysis.estimates) <= _MOST_WITH_DATA
    for k, (name, estimate) in enumerate(analysis.estimates.items()):
        # The legend would drop a label that begins with an underscore, or names a kind of mark.
        guard = "\N{ZERO WIDTH SPACE}" if name.startswith("_") or name in KINDS_OF_MARK else ""
        short = name[:_LONGEST_NAME] + "…" if len(name) > _LONGEST_NAME else name
        style: dict[str, Any] = {"label": guard + plain_label(short, 24), "color": f"C{k % 10}"}
        if as_dots:
            axes.plot(*thinned(estimate.data)[:, :2].T, ".", markersize=3, **style)
            continue
        if isinstance(estimate, MultivariateDensityEstimate):
            style["levels"] = [0.5, 0.95] if few else [0.5]
        if k >= 10:
            style["linestyle"] = _DASHES[k // 10 - 1]
        estimate.plot(axes, start=False, data=few, **style)
    legend_outside(axes, title=plain_label(analysis.by or "", 24))
