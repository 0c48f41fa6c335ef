"""One-line errors for the faults that Snakemake itself would answer with a traceback."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from hjortglad.pipeline.config_files import read_config
from hjortglad.pipeline.internals import cache_folder


def exit_unless_runnable(configfiles: Iterable[str | Path]) -> None:
    """End the process with a one-line message if Snakemake could not start with these files."""
    try:
        require_writable_cache()
        for path in configfiles:
            read_config(Path(path))
    except ValueError as error:
        sys.exit(f"Error: {error}")


def require_writable_cache() -> None:
    """Raise if Snakemake cannot write its cache, which by default is in the home folder."""
    folder = cache_folder().absolute()
    nearest = next(filter(os.path.exists, (folder, *folder.parents)))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise ValueError(
            f"cannot write Snakemake's cache {folder}: make the home folder writable, or set "
            "XDG_CACHE_HOME to a writable folder"
        )
