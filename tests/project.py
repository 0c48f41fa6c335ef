"""A copy of the project, committed outputs included, in which to run Snakemake."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]


def copy_project(target):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "logs", "scratch", "tests", "dist")
    return Path(shutil.copytree(ROOT, target, ignore=ignored, copy_function=shutil.copy))


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", "--cores", "all", *arguments]
    return subprocess.run(
        command, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )


def rules_run(folder, *arguments):
    """The rules that a successful run executed, or would execute with --dry-run."""
    result = snakemake(folder, *arguments)
    assert result.returncode == 0, result.stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", result.stdout, re.MULTILINE)) - {"all"}


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
