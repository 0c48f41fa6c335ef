"""A copy of the project, with the tests' own config and no results, in which to run Snakemake."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]
CONFIG = ROOT / "tests/config.yaml"
SMALL = ("--config", "cases=[6]")
_SOURCES = (
    "Snakefile LICENSE README.md environment.yml pyproject.toml data docs profiles src workflow"
)


def copy_project(target):
    target.mkdir()
    for name in _SOURCES.split():
        if (ROOT / name).is_dir():  # with any compiled modules, which save each run a second
            shutil.copytree(ROOT / name, target / name)
        else:
            shutil.copy(ROOT / name, target)
    shutil.copy(CONFIG, target)
    return target


def snakemake(folder, *arguments, prefix=(), env=None):
    command = [*prefix, sys.executable, "-m", "snakemake", *arguments]
    return subprocess.run(
        command, cwd=folder, env=env, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def assert_has_the_tables(folder):
    for name in ("table_a1.csv", "table_a2.csv"):
        expected = pd.read_csv(ROOT / "tests/pipeline/reference" / name)
        pd.testing.assert_frame_equal(pd.read_csv(folder / "results" / name), expected, rtol=1e-6)


def contents(folder):
    """Every file's bytes and time of change, but for Python's and Snakemake's own caches."""
    files = (p for p in folder.rglob("*") if p.is_file() and p.suffix not in (".pyc", ".pkl"))
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def rules_run(folder, *arguments, **options):
    """The rules that a successful run executed, or would execute with --dry-run."""
    result = snakemake(folder, *arguments, **options)
    assert result.returncode == 0, result.stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", result.stdout, re.MULTILINE)) - {"all"}


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
