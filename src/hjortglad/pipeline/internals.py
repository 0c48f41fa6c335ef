"""All that we use of Snakemake beyond its documented interface.

Each use has a fallback for a release that lacks it. At worst a fallback rebuilds a result that was
fresh, or shows less progress. pyproject.toml bounds the version all the same.
"""

import re
import sys
import traceback
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO, Any

# Where Snakemake keeps its locks, and the records that a dry run reads.
STATE = Path(".snakemake")
LOCKS, RECORDS = STATE / "locks", (STATE / "metadata", STATE / "incomplete")

_MISSING = object()


class Engine:
    """What the running Snakemake is doing. Make it before the Snakefile's first rule."""

    def __init__(self, workflow: Any, root: Path) -> None:
        self._workflow = workflow
        self._new_files: list[IO[bytes]] = []
        importer = self._get("modifier.base_snakefile", _MISSING)
        self.is_module = (
            Path(str(workflow.basedir)) != root if importer is _MISSING else importer is not None
        )
        self.lacks_default_target = not self._get("default_target", self.is_module)

    @property
    def is_main_process(self) -> bool:
        """False where the Snakefile is read again in order to run one job."""
        return bool(self._get("is_main_process", not _has_flag("--target-jobs")))

    @property
    def is_dry_run(self) -> bool:
        """Whether no job will run."""
        return bool(self._get("output_settings.dryrun", _has_flag("-n", "--dry-run", "--dryrun")))

    @property
    def is_reporting(self) -> bool:
        """Whether the workflow is being read for `--report`."""
        stack = traceback.extract_stack()
        return _has_flag("--report") or any(frame.name == "create_report" for frame in stack)

    @property
    def configfiles(self) -> list[str]:
        """The files that the config came from."""
        return list(self._get("configfiles", ()))

    def force(self, outputs: Sequence[str]) -> list[str]:
        """Have the outputs rebuilt. The result must be added to their job's inputs."""
        forced = self._get("dag.forcefiles", None)
        if isinstance(forced, set):
            forced.update(outputs)
        elif outputs:  # an input that is newer than the outputs has the same effect
            self._new_files.append(NamedTemporaryFile(prefix="stale-"))  # noqa: SIM115
            return [self._new_files[-1].name]
        return []

    def _get(self, path: str, fallback: Any) -> Any:
        try:
            return attrgetter(path)(self._workflow)
        except AttributeError:
            return fallback


def progress_in_log(lines: Sequence[str]) -> tuple[int, int, str] | None:
    """If the log's last line ends a job: the jobs done, their total, and that job's rule."""
    if not (step := re.match(r"(\d+) of (\d+) steps", lines[-1])):
        return None
    rule = re.search(r"\(Rule: (\w+)\)", "".join(lines[-2:]))
    return int(step[1]), int(step[2]), rule[1] if rule else "done"


def problem_in_log(lines: Sequence[str]) -> str:
    """The line that best names a failure."""
    for before, line in zip(["", *lines], lines, strict=False):
        if line.startswith(("Error: ", "Invalid configuration: ")):
            return line.removeprefix("Error: ")
        if before == "affected files:":
            return f"no such file: {line}"
    failed = (line.rstrip(":") for line in lines if line.startswith("Error in rule"))
    return next(failed, "the workflow failed")


def _has_flag(*flags: str) -> bool:
    return any(word.partition("=")[0] in flags for word in sys.argv[1:])
