"""What each job wrote, and from what.

Without its metadata, as in a new clone, Snakemake judges by file times alone. It never looks into
imported modules, and takes an edited output for a fresh one. So a job leaves a receipt for each
output, with the digest of its settings and code and that of the file. Only jobs write receipts,
which is why a dry run changes nothing.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from hjortglad.files.writing import write_text
from hjortglad.pipeline.freshness import file_digest


class Receipts:
    """The receipts of one working directory. Paths are relative to it."""

    def __init__(self, directory: Path = Path()) -> None:
        self._directory = directory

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

    def make_room(self, jobs: Iterable[tuple[Sequence[str], str | None]]) -> list[str]:
        """Refuse to replace others' files, and set edited ones aside; return what was moved.

        A job is its paths and its provenance record, which shows results to be ours where there
        are no receipts: in a clone, or in a folder that version 0.1 filled.
        """
        paths: list[str] = []
        foreign, edited = [], []
        for files, record in jobs:
            paths += files
            for path in files:
                file, receipt = self._directory / path, self._read(path)
                if receipt is None and os.path.lexists(file) and not self._is_provenance(record):
                    foreign.append(path)
                elif receipt and file.is_file() and receipt[1] != file_digest(file):
                    edited.append(path)
        if foreign:
            more = f" and {len(foreign) - 3} more" if len(foreign) > 3 else ""
            raise ValueError(
                f"{', '.join(sorted(foreign)[:3])}{more} in {self._directory.resolve()} would be "
                "replaced, but hjortglad did not write it: move it, or choose another folder"
            )
        notes = [f"{path} was edited, and is kept as {self._set_aside(path)}" for path in edited]
        self.reserve(path for path in paths if self._read(path) is None)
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
        return self._directory / ".snakemake" / "receipts" / name
