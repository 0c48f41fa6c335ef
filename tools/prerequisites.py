"""Say in one line why `make` cannot create its environment: prerequisites.py FOLDER.

This file keeps to the syntax of Python 3.6, so that it can tell an old Python that it is too old.
"""

import os
import shlex
import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path


def obstacle(folder: Path) -> "str | None":
    """What is missing, and how to get it; None if nothing is."""
    if not (3, 11) <= sys.version_info[:2] <= (3, 14):
        return "Python 3.11 to 3.14 is needed: run make PYTHON=/path/to/python"
    if not find_spec("ensurepip"):
        return "this Python cannot make virtual environments: install python3-venv (Debian, Ubuntu)"
    # Snakemake's dependency `immutables` has no wheel for Python 3.14, so pip compiles it.
    if sys.version_info >= (3, 14) and not _can_compile():
        return (
            "Python 3.14 needs a C compiler and Python's headers: install gcc and python3-dev "
            "(Debian, Ubuntu), or run make PYTHON=python3.13"
        )
    # The folder is about to be emptied, and VENV may name one that holds the user's own files.
    is_ours = folder == Path(".venv") or (folder / "made-by-make").exists()
    if not is_ours and any(folder.glob("*")):
        return f"make did not create {folder}, and will not empty it: remove it, or change VENV"
    return None


def _can_compile() -> bool:
    compiler = shlex.split(os.getenv("CC") or sysconfig.get_config_var("CC"))[0]
    return bool(shutil.which(compiler)) and Path(sysconfig.get_path("include"), "Python.h").exists()


if __name__ == "__main__":
    problem = obstacle(Path(sys.argv[1]))
    if problem:
        sys.exit(f"Error: {problem}")
