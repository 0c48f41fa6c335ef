"""Fail if a rebuilt table differs from the committed one: compare_results.py COMMITTED REBUILT."""

import sys
from pathlib import Path

import pandas as pd


def compare_csv(committed: Path, rebuilt: Path) -> None:
    old, new = pd.read_csv(committed), pd.read_csv(rebuilt)
    if "difference" in new:
        # A difference of near-equal numbers has no relative precision; its terms are compared.
        old, new = old.drop(columns="difference"), new.drop(columns="difference")
    pd.testing.assert_frame_equal(old, new, rtol=1e-6, atol=0, obj=str(committed))


def main(committed: Path, rebuilt: Path) -> None:
    tables = sorted(rebuilt.rglob("*.csv"))
    if not tables:
        sys.exit(f"no tables under {rebuilt}")
    for table in tables:
        compare_csv(committed / table.relative_to(rebuilt), table)
    for table in [*rebuilt.glob("table_*.md"), *rebuilt.glob("table_*.tex")]:
        if table.read_bytes() != (committed / table.name).read_bytes():
            sys.exit(f"{committed / table.name} differs from a rebuild")
    print(f"{len(tables)} rebuilt tables agree with the committed ones")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
