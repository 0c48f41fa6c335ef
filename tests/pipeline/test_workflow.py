import json
import shutil

import pandas as pd
import pytest

from tests.project import ROOT, copy_project, edit, rules_run, snakemake

pytestmark = pytest.mark.workflow

FROM_THE_TABLES = {"tables", "check", "mise_ratio"}
EVERYTHING = FROM_THE_TABLES | {"bias_factors"}


@pytest.fixture
def clone(tmp_path):
    return copy_project(tmp_path / "a clone")


def table_a2(folder):
    return pd.read_csv(folder / "results/table_a2.csv", dtype={"case": str}, na_filter=False)


def test_a_fresh_clone_recomputes_once_and_reports(clone):
    (clone / "results/table_a2.csv").write_text("stale, and newer than every source")
    assert rules_run(clone) == EVERYTHING
    pd.testing.assert_frame_equal(table_a2(clone), table_a2(ROOT), rtol=1e-6)
    assert rules_run(clone) == set()
    record = json.loads((clone / "results/provenance/tables.json").read_text())
    assert record["versions"]["pandas"] == pd.__version__
    rules_run(clone, "--report", "report.html")
    assert "least exact MISE" in (clone / "report.html").read_text("utf-8")


def test_every_kind_of_change_reruns_what_it_affects(clone):
    small = ("--config", "cases=[6]")
    assert rules_run(clone, *small) == EVERYTHING
    assert set(table_a2(clone)["case"]) == {"6"}

    assert rules_run(clone, *small, "sample_sizes=[30]") == FROM_THE_TABLES
    assert list(table_a2(clone)["n"]) == [30]

    edit(clone / "config.yaml", "[25, 50, 100, 200, 1000]\n", "[40, 1e6]\n")
    assert rules_run(clone, *small) == FROM_THE_TABLES
    assert list(table_a2(clone)["n"]) == [40, 10**6]

    shutil.copytree(
        ROOT / "results", clone / "results", dirs_exist_ok=True, copy_function=shutil.copy
    )
    assert rules_run(clone, *small) == EVERYTHING
    assert set(table_a2(clone)["case"]) == {"6"}

    name = '../{x}, "50%" $_$'
    mixture = {"weights": ["1/3", "2/3"], "means": [0, 1], "sds": ["1e-1", 1]}
    (clone / "mine.yaml").write_text(json.dumps({"cases": [], "mixtures": {name: mixture}}))
    assert rules_run(clone, "--configfile", "mine.yaml") == EVERYTHING
    assert set(table_a2(clone)["case"]) == {name}
    assert rules_run(clone, "--configfile", "mine.yaml") == set()

    edit(clone / "src/hjortglad/theory/optimum.py", "_SCAN_STEP = 0.05", "_SCAN_STEP = 0.04")
    assert rules_run(clone, "--dry-run", "--configfile", "mine.yaml") == EVERYTHING


def test_a_wrong_formula_in_the_checkout_fails_the_run_and_leaves_the_comparison(clone):
    edit(
        clone / "src/hjortglad/mixtures/catalogue.py", "(1 / 4, 3 / 2, 1 / 3)", "(1 / 4, 1.5, 0.33)"
    )
    result = snakemake(clone, "--config", "cases=[1]")
    assert result.returncode != 0
    assert "published numbers are unexplained" in result.stdout
    cells = pd.read_csv(clone / "results/comparison.csv")
    assert set(cells["case"][cells["status"] == "unexplained"]) == {8}
    assert "FAILED" in (clone / "results/reproduction.md").read_text("utf-8")
    assert snakemake(clone, "--config", "cases=[1]").returncode != 0


def test_a_bad_config_stops_before_any_job(clone):
    result = snakemake(clone, "--config", "sample_sizes=[0]")
    assert result.returncode != 0
    assert "Invalid configuration: sample_sizes" in result.stdout
    assert "Traceback" not in result.stdout
    assert not (clone / "logs").exists()
