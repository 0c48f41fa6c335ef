"""Digests of all that decides a result: settings, code, data and library versions."""

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import hjortglad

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
    skipped = set(unused)
    sources = [path for path in _sources() if skipped.isdisjoint(path.relative_to(_PACKAGE).parts)]
    for path in (*sources, *map(Path, files)):
        digest.update((path.name + _known_digest(path)).encode())
    return digest.hexdigest()


def file_digest(path: Path) -> str:
    """The SHA-256 of a file's bytes."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_known_digest = cache(file_digest)


@cache
def _sources() -> list[Path]:
    kinds = (".py", ".csv", ".tex", ".html", ".css", ".js")
    return sorted(path for path in _PACKAGE.rglob("*") if path.suffix in kinds)
