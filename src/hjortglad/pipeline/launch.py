"""Run the workflow from an installed package."""

import subprocess
import sys
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def workflow_root() -> Path:
    """The folder with the Snakefile: inside a wheel, or else the checkout."""
    bundled = _PACKAGE / "_bundled"
    return bundled if bundled.is_dir() else _PACKAGE.parents[1]


def reproduce(directory: Path, cores: str, configfile: Path | None) -> int:
    """Build the default target under `directory`, and return Snakemake's exit status."""
    command = [sys.executable, "-m", "snakemake", "--cores", cores]
    command += ["--snakefile", str(workflow_root() / "Snakefile")]
    if configfile is not None:
        if not configfile.is_file():
            raise ValueError(f"no such config file: {configfile}")
        command += ["--configfile", str(configfile.resolve())]
    if directory.exists() and not directory.is_dir():
        raise ValueError(f"{directory} is a file, not a folder")
    directory.mkdir(parents=True, exist_ok=True)
    return subprocess.run(command, cwd=directory, check=False).returncode
