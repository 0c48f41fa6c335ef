"""What every workflow script does around its work."""

import logging
import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hjortglad.files.writing import write_text
from hjortglad.pipeline.receipts import PACKAGE, Job, Receipts, file_digest, provenance


@contextmanager
def running(snakemake: Any) -> Iterator[None]:
    """Log warnings and errors, show bad input without a traceback, and sign for the outputs."""
    job, receipts = Job.of(snakemake), Receipts()
    receipts.reserve([job.log, *job.outputs])
    logging.basicConfig(
        format="%(message)s",
        handlers=[logging.FileHandler(job.log, "w", "utf-8"), logging.StreamHandler()],
    )
    logging.captureWarnings(True)
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it warns of fonts without dates
    inputs, began, opened = receipts.input_digests(job), time.time(), set()
    sys.addaudithook(lambda event, details: opened.add(details[0]) if event == "open" else None)
    try:
        yield
    except Exception as error:
        with open(job.log, "a", encoding="utf-8") as file:
            traceback.print_exc(file=file)
        if isinstance(error, ValueError):
            raise SystemExit(f"Error: {error}") from None
        raise
    if record := snakemake.output.get("provenance"):
        write_text(record, provenance(snakemake.params.settings))
    sources = {
        # A file that was edited while the job ran gets no digest, so the job will run again.
        os.path.relpath(path, PACKAGE): file_digest(path) if path.stat().st_ctime < began else ""
        for path in _sources_used(opened)
    }
    receipts.sign(job, inputs, sources)


def _sources_used(opened: set[Any]) -> set[Path]:
    """The script, the package's modules that are loaded, and its data files among `opened`."""
    modules = [module for name, module in sys.modules.items() if name.startswith("hjortglad")]
    names = {getattr(module, "__file__", None) for module in modules} | opened
    paths = (Path(name).resolve() for name in names if isinstance(name, str | Path))
    return {Path(str(sys.modules["__main__"].__file__))} | {
        path
        for path in paths
        if path.is_relative_to(PACKAGE) and path.is_file() and "__pycache__" not in path.parts
    }
