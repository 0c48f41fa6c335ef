"""Keep committed results from passing for fresh ones.

Without its metadata, as in a new clone, Snakemake judges by file times alone, and it never
looks into imported modules. So each stage has a stamp file among its inputs, which is
rewritten before the run whenever what decides the stage's results has changed.
"""

import hashlib
import json
import platform
import time
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import hjortglad
from hjortglad.files.writing import write_text

_PACKAGE = Path(hjortglad.__file__).parent


@cache
def versions() -> dict[str, str]:
    """The versions of everything that computes or draws."""
    libraries = ("numpy", "scipy", "pandas", "matplotlib", "snakemake")
    return {"hjortglad": hjortglad.__version__, "python": platform.python_version()} | {
        name: version(name) for name in libraries
    }


def provenance(settings: Mapping[str, Any]) -> str:
    """The record, kept beside the results, of the settings and versions that made them."""
    return json.dumps({"settings": settings, "versions": versions()}, indent=1) + "\n"


def fingerprint(
    settings: Mapping[str, Any], unused: Iterable[str] = (), files: Iterable[str | Path] = ()
) -> str:
    """A digest of the settings, the versions, some files, and the package less `unused` parts."""
    digest = hashlib.sha256(provenance(settings).encode())
    skipped = {"__pycache__", *unused}
    sources = [
        path
        for path in sorted(_PACKAGE.rglob("*"))
        if path.suffix in (".py", ".csv") and skipped.isdisjoint(path.relative_to(_PACKAGE).parts)
    ]
    for path in (*sources, *map(Path, files)):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def refresh_stamp(stamp: Path, digest: str, record: Path, settings: Mapping[str, Any]) -> None:
    """Rewrite `stamp` if `digest` is new, or if the results on disk are of other settings.

    The second happens when version control puts the committed results back.
    """
    same_inputs = stamp.exists() and stamp.read_text("utf-8").startswith(digest)
    same_results = not record.exists() or record.read_text("utf-8") == provenance(settings)
    if not (same_inputs and same_results):
        stamp.parent.mkdir(parents=True, exist_ok=True)
        # Snakemake overlooks a newer input whose content it has seen, hence the time.
        write_text(stamp, f"{digest} {time.time_ns()}\n")
