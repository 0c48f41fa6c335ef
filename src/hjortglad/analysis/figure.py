"""The figure for an analysed file."""

from matplotlib.figure import Figure

from hjortglad import DensityEstimate, RegressionEstimate
from hjortglad.analysis.fitting import Analysis
from hjortglad.plotting.density import has_a_start
from hjortglad.plotting.diagnostics import plot_correction, plot_z_curve
from hjortglad.plotting.style import PAGE_WIDTH, plain_label


def analysis_figure(analysis: Analysis) -> Figure:
    """The estimate over the data; for a density with a start, also the diagnostics of 8B."""
    estimate, values = analysis.estimate, analysis.table.values
    labels = [plain_label(name, 60) for name in analysis.table.names]
    diagnosable = (
        isinstance(estimate, DensityEstimate) and has_a_start(estimate) and not estimate.discrete
    )
    figure = Figure(figsize=(0.75 * PAGE_WIDTH, 5.8 if diagnosable else 3.6), layout="constrained")
    if diagnosable:
        top, middle, bottom = figure.subplots(3, sharex=True, height_ratios=[2, 1.1, 1.1])
        estimate.plot(top).set_xlabel("")
        plot_correction(estimate, middle)
        plot_z_curve(estimate, bottom)
        bottom.set_xlabel(labels[0])
        return figure
    axes = figure.subplots()
    if isinstance(estimate, RegressionEstimate):
        estimate.plot(axes).set(
            xlabel=labels[0] if len(labels) == 2 else "fitted", ylabel=labels[-1]
        )
    elif len(labels) == 1:
        estimate.plot(axes).set_xlabel(labels[0])
    elif len(labels) == 2:
        estimate.plot(axes)
        axes.set_xlabel(labels[0], parse_math=True)
        axes.set_ylabel(labels[1], parse_math=True)
    else:
        shown = values[:: 1 + len(values) // 2000]
        dots = axes.scatter(shown[:, 0], shown[:, 1], c=estimate.pdf(shown), s=6)
        figure.colorbar(dots, label=f"density in all {len(labels)} columns")
        axes.set(xlabel=labels[0], ylabel=labels[1])
    return figure
