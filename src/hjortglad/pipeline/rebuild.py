"""`make check`: rebuild the results from nothing, and list each file that differs from ours.

The simulation takes minutes, and is left out.
"""

import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from hjortglad.pipeline import NEEDS_TEX

# The exact tables depend on the processor only through rounding.
_EXACT = 1e-6
# A fit's root finders stop at 1e-5, and its fast sums promise 1e-4 of the peak. So another BLAS
# kernel or thread count may move a curve by up to this share of each column's range.
_FITTED = 1e-4

_SOURCES = (
    "Snakefile config.yaml environment.yml data docs src workflow results/simulation "
    "results/provenance/simulation.json"
)
_NUMBER = re.compile(r"(-?\d+\.\d+(?:e[-+]\d+)?)")


def differences(committed: Path, rebuilt: Path) -> Iterator[str]:
    """A line for each table or page that is missing from either folder, or differs."""
    for name in sorted(_compared(committed) | _compared(rebuilt)):
        old, new = committed / name, rebuilt / name
        if not (old.exists() and new.exists()):
            yield f"{name}: {'not rebuilt' if old.exists() else 'not committed'}"
        elif problem := _compare(name, old, new):
            yield f"{name}: {problem}"


def _compared(folder: Path) -> set[Path]:
    files = (path for path in folder.rglob("*") if path.suffix in (".csv", ".md", ".tex", ".txt"))
    names = (path.relative_to(folder) for path in files)
    return {name for name in names if name.parts[0] != "simulation"}


def _compare(name: Path, old: Path, new: Path) -> str | None:
    if name.suffix == ".csv" and name.stem != "claims":
        return _compare_tables(pd.read_csv(old), pd.read_csv(new), name.parts[0] == "examples")
    # The verdict ends with the libraries' versions, which are no result.
    before, after = (path.read_text("utf-8").split("Computed with ")[0] for path in (old, new))
    lines = before.splitlines(), after.splitlines()
    fitted = name.parts[0] == "examples" or name.stem in ("claims", "starts")
    for number, (first, second) in enumerate(zip(*lines, strict=False), start=1):
        if first != second and not (fitted and _alike(first, second)):
            return f"line {number} differs"
    return None if len(lines[0]) == len(lines[1]) else "the number of lines differs"


def _compare_tables(old: pd.DataFrame, new: pd.DataFrame, fitted: bool) -> str | None:
    if list(old) != list(new) or len(old) != len(new):
        return "the columns or the number of rows differ"
    wrong = []
    # A difference of near-equal numbers has no relative precision; its terms are compared.
    for name in old.columns.drop("difference", errors="ignore"):
        a, b = old[name], new[name]
        if a.dtype.kind == "f" and b.dtype.kind in "fi":
            rtol, atol = (0, _FITTED * np.ptp(a)) if fitted else (_EXACT, 0)
            if not np.allclose(b, a, rtol, atol, equal_nan=True):
                wrong.append(f"{name} differs by up to {np.nanmax(np.abs(a - b)):.2g}")
        elif not a.equals(b):
            wrong.append(f"{name} differs")
    return ", ".join(wrong) or None


def _alike(first: str, second: str) -> bool:
    """The same words, and decimals that are within a fit's tolerance or one last digit."""
    a, b = _NUMBER.split(first), _NUMBER.split(second)
    return a[::2] == b[::2] and all(
        abs(x - y) <= max(abs(x) * Decimal(_FITTED), Decimal(10) ** int(x.as_tuple().exponent))
        for x, y in zip(map(Decimal, a[1::2]), map(Decimal, b[1::2]), strict=True)
    )


def main(project: Path) -> int:
    """Build in a temporary copy of the project; the status is 1 if anything differs."""
    targets = ["all", "examples", "claims", "starts"]
    if shutil.which("pdflatex"):
        targets.append("article")
    else:
        print(f"note: {NEEDS_TEX}; it is left out")
    with TemporaryDirectory() as name:
        copy = Path(name)
        for source in _SOURCES.split():
            (copy / source).parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if (project / source).is_dir() else shutil.copy)(
                project / source, copy / source
            )
        command = [
            sys.executable,
            "-m",
            "snakemake",
            *targets,
            "--cores",
            "all",
            "--quiet",
            "rules",
        ]
        if status := subprocess.run(command, cwd=copy).returncode:
            return status
        found = list(differences(project / "results", copy / "results"))
        count = len(_compared(copy / "results"))
    print("\n".join(found) or f"All {count} rebuilt tables and pages agree with results/.")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main(Path.cwd()))
