"""The one-screen verdict on the paper's tables."""

import pandas as pd

from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.reproduction.comparison import STATUSES, wins


def verdict(comparison: pd.DataFrame, versions: dict[str, str]) -> str:
    """The text of results/reproduction.md."""
    count = {status: int((comparison["status"] == status).sum()) for status in STATUSES}
    outcome = "FAILED" if count["unexplained"] else "Passed"
    parts = [
        "# Do Hjort and Glad's tables reproduce?",
        f"**{outcome}.** Of the {len(comparison)} numbers in Tables A.1 and A.2, "
        f"**{count['match']} match** the exact values at four decimals. "
        f"{count['reproduced']} differ and are **reproduced** by running the code with a known "
        f"slip. {count['bounded']} are only **bounded**: each lies within a stated bound, but its "
        f"cause is unproved. **{count['unexplained']} are unexplained.**",
        "## What differs",
        _differences(comparison),
        "## Do the win counts stand?",
        _win_counts(comparison),
        "Every cell is in [comparison.csv](comparison.csv). Computed with "
        + ", ".join(f"{name} {version}" for name, version in versions.items())
        + ".",
    ]
    return "\n\n".join(parts) + "\n"


def _differences(comparison: pd.DataFrame) -> str:
    rows = []
    for status in STATUSES[:0:-1]:
        for cause, cells in comparison[comparison["status"] == status].groupby("cause"):
            worst = cells.loc[cells["difference"].abs().idxmax()]
            where = f"#{worst['case']}" + ("" if pd.isna(worst["n"]) else f", n = {worst['n']}")
            largest = (
                f"`{worst['column']}` of {where}: "
                f"{worst['computed']:.4f}, printed {worst['published']:.4f}"
            )
            cases = _listed(sorted(cells["case"].unique()))
            rows.append((status, len(cells), cases, markdown_text(cause), largest))
    rows.sort(key=lambda row: row[0], reverse=True)
    return markdown_table(["status", "cells", "cases", "why", "largest difference"], rows, "lrlll")


def _win_counts(comparison: pd.DataFrame) -> str:
    rows = []
    for measure, label in (("rho", "ρ (approximate MISE)"), ("rho1", "ρ¹ (approximate L1 error)")):
        printed, exact = (wins(comparison, measure, source) for source in ("published", "computed"))
        answer = "stands" if printed.equals(exact) else "DOES NOT STAND"
        losses = _listed(list(exact.index[~exact]))
        rows.append((label, _tally(printed), _tally(exact), f"{answer}; cases lost: {losses}"))
    ratios = comparison[comparison["column"] == "ratio"]
    printed, exact = ratios["published"] < 1, ratios["computed"] < 1
    changed = f"{(printed != exact).sum()} rows change sides"
    rows.append(("exact MISE (Table A.2)", _tally(printed), _tally(exact), changed))
    return markdown_table(["the normal start wins in", "printed", "exact", "verdict"], rows, "lrrl")


def _tally(won: pd.Series) -> str:
    return f"{won.sum()} of {len(won)}"


def _listed(cases: list[int]) -> str:
    return ", ".join(map(str, cases)) or "none"
