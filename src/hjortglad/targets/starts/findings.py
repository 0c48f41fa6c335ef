"""Paragraphs that sum up starts.csv: the effects of the start, floor, kernel and dimension."""

import numpy as np
import pandas as pd

from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.targets.densities import EVERYDAY, start_title
from hjortglad.targets.starts.cells import floor_grid, kernel_grid, start_grid, usual_size
from hjortglad.targets.starts.comparisons import CUT, POSITIVE_STARTS

# A smaller relative gain in MISE is reported as none, and not split into its causes.
_CLEAR_GAIN = 0.02


def on_starts(table: pd.DataFrame) -> list[str]:
    """Report each density's best start, and how much a positive start gains by its boundary."""
    cells, n = start_grid(table), usual_size(table)
    rows = []
    for name, part in cells[cells["n"] == n].groupby("density", sort=False):
        ratios = part.set_index("start")["ratio"].dropna()
        if (starts := ratios.drop(CUT, errors="ignore").round(3)).empty:
            continue
        best, boundary = starts.idxmin(), 1 - ratios.get(CUT, np.nan)
        gain = 1 - starts.reindex(POSITIVE_STARTS).min()
        share = f"{boundary / gain:.0%}" if boundary < gain else "all"
        shown = start_title(best) if starts[best] < 1 - _CLEAR_GAIN else "none"
        shown_share = share if gain > _CLEAR_GAIN else ""
        rows.append((markdown_text(name), shown, f"{starts[best]:.3f}", shown_share))
    header = ["density", "best start", "least ratio", "boundary's share of a positive start's gain"]
    return [
        f'At n = {n}; "none" means that no start gains {_CLEAR_GAIN:.0%}. A log-normal or gamma '
        "start also gains by putting no mass below zero. The kernel estimate cut at zero has that "
        "gain alone, which the last column gives as a share of the better positive start's.",
        markdown_table(header, rows, "llrr"),
    ]


def on_the_floor(table: pd.DataFrame) -> list[str]:
    """Report how often the MISE is infinite without the floor, and its cost to a true start."""
    cells = floor_grid(table)
    bare = cells[~cells["floor"] & (cells["n"] == usual_size(table)) & (cells["group"] == EVERYDAY)]
    true = cells[cells["start_is_true"]]
    mise = true.set_index(["density", "panel", "n", "floor"])["mise"].unstack(sort=False)
    parts = [
        f"With a fixed start and no floor, the MISE is infinite at every bandwidth for "
        f"{np.isinf(bare['mise']).sum()} of the {len(bare)} pairs of a start and one of the "
        "`densities`. An estimated normal start never has an infinite MISE."
    ]
    if true.empty:
        return parts
    prices = (mise[True] / mise[False]).unstack(sort=False)
    rows = [
        (markdown_text(name), start, *(f"{price:.3f}" if price else "0" for price in row))
        for (name, start), row in prices.iterrows()
    ]
    header = ["density", "true start", *(f"n = {n}" for n in prices)]
    return [
        *parts,
        "Where the start is true, this is the least MISE with the floor over that without it. The "
        "floor adds some bias in the tails and takes away variance, so below 1 it is no cost but a "
        "gain. At 0 the MISE is infinite without it.",
        markdown_table(header, rows, "ll" + "r" * prices.shape[1]),
    ]


def on_kernels(table: pd.DataFrame) -> list[str]:
    """Count each kernel's wins for the normal start, and the rows that differ from the first's."""
    cells = kernel_grid(table)
    kernels = list(cells[~cells["floor"]].groupby("kernel", sort=False))
    sentences = []
    for name, rows in kernels:
        sentence = f"With the {name.capitalize()} kernel the normal start wins in "
        sentence += f"{(rows['ratio'] < 1).sum()} of the {len(rows)} rows"
        if (changed := rows[rows["framed"]]).size:
            sentence += f"; the winner changes in {len(changed)}, where the ratio is now at most "
            sentence += f"{np.abs(changed['ratio'] - 1).max():.2%} from 1"
        sentences.append(sentence + ".")
    return [" ".join(sentences)]


def on_dimensions(table: pd.DataFrame) -> list[str]:
    """Report in which dimension the gain on normal data is greatest, and in which it ends."""
    normal = table[(table["question"] == "dimension") & table["start_is_true"]]
    sentences = ["On normal data with the true start, the gain at a fixed n does not keep growing."]
    for n, rows in normal.set_index("d").groupby("n"):
        lost = rows.index[rows["ratio"] > 1]
        end = (
            f"is a loss from d = {lost.min()}" if lost.size else f"lasts to d = {rows.index.max()}"
        )
        sentences.append(f"At n = {n} it is greatest at d = {rows['ratio'].idxmin()}, and {end}.")
    return [
        " ".join(sentences),
        "With that start the least MISE is (2^d − 1) ∫f² / n, as the outermost observations' "
        "weights 1 / f0 grow with d. That falls faster in n than the kernel estimator's, so in "
        "any dimension the start wins once n is large enough. The "
        "[simulation](simulation/summary.md) adds estimated parameters, normalising and the floor.",
        "Where a ratio turns back towards 1 in high dimensions, neither estimator does much better "
        "than an estimate of zero.",
    ]
