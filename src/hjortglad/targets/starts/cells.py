"""Arrange the rows of starts.csv as the cells of grids, for both the figures and the tables."""

import pandas as pd

from hjortglad.targets.cases import USUAL_SIZE
from hjortglad.targets.densities import start_title
from hjortglad.targets.starts.comparisons import CUT


def usual_size(table: pd.DataFrame) -> int:
    """The table's sample size nearest to USUAL_SIZE, to be shown where only one fits."""
    sizes = table.loc[table["question"] != "dimension", "n"]
    return int(min(sizes.unique(), key=lambda n: max(n / USUAL_SIZE, USUAL_SIZE / n)))


def start_grid(table: pd.DataFrame) -> pd.DataFrame:
    """The cells by start and n. A cell is framed if the start equals the true density."""
    rows = _by_start(table[table["question"] == "start"])
    return rows.assign(column=rows["n"], framed=rows["start_is_true"])


def floor_grid(table: pd.DataFrame) -> pd.DataFrame:
    """The cells for each start with and without the floor, framed if the start is true."""
    keys, bare = ["density", "start", "n"], table[table["question"] == "floor"]
    floored = table[table["question"] == "start"].merge(bare[keys], on=keys)
    rows = _by_start(pd.concat([floored, bare]))
    column = rows["floor"].map({True: "floor", False: "none"})
    return rows.assign(column=column, framed=rows["start_is_true"])


def usual_floor_grid(table: pd.DataFrame) -> pd.DataFrame:
    """`floor_grid` at the sample size `usual_size` only."""
    cells = floor_grid(table)
    return cells[cells["n"] == usual_size(table)]


def kernel_grid(table: pd.DataFrame) -> pd.DataFrame:
    """The cells by kernel and n, framed where the winner differs from the first kernel's."""
    rows = table[table["question"] == "kernel"]
    wins = (rows["ratio"] < 1).groupby([rows["density"], rows["n"]])
    changed = (wins.transform("first") != (rows["ratio"] < 1)) & rows["ratio"].notna()
    panel = rows["kernel"].str.capitalize() + " kernel"
    return rows.assign(panel=panel, row=rows["density"], column=rows["n"], framed=changed)


def dimension_grid(table: pd.DataFrame) -> pd.DataFrame:
    """The cells by dimension, with a row for each density and n."""
    rows = table[table["question"] == "dimension"].sort_values(["density", "n"], kind="stable")
    return rows.assign(
        panel="", row=rows["density"] + ", n = " + rows["n"].astype(str), column=rows["d"]
    )


def _by_start(rows: pd.DataFrame) -> pd.DataFrame:
    titles = {
        start: "kernel, cut at 0" if start == CUT else start_title(start) for start in rows["start"]
    }
    return rows.assign(panel=rows["start"].map(titles), row=rows["density"])
