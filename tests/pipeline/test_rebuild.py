"""The comparison behind `make check`."""

import shutil

import pandas as pd
import pytest

from hjortglad.pipeline.rebuild import differences
from tests.project import ROOT, edit


@pytest.fixture
def folders(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    shutil.copytree(ROOT / "tests/pipeline/reference", old)
    (old / "examples").mkdir()
    (old / "examples/a.csv").write_text("x,density\n0,1e-30\n1,0.5\n2,0.25\n")
    (old / "examples/a.txt").write_text("bandwidth  0.312345 (auto)\nscale log\n")
    (old / "table_a1.md").write_text("| 0.7330 |\n")
    return old, shutil.copytree(old, new)


def scale(path, column, factor):
    table = pd.read_csv(path)
    table.assign(**{column: table[column] * factor}).to_csv(path, index=False)


def test_a_fitted_curve_may_move_as_much_as_another_processor_moves_it(folders):
    old, new = folders
    scale(new / "examples/a.csv", "density", 1 + 1e-5)
    edit(new / "examples/a.txt", "0.312345", "0.312349")
    assert list(differences(old, new)) == []


def test_every_file_that_differs_is_named(folders):
    old, new = folders
    scale(new / "table_a2.csv", "ratio", 1 + 1e-5)
    scale(new / "examples/a.csv", "density", 1 + 3e-4)
    edit(new / "examples/a.txt", "0.312345", "0.313345")
    edit(new / "table_a1.md", "0.7330", "0.7331")
    (new / "table_a1.csv").rename(new / "other.csv")
    found = dict(line.split(": ") for line in differences(old, new))
    assert found == {
        "examples/a.csv": "density differs by up to 0.00015",
        "examples/a.txt": "line 1 differs",
        "other.csv": "not committed",
        "table_a1.csv": "not rebuilt",
        "table_a1.md": "line 1 differs",
        "table_a2.csv": "ratio differs by up to 1.1e-05",
    }
