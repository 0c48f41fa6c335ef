"""One-line errors for the faults that Snakemake itself would answer with a traceback."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

import yaml

from hjortglad.pipeline.internals import cache_folder


def exit_unless_runnable(configfiles: Iterable[str | Path]) -> None:
    """End the process with a one-line message if Snakemake could not start with these files."""
    try:
        require_writable_cache()
        for path in configfiles:
            has_settings(Path(path))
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


def has_settings(configfile: Path) -> bool:
    """Whether a config file has any key. Raises if the file is no YAML or JSON mapping in UTF-8."""
    if not configfile.is_file():
        raise ValueError(f"no such config file: {configfile}")
    try:
        text = configfile.read_text("utf-8")
        # Snakemake also takes JSON, which allows the tabs that YAML refuses.
        content = yaml.safe_load(text.expandtabs() if text.lstrip().startswith("{") else text)
    except (UnicodeDecodeError, yaml.reader.ReaderError):
        raise ValueError(f"{configfile} is not UTF-8 text: save it in that encoding") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1
        raise ValueError(f"{configfile}, line {line}, is not YAML: {error.problem}") from None
    if content is not None and not isinstance(content, dict):
        raise ValueError(f"{configfile} must have lines of the form 'key: value'")
    return bool(content)
