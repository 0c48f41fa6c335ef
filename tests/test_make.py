"""The Makefile's environment, and the check that CI makes of the main job."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from packaging.utils import canonicalize_name

from tests.project import AWKWARD, ROOT, assert_has_the_tables, commit_all, copy_project, edit, pins
from tools import prerequisites


def run(folder, *command):
    """Without the variables of the `make` that may be running these tests."""
    env = {key: os.environ[key] for key in os.environ.keys() - {"VENV", "MAKEFLAGS", "MAKELEVEL"}}
    env |= {"PYTHON": sys.executable, "PIP_NO_CACHE_DIR": "1"}
    return subprocess.run(command, cwd=folder, env=env, text=True, capture_output=True)


def output(folder, *command):
    result = run(folder, *command)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.slow
def test_make_installs_few_pinned_packages_that_suffice_for_the_report(tmp_path):
    clone = copy_project(tmp_path / "Åse's papers (2025) & 山")  # setuptools refuses { and $
    assert "Installing" in output(clone, "make")
    assert_has_the_tables(clone)
    assert "Installing" not in output(clone, "make")
    output(clone, ".venv/bin/python", "-m", "snakemake", "--report", "report.html")
    assert "table_a2.csv" in (clone / "report.html").read_text("utf-8")

    listed = json.loads(output(clone, ".venv/bin/python", "-m", "pip", "list", "--format", "json"))
    installed = {canonicalize_name(found["name"]): found["version"] for found in listed}
    assert len(installed) <= 80
    assert dict(installed.items() - pins().items()).keys() <= {"hjortglad", "pip", "setuptools"}


@pytest.mark.slow
def test_the_environment_is_made_anew_when_it_no_longer_fits(tmp_path):
    def is_made_anew(pip="true"):
        (project / "my env/old").touch()
        run(project, "make", "environment", "VENV=my env", f"PIP={pip}")
        return not (project / "my env/old").exists()

    project = copy_project(tmp_path / "before")
    output(project, "make", "environment", "VENV=my env", "PIP=true")
    assert not is_made_anew()
    project = project.rename(tmp_path / AWKWARD)
    assert is_made_anew()
    (project / "my env/bin/python").unlink()
    assert is_made_anew()
    edit(project / "requirements.txt", "numpy==", "numpy>=")
    assert is_made_anew(pip="false")
    assert is_made_anew()  # since the last installation failed
    assert not is_made_anew()


def test_make_does_not_empty_a_folder_of_the_users(clone):
    result = run(clone, "make", "VENV=data")
    assert result.returncode != 0
    assert result.stderr.startswith("Error: make did not create data")
    assert (clone / "data/rivers.csv").exists()


@pytest.mark.parametrize(
    ("version", "modules", "compiler", "advice"),
    [
        ((3, 10, 12), {}, "sh", "Python 3.11 to 3.14"),
        ((3, 15, 0), {}, "sh", "Python 3.11 to 3.14"),
        ((3, 11, 2), {"ensurepip": None}, "sh", "python3-venv"),
        ((3, 14, 0), {}, "no-such-compiler -O2", "C compiler"),
        ((3, 13, 0), {}, "no-such-compiler -O2", None),
    ],
)
def test_a_missing_prerequisite_is_named(version, modules, compiler, advice, monkeypatch):
    monkeypatch.setattr(sys, "version_info", version)
    monkeypatch.setenv("CC", compiler)
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    problem = prerequisites.obstacle(Path(".venv"))
    monkeypatch.undo()
    assert advice in problem if advice else problem is None


@pytest.mark.parametrize(
    ("recipe", "passes"),
    [
        ('test "$$PIP_NO_CACHE_DIR" && test ! -e untracked', True),
        ("false", False),
        ("echo >> Makefile", False),
        ("touch new", False),
    ],
)
def test_ci_fails_if_the_main_job_fails_or_changes_a_new_clone(recipe, passes, tmp_path):
    shutil.copytree(ROOT / ".ci", tmp_path / ".ci")
    (tmp_path / "Makefile").write_text(f"all:\n\t{recipe}\n")
    commit_all(tmp_path)
    (tmp_path / "untracked").touch()
    result = run(tmp_path, "env", "-u", "PIP_NO_CACHE_DIR", "bash", ".ci/main-job")
    assert (result.returncode == 0) == passes
