"""The numbers and figures of the article's second part, which goes beyond Hjort and Glad."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.plotting.ratios import ratio_panels
from hjortglad.targets.article.content import Fields, latex_rows
from hjortglad.targets.article.needs import SMALL_SIZE, STARTS, TABLE_SIZE
from hjortglad.targets.cases import STOCK_DENSITIES, USUAL_SIZE, case_title
from hjortglad.targets.densities import MARRON_WAND, stock_target
from hjortglad.targets.simulation.neighbours import FOURTH_ORDER, JLN, JSH, START
from hjortglad.targets.simulation.tables import grid, panels_by_start, ratio_with_error
from hjortglad.targets.simulation.univariate import ADVISED
from hjortglad.targets.starts.comparisons import CUT

_BIMODAL = [case_title(str(case), CASE_NAMES[case]) for case in (6, 7, 8)]
_SIZES = {"small": SMALL_SIZE, "usual": USUAL_SIZE}
_TWO_PARAMETERS = ("normal", "gamma", "lognormal")
# Where a known start gains less than this, the share that an estimated one keeps is mostly noise.
_CLEAR_GAIN = 0.05


def starts_figure(simulated: pd.DataFrame) -> Figure:
    """Draw each start's MISE ratio with known and with estimated parameters."""
    figure = ratio_panels(panels_by_start(_shown(simulated)), "")
    figure.set_figheight(3.3)
    return figure


def on_starts(exact: pd.DataFrame, simulated: pd.DataFrame) -> Fields:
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

    def kept(n: int) -> str:
        gains = 1 - grid(_shown(simulated, n), "target", "method", "ratio")
        known, estimated = (
            gains[[f"{start}, {kind}" for start in _TWO_PARAMETERS]].to_numpy()
            for kind in ("known", "estimated")
        )
        counted = known >= _CLEAR_GAIN
        return f"{(estimated > known / 2)[counted].sum()} of {counted.sum()}"

    errors = shown.loc[shown["method"].str.endswith("estimated"), "ratio_se"]
    return {
        f"{key}_{kind}": f"{ratios[target, f'{start}, {kind}']:.2f}"
        for key, (target, start) in quoted.items()
        for kind in ("known", "estimated")
    } | {
        "usual_n": USUAL_SIZE,
        "small_size": SMALL_SIZE,
        "clear_gain": _percent(_CLEAR_GAIN),
        **{f"kept_{size}": kept(n) for size, n in _SIZES.items()},
        "densities": len(STOCK_DENSITIES),
        "cut_exponential": f"{cut:.2f}",
        "starts_samples": shown["replicates"].max(),
        "starts_usual_se": f"{errors.median():.2f}",
        "starts_largest_se": f"{errors.max():.2f}",
    }


def on_the_floor(exact: pd.DataFrame, simulated: pd.DataFrame) -> Fields:
    """Template fields: known starts' infinite MISEs, and the table for an estimated start."""
    bare = _everyday(exact, "floor")
    infinite = bare[np.isinf(bare["mise"])]
    rows = simulated[(simulated["n"] == USUAL_SIZE) & (simulated["method"] != "kernel")]
    table = grid(rows.assign(text=rows.apply(ratio_with_error, axis=1)), "method", "target", "text")
    return {
        "pairs": len(bare),
        "infinite_pairs": len(infinite),
        "proved_pairs": ((infinite["start"] == "normal") | infinite["start_is_true"]).sum(),
        "floor_rows": "\n\\hline ".join(map(latex_rows, [[("", *table)], table.itertuples()])),
    }


def neighbours_shown(simulated: pd.DataFrame) -> pd.DataFrame:
    """The rows of the study `neighbours` that the article speaks of."""
    return simulated[(simulated["group"] == MARRON_WAND) & simulated["n"].isin(_SIZES.values())]


