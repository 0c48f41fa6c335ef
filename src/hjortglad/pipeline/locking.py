"""One run at a time in a folder, with nothing to clear up after a kill."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from hjortglad.pipeline.internals import LOCKS, STATE


@contextmanager
def sole_run(directory: Path) -> Iterator[None]:
    """Hold a lock that the system frees with the process, and drop a dead Snakemake's own."""
    state = directory / STATE
    state.mkdir(parents=True, exist_ok=True)
    busy = ValueError(f"another run is at work in {directory}: wait for it, or stop it")
    with (state / "reproduce.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise busy from None
        except OSError:
            pass  # some network file systems have no locks; Snakemake's then has to do
        if any((directory / LOCKS).glob("*")):
            if _snakemake_runs_in(directory):
                raise busy
            shutil.rmtree(directory / LOCKS)
        yield


def _snakemake_runs_in(directory: Path) -> bool:
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            names = map(os.path.basename, process.cmdline()[:3])
            if "snakemake" in names and directory.samefile(process.cwd()):
                return True
    return False
