"""Table A.2 at a glance."""

import pandas as pd
from matplotlib.figure import Figure

from hjortglad.plotting.ratios import draw_ratios
from hjortglad.plotting.style import PAGE_WIDTH
from hjortglad.reproduction.tables import case_title


def mise_ratio_figure(table: pd.DataFrame) -> Figure:
    """The last column of Table A.2, by case and sample size."""
    titles = [case_title(*pair) for pair in zip(table["case"], table["name"], strict=True)]
    ratios = table.assign(title=titles).pivot(index="title", columns="n", values="ratio")
    ratios = ratios.loc[list(dict.fromkeys(titles))]
    width = max(0.8 * PAGE_WIDTH, 2.8 + 0.5 * ratios.shape[1])
    figure = Figure(figsize=(width, 1.3 + 0.24 * len(ratios)), layout="constrained")
    axes = figure.subplots()
    draw_ratios(axes, ratios, darkest=1.5, digits=4)
    axes.set_xlabel("sample size $n$")
    figure.suptitle(
        "Least exact MISE: normal start / kernel estimator\n"
        "(bold on blue: the normal start wins; orange: it loses)",
        size=8,
    )
    return figure
