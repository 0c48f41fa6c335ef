"""Receipts: a record, for each output, of what the job wrote and of all that decided the result.

Without its metadata, as in a new clone, Snakemake judges by file times alone. It never looks into
imported modules, and it takes an edited output for a fresh one. A receipt therefore has digests
of the output, the settings, the inputs, and each source file that the job loaded. Only jobs write
receipts, so a dry run changes nothing.
"""

import filecmp
import hashlib
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from hjortglad import __version__
from hjortglad.files.writing import write_text

STATE = Path(".snakemake")
RECEIPTS = STATE / "receipts"
# Source files are named relative to the package, so that receipts hold after a project has moved.
PACKAGE = Path(__file__).resolve().parents[1]


@cache
def versions() -> dict[str, str]:
    """The versions of the packages that compute or draw.

    Python's version is left out, so that every supported Python writes the same result files.
    """
    libraries = ("numpy", "scipy", "pandas", "matplotlib", "snakemake")
    return {"hjortglad": __version__} | {name: version(name) for name in libraries}


def provenance(settings: Mapping[str, Any]) -> str:
    """The record, kept beside the results, of the settings and versions that made them."""
    return json.dumps({"settings": settings, "versions": versions()}, indent=1) + "\n"


def settings_digest(settings: Mapping[str, Any]) -> str:
    """The SHA-256 of the settings and the versions."""
    return hashlib.sha256(provenance(settings).encode()).hexdigest()


def file_digest(path: Path) -> str | None:
    """The SHA-256 of a file's bytes; None if there is no such file."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Job(NamedTuple):
    """A job's files and parameters. `provenance` is the record of the stage that it belongs to."""

    outputs: Sequence[str]
    log: str
    provenance: str | None = None
    inputs: Sequence[str] = ()
    params: Mapping[str, Any] = {}

    @classmethod
    def of(cls, job: Any) -> "Job":
        """From a job that Snakemake has planned, or from the `snakemake` object of its script.

        A rule's parameter `files` names any files that the job reads besides its inputs.
        """
        record = job.output.get("provenance") or job.input.get("provenance")
        params = dict(job.params.items())
        inputs = [*map(str, job.input), *params.get("files", {}).values()]
        return cls([*map(str, job.output)], str(job.log[0]), record, inputs, params)


