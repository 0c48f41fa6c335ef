"""Snakemake, tied to the process that started it: `python -m hjortglad.pipeline.tether ARGS`.

Standard input is a pipe from that process, and closes however it ends, even by kill -9.
"""

import os
import runpy
import signal
import threading


def _end_with_the_parent(lifeline: int) -> None:
    os.read(lifeline, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_parent, args=(os.dup(0),), daemon=True).start()
    runpy.run_module("snakemake", run_name="__main__")
