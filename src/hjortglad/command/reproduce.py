"""`hjortglad reproduce`: run the workflow in any folder, and say briefly how it went."""

import fcntl
import os
import runpy
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from hjortglad.files.bundled import workflow_root
from hjortglad.pipeline import CALLED_FROM
from hjortglad.pipeline.config_files import read_config
from hjortglad.pipeline.internals import problem_in_log, progress_in_log, unlock_if_abandoned
from hjortglad.pipeline.preflight import require_writable_cache
from hjortglad.pipeline.receipts import STATE, Job, Receipts

_LOG = "logs/reproduce.log"
# Each target's title, and the output to read first.
_TARGETS = {
    "all": ("Tables and figures", "results/reproduction.md"),
    "claims": ("Claims", "results/claims.md"),
    "starts": ("Other densities, starts and kernels", "results/starts.md"),
    "explorer": ("Interactive page", "figures/explorer.html"),
    "examples": ("Examples", "results/examples"),
    "simulation": ("Simulation", "results/simulation/summary.md"),
    "article": ("Article", "results/article.pdf"),
}
# Instead of a name above, the user may ask for a single output file in one of these folders.
_OUTPUT_FOLDERS = ("results/", "figures/")


def reproduce(
    directory: Path, cores: str, configfile: Path | None, *, targets: Sequence[str] = ()
) -> int:
    """Build the targets (default: the paper's tables and figure); return Snakemake's status."""
    targets = list(dict.fromkeys(map(os.path.normpath, targets))) or ["all"]
    arguments = _arguments(cores, configfile, targets)
    require_writable_cache()
    if directory.exists() and not directory.is_dir():
        raise ValueError(f"{directory} is a file, not a folder")
    own_config = directory / "config.yaml"
    used = [workflow_root() / "config.yaml", *([configfile] if configfile else [])]
    if own_config.is_file() and not any(map(own_config.samefile, used)):
        _tell(f"note: {own_config} is ignored; to use it, pass it as --configfile")
    with _sole_run(directory):
        Receipts(directory).make_room([Job([], _LOG)])
        status, problem = _run(arguments, directory)
    if status:
        _tell(f"hjortglad: error: {problem} (log: {directory / _LOG})")
        return status
    for target in targets:
        title, page = _TARGETS.get(target, ("Built", target))
        if target in ("all", "claims"):  # these pages open with their verdict
            print((directory / page).read_text("utf-8").split("\n\n")[1].replace("**", ""))
        print(f"{title}: see {directory / page}")
    if _TARGETS.keys() & targets:
        print(f"The files are in {directory / 'results'} and {directory / 'figures'}.")
    return 0


def _arguments(cores: str, configfile: Path | None, targets: Sequence[str]) -> list[str]:
    for target in targets:
        if target not in _TARGETS and not target.startswith(_OUTPUT_FOLDERS):
            raise ValueError(
                f"unknown target {target!r}: choose from {', '.join(_TARGETS)}, or name a file "
                f"that begins with {' or '.join(_OUTPUT_FOLDERS)}"
            )
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise ValueError(f"--cores must be a positive whole number or 'all', got {cores!r}")
    arguments = [*targets, "--cores", cores, "--snakefile", str(workflow_root() / "Snakefile")]
    arguments += ["--rerun-incomplete", "--nocolor", "--workflow-profile", "none"]
    arguments += ["--scheduler", "greedy"]  # the default's solver crashes on Apple silicon
    if configfile is not None and read_config(configfile):
        arguments += ["--configfile", str(configfile.resolve())]
    return arguments


@contextmanager
def _sole_run(directory: Path) -> Iterator[None]:
    """Lock the folder against other runs. The system frees the lock even if this run is killed."""
    (directory / STATE).mkdir(parents=True, exist_ok=True)
    busy = ValueError(f"another run is at work in {directory}: wait for it, or stop it")
    with (directory / STATE / "reproduce.lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise busy from None
        except OSError:
            pass  # some network file systems lack flock; Snakemake's own lock must then suffice
        if not unlock_if_abandoned(directory):
            raise busy
        yield


def _run(arguments: list[str], directory: Path) -> tuple[int, str]:
    """Run Snakemake. Return its exit status, and the log line that best explains a failure."""
    (directory / _LOG).parent.mkdir(exist_ok=True)
    # In a session of its own, Ctrl-C does not reach Snakemake and its jobs; we end them quietly.
    with (
        (directory / _LOG).open("w", encoding="utf-8", buffering=1) as log,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *arguments],
            cwd=directory,
            env=_environment(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            encoding="utf-8",
            errors="replace",
        ) as engine,
    ):
        try:
            lines = []
            for line in engine.stdout or ():
                log.write(line)
                lines.append(line.strip())
                _show_progress(lines)
            return engine.wait(), problem_in_log(lines)
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(engine.pid, signal.SIGKILL)


def _environment() -> dict[str, str]:
    # Snakemake runs in another folder, so relative entries of PYTHONPATH are made absolute.
    entries = filter(None, os.getenv("PYTHONPATH", "").split(os.pathsep))
    search_path = os.pathsep.join(map(os.path.abspath, entries))
    return {**os.environ, CALLED_FROM: os.getcwd(), "PYTHONPATH": search_path, "PYTHONUTF8": "1"}


def _show_progress(lines: list[str]) -> None:
    if lines[-1].startswith("Warning: "):
        _tell("warning" + lines[-1].removeprefix("Warning"))
    elif progress := progress_in_log(lines):
        done, total, rule = progress
        # Print about ten progress lines, however many jobs there are.
        if done * 10 // total > (done - 1) * 10 // total:
            _tell(f"[{done}/{total}] {rule}")


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _end_with_the_parent(pipe: int) -> None:
    """Kill this process group when the parent's pipe closes, as it does even after kill -9."""
    os.read(pipe, 1)
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":  # the child process that `_run` starts
    threading.Thread(target=_end_with_the_parent, args=(os.dup(0),), daemon=True).start()
    runpy.run_module("snakemake", run_name="__main__")
