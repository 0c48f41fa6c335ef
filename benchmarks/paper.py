"""The tables against R's ks, and the workflow against empty jobs. Needs R with ks."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import report, side_by_side

from hjortglad.targets.cases import PAPER_SIZES, select_cases
from hjortglad.targets.replication.tables import table_a1, table_a2

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"

# As many jobs as the real workflow, waiting for each other in the same way.
EMPTY_WORKFLOW = """
rule all:
    input: "check", "bias", "ratio"
""" + "".join(
    f'rule {name}:\n    input: {needs}\n    output: touch("{name}")\n    script: "{script}.py"\n'
    for name, needs, script in (
        ("tables", [], "compute"),
        ("check", ["tables"], "compute"),
        ("bias", [], "draw"),
        ("ratio", ["tables"], "draw"),
    )
)
IMPORTS = "import numpy, pandas, scipy.optimize, scipy.special\n"


def seconds_in_r() -> float:
    calls = [
        f"hmise.mixt(mus=c{tuple(m.means.tolist())}, sigmas=c{tuple(m.sds.tolist())}, "
        f"props=c{tuple(m.weights.tolist())}, samp={n})".replace(",)", ")")
        for _, _, m in select_cases()
        for n in PAPER_SIZES
    ]
    program = "library(ks)\ncat(system.time({\n" + "\n".join(calls) + "\n})[['elapsed']])"
    return float(subprocess.check_output(["Rscript", "-"], input=program, text=True))


def rebuild(snakefile: Path, folder: str) -> None:
    command = [sys.executable, "-m", "snakemake", "--cores", "all", "--forceall", "-s", snakefile]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as real, tempfile.TemporaryDirectory() as empty:
        Path(empty, "Snakefile").write_text(EMPTY_WORKFLOW)
        Path(empty, "compute.py").write_text(IMPORTS)
        Path(empty, "draw.py").write_text(IMPORTS + "import matplotlib.figure\n")
        times = side_by_side(
            lambda: rebuild(SNAKEFILE, real),
            lambda: rebuild(Path(empty, "Snakefile"), empty),
            rounds=3,
        )
    report("forced rebuild / empty jobs", *times, target=2)
    largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    report("largest process / limit", largest, 500, target=1, unit="MB")
    (tables,) = side_by_side(lambda: (table_a1(select_cases()), table_a2(select_cases())))
    report("both tables / ks::hmise.mixt", tables, seconds_in_r(), target=0.01)


if __name__ == "__main__":
    main()
