"""Claims about the fifteen Marron–Wand test densities (Section 5 and Appendix I)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hjortglad.mixtures.catalogue import CASE_NAMES, marron_wand
from hjortglad.targets.cases import select_cases
from hjortglad.targets.claims.claim import Claim, judged, judged_by_case, listed
from hjortglad.targets.replication.comparison import published
from hjortglad.targets.replication.tables import table_a1, table_a2
from hjortglad.theory.difficulty import roughness
from hjortglad.theory.mise import exact_mise


def claims() -> Iterator[Claim]:
    a1 = table_a1(select_cases()).astype({"case": int}).set_index("case")
    rho, rho1 = a1["rho_new"] / a1["rho_trad"], a1["rho1_new"] / a1["rho1_trad"]
    lost = rho.index[rho >= 1].tolist()
    yield judged(
        "5A",
        "In large samples the start wins 12 of 15 cases",
        "The normal start wins in approximate MISE in 12 of 15 cases, among them the first nine.",
        f"{15 - len(lost)} wins; the losses are cases {listed(lost)}.",
        len(lost) == 3 and min(lost) > 9,
    )
    yield judged(
        "5A",
        "Its losses there are very slight",
        "Its losses are very slight.",
        f"The largest is {rho.max() - 1:.3%} (very slight: under 1%).",
        rho.max() < 1.01,
    )
    clear = int((rho < 0.99).sum())
    yield judged(
        "5A",
        "About half of its wins are clear-cut",
        "Only about half of the wins are clear-cut.",
        f"{clear} of {15 - len(lost)} gain over 1% (about half: a third to two thirds).",
        1 / 3 <= clear / (15 - len(lost)) <= 2 / 3,
    )
    yield judged(
        "5A",
        "In the absolute error it wins 14 of 15",
        "By the L1 measure it wins in 14 of 15 cases.",
        f"{(rho1 < 1).sum()} wins; the loss is case {listed(rho1.index[rho1 >= 1])}.",
        (rho1 < 1).sum() == 14,
    )
    a2 = table_a2(select_cases()).astype({"case": int})
    yield _same_pattern(a2, 15 - len(lost))
    yield from _finite_samples(a2, rho.index[np.abs(rho - 1) < 0.01].tolist())
    trad = {case: roughness(marron_wand(case), "trad") for case in CASE_NAMES}
    roughest = max(trad, key=lambda case: trad[case])
    yield judged(
        "Appendix I",
        "The roughness R_trad has the stated range",
        "R_trad runs from 0.212 to 70730.",
        f"It runs from {min(trad.values()):.3f} to {trad[roughest]:.0f} (case {roughest}); "
        f"case 13 has {trad[13]:.0f}.",
        (round(min(trad.values()), 3), round(trad[roughest], -1)) == (0.212, 70730),
    ).quoting(
        roughest_case=roughest, roughest=f"{trad[roughest]:.0f}", printed_roughest=f"{trad[13]:.0f}"
    )


def _same_pattern(a2: pd.DataFrame, asymptotic_wins: int) -> Claim:
    won = a2.pivot(index="case", columns="n", values="ratio") < 1
    wins, among_nine = won.sum(), won.loc[:9].sum()
    in_print = published("table_a2")
    printed = (in_print["ratio"] < 1).groupby(in_print["n"]).sum()
    alike = (wins > len(won) / 2) & (among_nine == 9)
    return judged_by_case(
        "1",
        "Finite samples show the same pattern of wins",
        "The pattern of the approximate MISE, a win in most cases and in all of the first nine, "
        "is also seen at finite sample sizes.",
        f"At n = {listed(won.columns)} the normal start wins {listed(wins)} of the {len(won)} "
        f"cases, against {asymptotic_wins} asymptotically; of the first nine it wins "
        f"{listed(among_nine)}. The report's own Table A.2 has {listed(printed)} wins.",
        alike,
        f"for n = {listed(won.columns[alike])}",
    ).quoting(printed_wins=listed(printed))


def _finite_samples(a2: pd.DataFrame, near_draws: list[int]) -> Iterator[Claim]:
    wins, largest = a2["ratio"] < 1, a2["n"] == a2["n"].max()
    yield judged(
        "5B",
        "The exact MISE is quite often lower",
        "The exact MISE ratio is quite often below 1.",
        f"In {wins.sum()} of {len(a2)} rows (quite often: over a third); in "
        f"{wins[a2['n'] == 25].sum()} of 15 at n = 25, and {wins[largest].sum()} at n = 1000.",
        wins.mean() > 1 / 3,
    )
    hard = a2[a2["case"].isin(near_draws)]
    close = hard["ratio"].between(0.99, 1.01)
    yield judged(
        "5B",
        "In near draws the MISEs are mostly within 1%",
        "Where the two roughnesses are alike, the ratio is mostly between 0.99 and 1.01.",
        f"In {close.sum()} of the {len(hard)} rows of cases {listed(near_draws)} (ρ alike to 1%).",
        close.mean() > 0.5,
    )
    edge, late = (np.exp(np.log(rows["ratio"]).mean()) for rows in (hard, hard[hard["n"] == 1000]))
    yield judged(
        "5B",
        "In near draws the start has a slight edge",
        "Even where the two roughnesses are alike, the normal start has a slight edge overall.",
        f"It wins {(hard['ratio'] < 1).sum()} of the {len(hard)} rows of cases "
        f"{listed(near_draws)}, and the geometric mean of their ratios is {edge:.4f}. At n = 1000 "
        f"alone that is {late:.4f}.",
        edge < 1,
    ).quoting(
        draws=len(near_draws),
        draw_rows=len(hard),
        draw_wins=(hard["ratio"] < 1).sum(),
        draw_loss=f"{edge - 1:.1%}",
    )
    rows = a2[a2["case"] > 2]
    cost = np.array(
        [exact_mise(marron_wand(r.case), r.h_trad, r.n) / r.mise_new for r in rows.itertuples()]
    )
    yield judged(
        "5B",
        "Far from the normal, the usual bandwidth serves",
        "Far from the normal, the kernel estimator's bandwidth is in most cases acceptable.",
        f"It costs the normal start under 2% in {(cost < 1.02).sum()} of the {cost.size} rows "
        f"of cases 3 to 15, and at most {cost.max() - 1:.1%}.",
        (cost < 1.02).mean() > 0.5,
    )
    rows = a2[a2["case"] <= 2]
    larger = rows["h_new"] > rows["h_trad"]
    yield judged_by_case(
        "5B",
        "Near the normal, a larger bandwidth pays",
        "Near the normal, a little larger bandwidth than the kernel estimator's should pay.",
        f"The best bandwidth is the larger in {larger.sum()} of the {len(rows)} rows of cases 1 "
        "and 2.",
        larger,
        "except for " + listed(f"case {r.case} at n = {r.n}" for r in rows[~larger].itertuples()),
    )
