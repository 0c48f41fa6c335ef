"""What every workflow script does around its work."""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hjortglad.files.writing import write_text
from hjortglad.pipeline.freshness import provenance
from hjortglad.pipeline.receipts import Receipts


@contextmanager
def running(snakemake: Any) -> Iterator[None]:
    """Log warnings and errors, show bad input without a traceback, and vouch for the outputs."""
    log, receipts = Path(snakemake.log[0]), Receipts()
    receipts.reserve([log, *snakemake.output])
    logging.basicConfig(
        format="%(message)s",
        handlers=[logging.FileHandler(log, "w", "utf-8"), logging.StreamHandler()],
    )
    logging.captureWarnings(True)
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it grumbles at fonts without dates
    try:
        yield
    except Exception as error:
        with log.open("a", encoding="utf-8") as file:
            traceback.print_exc(file=file)
        if isinstance(error, ValueError):
            raise SystemExit(f"Error: {error}") from None
        raise
    if record := snakemake.output.get("provenance"):
        write_text(record, provenance(snakemake.params.settings))
    receipts.sign(snakemake.output, snakemake.params.digest)
