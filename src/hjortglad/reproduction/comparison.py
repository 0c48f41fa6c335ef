"""Every published number beside the computed one."""

from importlib.resources import files
from io import StringIO

import pandas as pd

from hjortglad.reproduction.causes import CAUSES, COMB_SD, Row, comb_as_printed, prints_as
from hjortglad.reproduction.tables import Case, select_cases, table_a1, table_a2

STATUSES = ("match", "reproduced", "bounded", "unexplained")

# A row of either table: (table, case, n), with n None in Table A.1.
RowKey = tuple[str, int, int | None]


def published(name: str) -> pd.DataFrame:
    """One of the CSV files in `published/`."""
    text = (files("hjortglad.reproduction") / "published" / f"{name}.csv").read_text("utf-8")
    return pd.read_csv(StringIO(text))


def compare() -> pd.DataFrame:
    """Compare all published cells, whatever cases the user chose for the tables."""
    cases, comb = select_cases(), [Case("14", "", comb_as_printed())]
    exact = _rows(table_a1(cases), table_a2(cases))
    with_comb_slip = _rows(table_a1(comb), table_a2(comb))
    listed = {
        (*_key(cell["table"], cell), cell["column"]): cell["cause"].split("+")
        for cell in published("known_differences").to_dict("records")
    }
    cells = []
    for key, printed in _rows(published("table_a1"), published("table_a2")).items():
        for column in (name for name in printed if name not in ("case", "n")):
            value, names = exact[key][column], listed.get((*key, column), [])
            computed = with_comb_slip[key] if COMB_SD in names else exact[key]
            if prints_as(value, printed[column]):
                status, cause = "match", ""
            elif names and CAUSES[names[-1]].explains(column, printed, computed):
                status = CAUSES[names[-1]].status
                cause = ", then ".join(CAUSES[name].text for name in names)
            else:
                status, cause = "unexplained", "fails its listed cause" if names else "not listed"
            difference = value - printed[column]
            cells.append((*key, column, printed[column], value, difference, status, cause))
    columns = [
        "table",
        "case",
        "n",
        "column",
        "published",
        "computed",
        "difference",
        "status",
        "cause",
    ]
    return pd.DataFrame(cells, columns=columns).astype({"n": "Int64"})


def require_explained(comparison: pd.DataFrame) -> None:
    """Raise, showing the first cells, if any difference is unexplained."""
    failed = comparison[comparison["status"] == "unexplained"]
    if len(failed):
        raise ValueError(
            f"{len(failed)} published numbers are unexplained; see results/comparison.csv\n"
            + failed.head(10).to_string(index=False)
        )


def wins(comparison: pd.DataFrame, measure: str, source: str) -> pd.Series:
    """By case, whether the new estimator has the lower `measure` ("rho" or "rho1")."""
    table = comparison[comparison["table"] == "A.1"].pivot(
        index="case", columns="column", values=source
    )
    return table[f"{measure}_new"] < table[f"{measure}_trad"]


def _key(table: str, row: Row) -> RowKey:
    return table, int(row["case"]), int(row["n"]) if table == "A.2" else None


def _rows(a1: pd.DataFrame, a2: pd.DataFrame) -> dict[RowKey, Row]:
    return {
        _key(name, row): row
        for name, table in (("A.1", a1), ("A.2", a2))
        for row in table.to_dict("records")
    }