def on_neighbours(simulated: pd.DataFrame) -> Fields:
    """Template fields: how Jones, Linton and Nielsen's estimator and the normal start compare."""
    cells = neighbours_shown(simulated).set_index(["method", "n", "target"]).sort_index()
    gain = cells.loc[START]["ratio"] - cells.loc[JLN]["ratio"]
    # The errors are taken as independent. They share their samples, so this is on the safe side.
    margin = 2 * np.hypot(cells.loc[START]["ratio_se"], cells.loc[JLN]["ratio_se"])
    fields: Fields = {"jln_worst_loss": f"{-gain.min():.2f}"}
    for size, n in _SIZES.items():
        fields[f"jln_wins_{size}"] = (gain > margin)[n].sum()
        fields[f"jln_losses_{size}"] = (gain < -margin)[n].sum()
    for key, method in {"start": START, "fourth": FOURTH_ORDER, "jln": JLN, "jsh": JSH}.items():
        ratios = cells["ratio"][method, USUAL_SIZE]
        fields[f"{key}_mean"] = f"{np.exp(np.log(ratios).mean()):.2f}"
        for name, case in (("normal", 1), ("outlier", 5)):
            fields[f"{key}_{name}"] = f"{ratios[stock_target(case).name]:.2f}"
    return fields


def on_advice(simulated: pd.DataFrame) -> Fields:
    """Template fields: the table of starts with a bandwidth from the data, and figures from it."""
    ratios = simulated.set_index(["n", "method", "target"])["ratio"]

    def text(n: int, start: str, name: str | int, rule: str = "auto") -> str:
        ratio = ratios.get((n, f"{start}, {rule}", stock_target(name).name))
        return "" if ratio is None else f"{ratio:.2f}"

    def own_gain(n: int) -> str:
        gains = [1 - ratios[n, f"{start}, auto", ADVISED[start][0]] for start in _TWO_PARAMETERS]
        return f"{_percent(min(gains))} to {_percent(max(gains))}"

    columns = [(n, rule) for n in _SIZES.values() for rule in ("auto", "robust_hermite", "mixture")]
    rows = [
        [
            "" if k else start.replace("lognormal", "log-normal"),
            CASE_NAMES[name] if isinstance(name, int) else name,
            *(text(n, start, name, rule) for n, rule in columns),
        ]
        for start, names in ADVISED.items()
        for k, name in enumerate(names)
    ]
    return {
        **{f"own_gain_{size}": own_gain(n) for size, n in _SIZES.items()},
        "advice_rows": latex_rows(rows),
        "advice_se": f"{np.ceil(100 * simulated['ratio_se'].max()) / 100:.2f}",
        "wrong_normal": text(SMALL_SIZE, "normal", 6),
        "wrong_lognormal": text(USUAL_SIZE, "lognormal", "Weibull(3)"),
    }


def on_dimensions(exact: pd.DataFrame, safeguards: pd.DataFrame) -> Fields:
    """Template fields: the MISE ratio on normal data by dimension, and with each safeguard."""
    rows = exact[(exact["question"] == "dimension") & exact["start_is_true"]]
    lost = rows[rows["ratio"] > 1].groupby("n")["d"].min()
    ratios = rows[rows["n"] == TABLE_SIZE].set_index("d")["ratio"]
    d = lost[TABLE_SIZE]
    simulated = safeguards.set_index(["n", "d", "method"]).sort_index().loc[TABLE_SIZE, d]
    found = simulated.apply(ratio_with_error, axis=1)
    return {
        "table_n": TABLE_SIZE,
        "best_d": ratios.idxmin(),
        "best_d_ratio": f"{ratios.min():.2f}",
        "lost_d": d,
        "d_as_printed": found["as printed"],
        "d_estimated": found["estimated"],
        "d_normalised": found["estimated, normalised"],
        "d_floored": found["estimated, floored, best h"],
        "d_both": found["all three, best h"],
    }


def _percent(share: float) -> str:
    return rf"{100 * share:.0f}\%"


def _shown(simulated: pd.DataFrame, n: int = USUAL_SIZE) -> pd.DataFrame:
    methods = [f"{start}, {kind}" for start in STARTS for kind in ("known", "estimated")]
    chosen = simulated["target"].isin([*STOCK_DENSITIES, *_BIMODAL]) & simulated["method"].isin(
        methods
    )
    return simulated[chosen & (simulated["n"] == n)]


def _everyday(exact: pd.DataFrame, question: str) -> pd.DataFrame:
    chosen = exact["density"].isin([*STOCK_DENSITIES]) & exact["start"].isin([*STARTS, CUT])
    return exact[chosen & (exact["question"] == question) & (exact["n"] == USUAL_SIZE)]