class Receipts:
    """The receipts of one working directory. Paths are relative to that directory."""

    def __init__(self, directory: Path = Path()) -> None:
        self._directory = directory
        self._in_doubt: dict[
            str, str
        ] = {}  # files without a receipt, and the names of their copies
        self._source_digest = cache(lambda name: file_digest(PACKAGE / name))

    def reserve(self, paths: Iterable[str]) -> None:
        """Mark paths as the workflow's before they are written, in case the job is then killed."""
        for path in paths:
            self._receipt(path).parent.mkdir(parents=True, exist_ok=True)
            write_text(self._receipt(path), "")

    def sign(self, job: Job, digests: Mapping[str, Any], sources: Mapping[str, Any]) -> None:
        """Write the receipts of a finished job, from the digests of its inputs and source files.

        The job inherits the sources of its inputs, which may be deleted as intermediate files.
        """
        for path in set(job.inputs) - set(job.params.get("files", {}).values()):
            sources = {**(self._read(path) or {}).get("sources", {}), **sources}
        causes = {"params": settings_digest(job.params), "inputs": digests, "sources": sources}
        for path in job.outputs:
            write_text(self._receipt(path), json.dumps({"file": self._digest(path)} | causes))

    def input_digests(self, job: Job) -> dict[str, str]:
        """The digests of those inputs that exist."""
        return {path: digest for path in job.inputs if (digest := self._digest(path))}

    def is_stale(self, job: Job) -> bool:
        """Whether an output lacks a receipt that still holds. Snakemake sees to missing outputs."""
        params, inputs = settings_digest(job.params), self.input_digests(job)

        def holds(receipt: Mapping[str, Any], digest: str) -> bool:
            return (
                (receipt.get("file"), receipt.get("params")) == (digest, params)
                and inputs.items() <= receipt["inputs"].items()
                and all(
                    self._source_digest(name) == old for name, old in receipt["sources"].items()
                )
            )

        digests = {path: digest for path in job.outputs if (digest := self._digest(path))}
        return not all(holds(self._read(path) or {}, digest) for path, digest in digests.items())

    def make_room(self, jobs: Iterable[Job]) -> list[str]:
        """Refuse to replace a user's file, and set aside each output that may have been edited.

        Where there are no receipts, as in a clone or a folder that version 0.1 filled, the
        provenance record shows that results are ours, but not that they are unedited. Returns the
        warnings for the user.
        """
        new, foreign, edited, in_doubt = [], [], [], []
        for job in jobs:
            for path in (*job.outputs, job.log):
                file, receipt = self._directory / path, self._read(path)
                if receipt is None:
                    new.append(path)
                if not os.path.lexists(file):
                    continue
                if receipt is None and not self._is_provenance(job.provenance):
                    foreign.append(path)
                elif receipt:
                    if receipt["file"] != self._digest(path):
                        edited.append(path)
                # A log is reserved, but never signed.
                elif (receipt is None or path != job.log) and file.lstat().st_size > 0:
                    in_doubt.append(path)
        if foreign:
            raise ValueError(
                f"{_some_of(foreign)} in {self._directory.resolve()} would be replaced, but "
                "hjortglad did not write it: move it, or choose another folder"
            )
        notes = [f"{path} was edited, and is kept as {self._set_aside(path)}" for path in edited]
        self._in_doubt = {path: self._set_aside(path) for path in in_doubt}
        if in_doubt:
            notes.append(
                f"nothing shows whether {_some_of(in_doubt)} were edited, so each is kept as "
                "NAME.edited unless the rebuild gives the same bytes"
            )
        self.reserve(new)
        return notes

    def settle(self) -> list[str]:
        """After the run, drop the copies that equal their rebuilt file, and name the others."""
        notes = []
        for path, kept in self._in_doubt.items():
            file, copy = self._directory / path, self._directory / kept
            if not os.path.lexists(file):  # no job came to replace the file
                copy.rename(file)
            elif copy.is_file() and filecmp.cmp(file, copy, shallow=False):
                copy.unlink()
            else:
                notes.append(f"the earlier {path} differs from the new one, and is kept as {kept}")
        return notes

    def _set_aside(self, path: str) -> str:
        names = (f"{path}.edited{number if number > 1 else ''}" for number in count(1))
        free = next(name for name in names if not os.path.lexists(self._directory / name))
        (self._directory / path).rename(self._directory / free)
        return free

    def _is_provenance(self, record: str | None) -> bool:
        try:
            return (
                "hjortglad" in json.loads((self._directory / str(record)).read_bytes())["versions"]
            )
        except (OSError, ValueError, KeyError, TypeError):
            return False

    def _digest(self, path: str) -> str | None:
        return file_digest(self._directory / path)

    def _read(self, path: str) -> dict[str, Any] | None:
        """The receipt, which is empty if the path is only reserved; None if there is none."""
        if not self._receipt(path).exists():
            return None
        text = self._receipt(path).read_text("utf-8") or "{}"
        # Releases before 0.4 wrote two digests, of which the second is the file's.
        return json.loads(text) if text.startswith("{") else {"file": text.split()[-1]}

    def _receipt(self, path: str) -> Path:
        name = hashlib.sha256(os.fsencode(os.path.normpath(path))).hexdigest()
        return self._directory / RECEIPTS / name


def _some_of(paths: list[str]) -> str:
    listed = ", ".join(sorted(paths)[:3])
    return f"{listed} and {len(paths) - 3} more" if len(paths) > 3 else listed
