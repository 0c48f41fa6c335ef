"""What each job wrote, and from what.

Without its metadata, as in a new clone, Snakemake judges by file times alone. It never looks into
imported modules, and takes an edited output for a fresh one. So a job leaves a receipt for each
output, with the digest of its settings and code and that of the file. Only jobs write receipts,
which is why a dry run changes nothing.
"""

import filecmp
import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from hjortglad.files.writing import write_text
from hjortglad.pipeline.freshness import file_digest
from hjortglad.pipeline.internals import STATE

RECEIPTS = STATE / "receipts"


class Job(NamedTuple):
    """The files that a job writes, and the provenance record of the stage that it belongs to."""

    outputs: Sequence[str]
    log: str
    provenance: str | None


class Receipts:
    """The receipts of one working directory. Paths are relative to it."""

    def __init__(self, directory: Path = Path()) -> None:
        self._directory = directory
        self._in_doubt: dict[str, str] = {}  # files without a receipt, and where each was put

    def reserve(self, paths: Iterable[str | Path]) -> None:
        """Mark paths as the workflow's before writing them, in case it is then killed."""
        for path in paths:
            self._receipt(path).parent.mkdir(parents=True, exist_ok=True)
            write_text(self._receipt(path), "")

    def sign(self, paths: Iterable[str], digest: str) -> None:
        """Vouch for reserved files as they now are."""
        for path in paths:
            write_text(self._receipt(path), f"{digest} {file_digest(self._directory / path)}")

    def stale(self, paths: Iterable[str], digest: str) -> list[str]:
        """The files that no job with this digest wrote. Missing ones are left to Snakemake."""
        return [
            path
            for path in paths
            if (self._directory / path).is_file()
            and self._read(path) != [digest, file_digest(self._directory / path)]
        ]

    def make_room(self, jobs: Iterable[Job]) -> list[str]:
        """Refuse to replace others' files, and keep ours unless a receipt shows them untouched.

        Where there are no receipts, as in a clone or a folder that version 0.1 filled, the
        provenance record shows that results are ours, but not that they are unedited. The result
        is what to tell the user.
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
                    edited += [path] * (not file.is_file() or receipt[1] != file_digest(file))
                elif receipt is None or path != job.log:  # a log is reserved, but never signed
                    in_doubt += [path] * (file.lstat().st_size > 0)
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
            if not os.path.lexists(file):  # no job came to replace it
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

    def _read(self, path: str) -> list[str] | None:
        """The two digests; none of them if only reserved; None if there is no receipt."""
        receipt = self._receipt(path)
        return receipt.read_text("utf-8").split() if receipt.exists() else None

    def _receipt(self, path: str | Path) -> Path:
        name = hashlib.sha256(os.fsencode(os.path.normpath(path))).hexdigest()
        return self._directory / RECEIPTS / name


def _some_of(paths: list[str]) -> str:
    return ", ".join(sorted(paths)[:3]) + f" and {len(paths) - 3} more" * (len(paths) > 3)
