"""Everything that relies on more than Snakemake's documented interface.

Each use has a fallback for a release that lacks it. At worst a fallback rebuilds a result that was
fresh, or shows less progress. pyproject.toml bounds the version all the same.
"""

import os
import re
import shlex
import shutil
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

from hjortglad.pipeline.receipts import RECEIPTS, STATE, Job

_MISSING = object()


class Engine:
    """The running Snakemake. Make this object before the Snakefile's first rule."""

    def __init__(self, workflow: Any, root: Path) -> None:
        self._workflow, self._root = workflow, root.resolve()
        importer = self._get("modifier.base_snakefile", _MISSING)
        self.is_module = (
            Path(str(workflow.basedir)) != root if importer is _MISSING else importer is not None
        )
        self.lacks_default_target = not self._get("default_target", self.is_module)
        # The Snakefile is read again by each job that runs on a cluster.
        self.is_main_process = self._get("is_main_process", not _has_flag("--target-jobs"))
        self.is_dry_run = self._get(
            "output_settings.dryrun", _has_flag("-n", "--dry-run", "--dryrun")
        )
        self.is_reporting = _has_flag("--report") or any(
            frame.name == "create_report" for frame in traceback.extract_stack()
        )

    def rebuild_if(self, is_stale: Callable[[Job], bool]) -> list[Job]:
        """Have Snakemake ask `is_stale` about each of our jobs that the targets depend on.

        The returned list fills with those jobs once Snakemake has planned the run.
        """
        from snakemake.dag import DAG

        planned: list[Job] = []
        if not self.is_main_process:
            return planned
        if not hasattr(DAG, "update_needrun"):
            plan = self._workflow._prepare_dag  # noqa: SLF001
            vars(self._workflow)["_prepare_dag"] = lambda **how: plan(**how | {"forceall": True})
            return planned
        judged: set[Any] = set()
        update_needrun = DAG.update_needrun
        check_output_mtime: Any = getattr(DAG, "check_output_mtime", None)

        async def force_stale_jobs(dag: Any, *arguments: Any, **options: Any) -> None:
            for job in filter(self._owns, set(dag.jobs) - judged):
                judged.add(job)
                planned.append(Job.of(job))
                if is_stale(planned[-1]):
                    dag.forcefiles.update(job.output)
            await update_needrun(dag, *arguments, **options)

        async def allow_future_inputs(dag: Any, job: Any, *arguments: Any) -> None:
            # Snakemake deletes an output that is older than an input, as every output is if the
            # input is dated in the future. Our jobs are judged by content, so dates do not matter.
            if job not in judged:
                await check_output_mtime(dag, job, *arguments)

        DAG.update_needrun, DAG.check_output_mtime = force_stale_jobs, allow_future_inputs
        return planned

    def _owns(self, job: Any) -> bool:
        """Whether the job runs one of our scripts, and not one of an importing workflow."""
        folder = Path(str(job.rule.basedir)).resolve()
        return bool(job.rule.script) and folder == self._root / "workflow/rules"

    def _get(self, path: str, fallback: Any) -> Any:
        try:
            return attrgetter(path)(self._workflow)
        except AttributeError:
            return fallback


def mend_shell_quoting() -> None:
    """Let the commands that start jobs, locally or on a cluster, work with any folder's name."""
    # Snakemake leaves `sys.executable` unquoted, so have the shell find Python through PATH.
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, *os.get_exec_path()])

    # It quotes other paths with `repr`, which a shell misreads if both kinds of quote occur.
    with suppress(ImportError, AttributeError):
        from snakemake_interface_executor_plugins import utils

        as_argument = utils.format_cli_value

        def for_the_shell(value: Any, *arguments: Any, **options: Any) -> str:
            text = as_argument(value, *arguments, **options)
            return shlex.quote(value) if isinstance(value, str) and text == repr(value) else text

        utils.format_cli_value = for_the_shell


def cache_folder() -> Path:
    """The folder that Snakemake creates and writes to before it reads any Snakefile."""
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.getenv("XDG_CACHE_HOME") or os.path.expanduser(usual), "snakemake")


def writable_stand_in() -> TemporaryDirectory[str] | None:
    """A folder in which to do a dry run for a read-only working directory; None if it is writable.

    Even in a dry run, Snakemake creates folders under .snakemake/, and it stops at an output that
    it could not replace.
    """
    if os.access(STATE if STATE.exists() else ".", os.W_OK):
        return None
    folder = TemporaryDirectory()
    (folder.name / STATE).mkdir()
    records = filter(Path.exists, (RECEIPTS, STATE / "metadata", STATE / "incomplete"))
    for path in (*Path().iterdir(), *records):
        if path.name in ("results", "figures", "scratch", "logs") and path.is_dir():
            copy = Path(shutil.copytree(path, folder.name / path))
            for item in (copy, *copy.rglob("*")):
                item.chmod(0o700)
        elif path != STATE:
            (folder.name / path).symlink_to(path.absolute())
    return folder


def unlock_if_abandoned(directory: Path) -> bool:
    """Remove the locks that a killed Snakemake left; False if a live Snakemake holds them."""
    locks = directory / STATE / "locks"
    if any(locks.glob("*")):
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                names = map(os.path.basename, process.cmdline()[:3])
                if "snakemake" in names and directory.samefile(process.cwd()):
                    return False
        shutil.rmtree(locks)
    return True


def progress_in_log(lines: Sequence[str]) -> tuple[int, int, str] | None:
    """If the log's last line ends a job: the jobs done, their total, and that job's rule."""
    if not (step := re.match(r"(\d+) of (\d+) steps", lines[-1])):
        return None
    rule = re.search(r"\(Rule: (\w+)\)", "".join(lines[-2:]))
    return int(step[1]), int(step[2]), rule[1] if rule else "done"


def problem_in_log(lines: Sequence[str]) -> str:
    """The line of Snakemake's log that best names a failure."""
    for before, line in zip(["", *lines], lines, strict=False):
        if line.startswith(("Error: ", "Invalid configuration: ")):
            return line.removeprefix("Error: ")
        if before == "affected files:":
            return f"no such file: {line}"
        if before == "MissingRuleException:":
            return line.partition(" (if you use")[0]
    # An exception's last line, or else the rule that failed.
    found = (re.match(r"\w+Error: .+|Error in rule \w+", line) for line in lines)
    return next((match[0] for match in found if match), "the workflow failed")


def _has_flag(*flags: str) -> bool:
    return any(word.partition("=")[0] in flags for word in sys.argv[1:])
