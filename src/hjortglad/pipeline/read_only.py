"""A dry run in a folder that cannot be written to."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from hjortglad.pipeline.internals import RECORDS, STATE
from hjortglad.pipeline.receipts import RECEIPTS

_WRITTEN = ("results", "figures", "scratch", "logs")


def stand_in() -> TemporaryDirectory[str] | None:
    """A writable folder with all that a dry run reads here; None if there is no need.

    Even in a dry run, Snakemake creates folders and a cache under .snakemake/, and it
    stops at an output that it could not replace.
    """
    if os.access(STATE if STATE.exists() else ".", os.W_OK):
        return None
    folder = TemporaryDirectory()
    (folder.name / STATE).mkdir()
    for path in (*Path().iterdir(), *filter(Path.exists, (RECEIPTS, *RECORDS))):
        if path.name in _WRITTEN and path.is_dir():
            copy = Path(shutil.copytree(path, folder.name / path))
            for item in (copy, *copy.rglob("*")):
                item.chmod(0o700)
        elif path != STATE:
            (folder.name / path).symlink_to(path.absolute())
    return folder
