"""What happens on a Snakemake that lacks what we use of its internals."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hjortglad.pipeline.internals import Engine, problem_in_log, progress_in_log
from tests.project import AWKWARD, ROOT, python_in


@pytest.mark.parametrize(("basedir", "is_module"), [("/ours", False), ("/importer", True)])
def test_every_question_has_an_answer(basedir, is_module, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["snakemake", "-n", "--report=a.html"])
    engine = Engine(SimpleNamespace(basedir=basedir), Path("/ours"))
    assert (engine.is_module, engine.lacks_default_target) == (is_module, not is_module)
    assert (engine.is_main_process, engine.is_dry_run, engine.is_reporting) == (True, True, True)


def test_a_log_in_other_words_gives_no_progress_and_a_general_cause():
    assert progress_in_log(["Finished (Rule: tables)", "2 of 5 steps"]) == (2, 5, "tables")
    assert progress_in_log(["40% done"]) is None
    assert problem_in_log(["it broke"]) == "the workflow failed"
    assert problem_in_log(["Traceback:", "OSError: disk full"]) == "OSError: disk full"


def test_a_cluster_jobs_command_survives_the_shell(tmp_path):
    code = """
import subprocess, sys
from snakemake_interface_executor_plugins.utils import format_cli_arg
from hjortglad.pipeline.internals import mend_shell_quoting

mend_shell_quoting()
argument = format_cli_arg("--snakefile", sys.prefix)
echo = "import sys; print(sys.prefix, sys.argv[2])"
subprocess.run(f"{sys.executable} -c '{echo}' {argument}", shell=True)
"""
    folder = tmp_path / AWKWARD
    printed = subprocess.check_output([python_in(folder), "-c", code], cwd=ROOT / "src", text=True)
    assert printed == f"{folder} {folder}\n"
