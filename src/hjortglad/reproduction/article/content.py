"""The numbers and tables that fill the article's template, each as LaTeX under its key there."""

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
import pandas as pd

from hjortglad.mixtures.catalogue import CASE_NAMES, marron_wand
from hjortglad.reproduction.article import figures
from hjortglad.reproduction.article.prose import latex_prose
from hjortglad.reproduction.causes import CAUSES, COMB_SD, NO_MINIMUM
from hjortglad.reproduction.claims.claim import FAILS, HOLDS, QUALIFIED, STANDARD, listed
from hjortglad.reproduction.comparison import ALSO, STATUSES, real_errors, wins
from hjortglad.reproduction.tables import case_title
from hjortglad.reproduction.typeset import latex_caption, latex_tabular

Fields = dict[str, object]


def example() -> Fields:
    """The sample of the first figure, and the error of its two estimates."""
    found = figures.typical_example()
    return {
        "example_case": figures.NEAR_NORMAL,
        "example_n": found.x.size,
        "example_samples": figures.SAMPLES,
        "example_h_new": f"{found.h_new:.2f}",
        "example_h_trad": f"{found.h_trad:.2f}",
        "example_ise_new": f"{found.ise_new:.4f}",
        "example_ise_trad": f"{found.ise_trad:.4f}",
    }


def densities() -> Fields:
    """Every component of the test densities, in exact fractions."""

    def formula(case: int) -> str:
        f = marron_wand(case)
        parts = [map(_fraction, part) for part in zip(f.weights, f.means, f.sds, strict=True)]
        return " + ".join(rf"${p}\,N({mu},\,{sd})$".replace(r"$1\,", "$") for p, mu, sd in parts)

    rows = [(case, name, formula(case)) for case, name in CASE_NAMES.items()]
    return {"cases": len(rows), "density_rows": _rows(rows)}


def tables(comparison: pd.DataFrame) -> Fields:
    """Both tables for the paper's cases, whatever the config lists; A.2 in two halves."""
    a1, a2 = (_computed(comparison, label) for label in ("A.1", "A.2"))
    first = a2["case"].astype(int) <= (len(CASE_NAMES) + 1) // 2
    return {
        "a1": latex_tabular("A.1", a1, comparison),
        "a1_caption": latex_caption("A.1", a1, comparison),
        "a2_left": latex_tabular("A.2", a2[first], comparison),
        "a2_right": latex_tabular("A.2", a2[~first], comparison),
        "a2_caption": latex_caption("A.2", a2, comparison),
    }


def findings(comparison: pd.DataFrame) -> Fields:
    """Who wins, and what differs from print."""
    ratios = comparison[comparison["column"] == "ratio"]
    won = (ratios["computed"] < 1).groupby(ratios["n"].astype(int)).sum()
    errors = real_errors(comparison)
    wrong = pd.concat(errors.values())
    last_digits = comparison[comparison["status"] != "match"].drop(wrong.index)
    by_cause = last_digits.groupby(last_digits["cause"].str.split(ALSO, regex=False).str[0])
    fields: Fields = {status: (comparison["status"] == status).sum() for status in STATUSES}
    for key, name in (("comb", COMB_SD), ("skewed", NO_MINIMUM)):
        cells = errors[name]
        worst = cells.loc[cells["difference"].abs().idxmax()]
        fields |= {
            f"{key}_case": worst["case"],
            f"{key}_cells": len(cells),
            f"{key}_exact": f"{worst['computed']:.4f}",
            f"{key}_printed": f"{worst['published']:.4f}",
        }
    return fields | {
        "comb_cause": latex_prose(CAUSES[COMB_SD].text.lower()),
        "cells": len(comparison),
        "rho_wins": wins(comparison, "rho", "computed").sum(),
        "rho1_wins": wins(comparison, "rho1", "computed").sum(),
        "sizes": listed(won.index),
        "wins_by_size": listed(won),
        "least_n": won.index[0],
        "wins_at_least_n": won.iloc[0],
        "rows_changing_sides": ((ratios["computed"] < 1) != (ratios["published"] < 1)).sum(),
        "skewed_sizes": listed(errors[NO_MINIMUM]["n"].astype(int).unique()),
        "last_digit_cells": len(last_digits),
        "last_digit_rows": _rows(
            (latex_prose(text), cells["status"].iloc[0], len(cells), _largest(cells))
            for text, cells in sorted(by_cause, key=lambda group: -len(group[1]))
        ),
    }


