"""Clones that are built once, and shared between the tests and pytest's workers."""

import fcntl
import os
import shutil

import pytest

# The workers already fill the cores. This must come before NumPy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.project import AWKWARD, copy_project, python_in, rules_run


def pytest_collection_modifyitems(items):
    """The long tests go first, so that no worker is left with one at the end."""
    items.sort(
        key=lambda item: not {"workflow", "slow"} & {mark.name for mark in item.iter_markers()}
    )


@pytest.fixture(scope="session")
def shared_clone(tmp_path_factory):
    """A function from a name and Snakemake's arguments to a clone in which those have run.

    The clone and its Python environment are in a folder with an awkward name.
    """
    root = tmp_path_factory.getbasetemp()
    root = root.parent if os.getenv("PYTEST_XDIST_WORKER") else root

    def build(name, *arguments):
        folder, done = root / name / AWKWARD, root / f"{name}.done"
        with (root / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                python = python_in(copy_project(folder) / ".venv")
                rules_run(folder, *arguments, python=python)
                done.touch()
        return folder

    return build


@pytest.fixture
def clone(tmp_path):
    """A copy of the project with nothing built, in a folder with an awkward name."""
    return copy_project(tmp_path / AWKWARD)


@pytest.fixture
def built(shared_clone, tmp_path):
    """The test's own copy of a clone in which the default target was built."""
    return shutil.copytree(shared_clone("paper"), tmp_path / "a built clone", symlinks=True)


@pytest.fixture(scope="session")
def with_claims(shared_clone):
    """A clone with the default target and the claims. Copy it before changing it."""
    return shared_clone("claims", "all", "claims")
