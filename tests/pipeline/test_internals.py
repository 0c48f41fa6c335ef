"""What happens on a Snakemake that lacks what we use of its internals."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hjortglad.pipeline.internals import Engine, problem_in_log, progress_in_log


@pytest.mark.parametrize(("basedir", "is_module"), [("/ours", False), ("/importer", True)])
def test_every_question_has_an_answer(basedir, is_module, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["snakemake", "-n", "--report=a.html"])
    engine = Engine(SimpleNamespace(basedir=basedir), Path("/ours"))
    assert (engine.is_module, engine.lacks_default_target) == (is_module, not is_module)
    assert (engine.is_main_process, engine.is_dry_run, engine.is_reporting) == (True, True, True)
    assert (engine.configfiles, engine.force([])) == ([], [])
    assert os.path.exists(*engine.force(["results/stale.csv"]))


def test_a_log_in_other_words_gives_no_progress_and_a_general_cause():
    assert progress_in_log(["Finished (Rule: tables)", "2 of 5 steps"]) == (2, 5, "tables")
    assert progress_in_log(["40% done"]) is None
    assert problem_in_log(["it broke"]) == "the workflow failed"