def printed_optimum(comparison: pd.DataFrame) -> figures.PrintedOptimum:
    """The first row of Table A.2 whose printed h* is no minimum."""
    cells = real_errors(comparison)[NO_MINIMUM]
    row = cells[cells["n"] == cells["n"].min()].set_index("column")
    h, mise = row["published"][["h_new", "mise_new"]]
    return figures.PrintedOptimum(int(row["case"].iloc[0]), int(row["n"].iloc[0]), h, mise)


def errata(page: str) -> Fields:
    """The place and the correction in each row of the table in docs/errata.md."""
    rows = re.findall(r"^\| (.+?) \| (.+?) \|", page, re.MULTILINE)[2:]
    if not rows:
        raise ValueError("docs/errata.md has no table of misprints")
    return {"errata": len(rows), "errata_rows": _rows(map(latex_prose, row) for row in rows)}


def claims(table: pd.DataFrame) -> Fields:
    """The verdicts, and each claim that does not simply hold."""
    fields: Fields = {"claims": len(table), "standard": latex_prose(STANDARD.replace("**", ""))}
    for key, verdict in (("holding", HOLDS), ("qualified", QUALIFIED), ("failing", FAILS)):
        chosen = table[table["verdict"] == verdict]
        fields[key] = len(chosen)
        fields[f"{key}_items"] = "\n".join(
            rf"\item[{row.section}] \emph{{{latex_prose(row.claim)}}} {latex_prose(row.computed)}"
            for row in chosen.itertuples()
        )
    return fields


def estimated_parameters(simulated: pd.DataFrame) -> Fields:
    """Table A.2's ratio with the true mean and sd, beside that with their estimates."""
    cells = simulated[simulated["group"] == "Marron–Wand"].set_index(["method", "n", "target"])
    normal = case_title("1", CASE_NAMES[1])
    if normal not in cells.index.get_level_values("target"):
        raise ValueError(f"the article needs a simulation that includes {normal}")
    exact, found = cells["exact"]["true"] / cells["exact"]["kernel"], cells.loc["estimated"]
    rows = [
        (
            n,
            f"{exact[n, normal]:.2f}",
            f"{part['ratio'][n, normal]:.2f} ({part['ratio_se'][n, normal]:.2f})",
            *(f"{np.exp(np.log(ratios).mean()):.3f}" for ratios in (exact[n], part["ratio"])),
            (part["ratio"] + 2 * part["ratio_se"] < 1).sum(),
            (part["ratio"] - 2 * part["ratio_se"] > 1).sum(),
        )
        for n, part in found.groupby("n")
    ]
    first, last = rows[0], rows[-1]
    return {
        "replicates": found["replicates"].max(),
        "simulated_cases": found.index.get_level_values("target").nunique(),
        "estimated_rows": _rows(rows),
        **dict(zip(("small_n", "small_true", "small_estimated"), first, strict=False)),
        **{"large_n": last[0], "large_true": last[3], "large_estimated": last[4]},
    }


def _computed(comparison: pd.DataFrame, label: str) -> pd.DataFrame:
    """A table as `table_a1` or `table_a2` gives it, from its cells."""
    cells, keys = comparison[comparison["table"] == label], ["case", *["n"] * (label == "A.2")]
    table = cells.pivot(index=keys, columns="column", values="computed")[cells["column"].unique()]
    table = table.reset_index()
    table.insert(1, "name", table["case"].map(CASE_NAMES))
    return table.astype({"case": str})


def _largest(cells: pd.DataFrame) -> str:
    return f"{cells['difference'].abs().max():.4f}"


def _fraction(value: float) -> str:
    return str(Fraction(value).limit_denominator(10_000))


def _rows(rows: Iterable[Iterable[object]]) -> str:
    return "\n".join(" & ".join(map(str, row)) + r" \tabularnewline" for row in rows)
