"""Write the comparisons as a CSV file, a page, LaTeX tables and figures."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hjortglad.files.markup import latex_text, markdown_table, markdown_text
from hjortglad.files.writing import write_csv, write_text
from hjortglad.plotting.style import render
from hjortglad.targets.starts import cells, figures, findings

_INTRODUCTION = (
    "Each figure is an estimator's least exact MISE over that of the kernel estimator, so below 1 "
    "is a gain. A start is its family's least false member, taken as known, and the mixture has "
    "two normals. An empty cell is a start that cannot serve for that density, and a question mark "
    "a minimum that could not be computed. None of this is in the paper."
)
# The most columns of numbers that fit across a page.
_MOST_COLUMNS = 10


class _Question(NamedTuple):
    title: str
    caption: str
    cells: Callable[[pd.DataFrame], pd.DataFrame]
    answer: Callable[[pd.DataFrame], list[str]]
    draw: Callable[[pd.DataFrame], Figure]


_QUESTIONS = {
    "start": _Question(
        "Which start pays for which density?",
        "The ratio by start and sample size, with the floor and the Gaussian kernel.",
        cells.start_grid,
        findings.on_starts,
        figures.start_figure,
    ),
    "floor": _Question(
        "What does the floor cost, and what does it save?",
        "The ratio with the floor and with none, at n = {n}.",
        cells.usual_floor_grid,
        findings.on_the_floor,
        figures.floor_figure,
    ),
    "kernel": _Question(
        "Does the kernel change Table A.2's verdicts?",
        "The normal start's ratio by kernel and sample size. Normal mixtures have no floor, as in "
        "Table A.2, and other densities have it.",
        cells.kernel_grid,
        findings.on_kernels,
        figures.kernel_figure,
    ),
    "dimension": _Question(
        "How does the gain change with the dimension?",
        "The ratio by dimension, for independent copies of the density and a normal start without "
        "the floor.",
        cells.dimension_grid,
        findings.on_dimensions,
        figures.dimension_figure,
    ),
}


def write_starts(table: pd.DataFrame, densities: Iterable[str], paths: Mapping[str, str]) -> None:
    """Write to `paths`, whose keys are csv, md, tex, and each question's name with _pdf, _png."""
    write_csv(paths["csv"], table)
    write_text(paths["md"], _page(table, densities))
    write_text(paths["tex"], _latex(table))
    for name, question in _QUESTIONS.items():
        render(partial(question.draw, table), paths[f"{name}_pdf"], paths[f"{name}_png"])


def _page(table: pd.DataFrame, densities: Iterable[str]) -> str:
    parts = ["# Tables for other densities, starts and kernels", _INTRODUCTION]
    if left_out := [name for name in densities if name not in set(table["density"])]:
        parts.append(f"None of the starts can serve for {markdown_text(', '.join(left_out))}.")
    for number, (name, question) in enumerate(_QUESTIONS.items(), start=1):
        parts += [f"## {number}. {question.title}", *question.answer(table)]
        parts += [f"![{question.title}](../figures/starts/{name}.png)", _caption(question, table)]
        for grid in _grids(question.cells(table)):
            header = ["", *(f"{panel}, {column}".removeprefix(", ") for panel, column in grid)]
            rows = [(markdown_text(label), *row) for label, row in grid.iterrows()]
            parts.append(markdown_table(header, rows, "l" + "r" * grid.shape[1]))
    return "\n\n".join(parts) + "\n"


def _latex(table: pd.DataFrame) -> str:
    lines = [
        r"% Needs \usepackage{longtable}.",
        r"\begingroup\scriptsize\setlength{\tabcolsep}{2pt}",
    ]
    for question in _QUESTIONS.values():
        caption = latex_text(
            "Least exact MISE over the kernel estimator's. " + _caption(question, table)
        )
        for grid in _grids(question.cells(table)):
            panels = grid.columns.to_frame(index=False).groupby("panel", sort=False).size()
            spans = [
                rf"\multicolumn{{{k}}}{{c}}{{{latex_text(name)}}}" for name, k in panels.items()
            ]
            columns = [str(column) for _, column in grid]
            heading = rf"\hline & {' & '.join(spans)} \\ & {' & '.join(columns)} \\ \hline"
            lines += [
                rf"\begin{{longtable}}{{p{{0.2\linewidth}}{'r' * grid.shape[1]}}}",
                rf"\caption{{{caption}}} \\",
                heading + r" \endfirsthead",
                heading + r" \endhead",
                *(
                    r"\raggedright " + " & ".join(map(latex_text, (label, *row))) + r" \\"
                    for label, row in grid.iterrows()
                ),
                r"\hline\end{longtable}",
            ]
    return "\n".join([*lines, r"\endgroup", ""])


def _caption(question: _Question, table: pd.DataFrame) -> str:
    return question.caption.format(n=cells.usual_size(table))


def _grids(found: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The cells as text, in tables that fit a page and have no empty row."""
    text = [
        "?"
        if np.isnan(ratio)
        else "∞"
        if ratio == np.inf
        else f"{ratio:.{4 if ratio < 10 else 3}f}"
        for ratio in found["ratio"]
    ]
    panels = {name: k for k, name in enumerate(found["panel"].unique())}
    columns = sorted(
        dict.fromkeys(zip(found["panel"], found["column"], strict=True)), key=lambda c: panels[c[0]]
    )
    grid = found.assign(text=text).pivot(index="row", columns=["panel", "column"], values="text")
    for first in range(0, len(columns), _MOST_COLUMNS):
        part = grid.loc[found["row"].unique(), columns[first : first + _MOST_COLUMNS]]
        yield part.dropna(how="all").fillna("")
