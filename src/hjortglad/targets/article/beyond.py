"""The numbers and figures of the article's second part, which goes beyond Hjort and Glad."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.plotting.ratios import ratio_panels
from hjortglad.targets.article.needs import STARTS, TABLE_SIZE
from hjortglad.targets.cases import STOCK_DENSITIES, USUAL_SIZE, case_title
from hjortglad.targets.simulation.tables import panels_by_start
from hjortglad.targets.starts.comparisons import CUT

_BIMODAL = [case_title(str(case), CASE_NAMES[case]) for case in (6, 7, 8)]


def starts_figure(simulated: pd.DataFrame) -> Figure:
    """Draw each start's MISE ratio with known and with estimated parameters."""
    figure = ratio_panels(panels_by_start(_shown(simulated)), "")
    figure.set_figheight(3.3)
    return figure


def on_starts(exact: pd.DataFrame, simulated: pd.DataFrame) -> dict[str, object]:
    """Template fields: ratios from `starts_figure`, and for the kernel estimate cut at zero."""
    shown = _shown(simulated)
    ratios, rows = shown.set_index(["target", "method"])["ratio"], _everyday(exact, "start")
    quoted = {
        "normal_normal": ("normal", "normal"),
        "normal_logistic": ("logistic", "normal"),
        "normal_t": ("t(3)", "normal"),
        "gamma_gamma": ("gamma(3)", "gamma"),
        "lognormal_lognormal": ("log-normal(0.5)", "lognormal"),
        "lognormal_weibull": ("Weibull(3)", "lognormal"),
        "gamma_exponential": ("exponential", "gamma"),
        "mixture_bimodal": (_BIMODAL[0], "mixture"),
        "mixture_separated": (_BIMODAL[1], "mixture"),
    }
    cut = rows.query(f"density == 'exponential' and start == {CUT!r}")["ratio"].item()
    errors = shown.loc[shown["method"].str.endswith("estimated"), "ratio_se"]
    return {
        f"{key}_{kind}": f"{ratios[target, f'{start}, {kind}']:.2f}"
        for key, (target, start) in quoted.items()
        for kind in ("known", "estimated")
    } | {
        "usual_n": USUAL_SIZE,
        "densities": len(STOCK_DENSITIES),
        "cut_exponential": f"{cut:.2f}",
        "starts_samples": shown["replicates"].max(),
        "starts_usual_se": f"{errors.median():.2f}",
        "starts_largest_se": f"{errors.max():.2f}",
    }


def on_the_floor(exact: pd.DataFrame) -> dict[str, object]:
    """Template fields: infinite MISEs without the floor, and its effect on a true normal start."""
    bare, floored = _everyday(exact, "floor"), _everyday(exact, "start")
    without, with_it = (
        rows.query("density == 'normal' and start == 'normal'")["ratio"].item()
        for rows in (bare, floored)
    )
    return {
        "pairs": len(bare),
        "infinite_pairs": np.isinf(bare["mise"]).sum(),
        "normal_without_floor": f"{without:.2f}",
        "normal_with_floor": f"{with_it:.2f}",
    }


def on_dimensions(exact: pd.DataFrame, safeguards: pd.DataFrame) -> dict[str, object]:
    """Template fields: the MISE ratio on normal data by dimension, and with each safeguard."""
    rows = exact[(exact["question"] == "dimension") & exact["start_is_true"]]
    lost = rows[rows["ratio"] > 1].groupby("n")["d"].min()
    ratios = rows[rows["n"] == TABLE_SIZE].set_index("d")["ratio"]
    d = lost[TABLE_SIZE]
    simulated = safeguards.set_index(["n", "d", "method"]).sort_index().loc[TABLE_SIZE, d]
    found = {
        method: f"{row['ratio']:.3f}" + (f" ({row['ratio_se']:.3f})" if row["ratio_se"] > 0 else "")
        for method, row in simulated.iterrows()
    }
    return {
        "table_n": TABLE_SIZE,
        "best_d": ratios.idxmin(),
        "best_d_ratio": f"{ratios.min():.2f}",
        "lost_d": d,
        "highest_d": ratios.index.max(),
        "highest_d_ratio": f"{ratios.iloc[-1]:.1f}",
        "d_as_printed": found["as printed"],
        "d_estimated": found["estimated"],
        "d_normalised": found["estimated, normalised"],
        "d_floored": found["estimated, floored, best h"],
    }


def _shown(simulated: pd.DataFrame) -> pd.DataFrame:
    methods = [f"{start}, {kind}" for start in STARTS for kind in ("known", "estimated")]
    chosen = simulated["target"].isin([*STOCK_DENSITIES, *_BIMODAL]) & simulated["method"].isin(
        methods
    )
    return simulated[chosen & (simulated["n"] == USUAL_SIZE)]


def _everyday(exact: pd.DataFrame, question: str) -> pd.DataFrame:
    chosen = exact["density"].isin([*STOCK_DENSITIES]) & exact["start"].isin([*STARTS, CUT])
    return exact[chosen & (exact["question"] == question) & (exact["n"] == USUAL_SIZE)]
