"""What the workflow runs again after each kind of change, and its less usual ways of running."""

import json
import os
import re
import shutil
import subprocess

import pandas as pd
import pytest

from tests.project import (
    AWKWARD,
    EVERYTHING,
    FROM_THE_TABLES,
    contents,
    edit,
    obeying_permissions,
    python_in,
    rules_run,
    snakemake,
)

pytestmark = pytest.mark.slow


def table_a2(folder):
    return pd.read_csv(folder / "results/table_a2.csv", dtype={"case": str}, na_filter=False)


@pytest.mark.xdist_group("claims")
def test_the_report_has_what_is_built(with_claims, tmp_path):
    clone = shutil.copytree(with_claims, tmp_path / AWKWARD, symlinks=True)
    assert rules_run(clone, "--dry-run", "--forceall") == EVERYTHING
    rules_run(clone, "--report", "report.html")
    report = (clone / "report.html").read_text("utf-8")
    assert all(
        text in report
        for text in ("least exact MISE", "claims.md", "hermite_plane.png", "close-up")
    )
    assert "rivers.png" not in report


def test_an_edited_output_is_rebuilt_with_all_that_follows(built):
    before = {path: data for path, (data, _) in contents(built / "figures").items()}
    table = built / "results/table_a2.csv"
    original, times = table.read_bytes(), table.stat()
    edit(table, ",1.079", ",0.079")
    os.utime(table, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert rules_run(built, "figures/mise_ratio.png") == {"tables", "mise_ratio"}
    assert table.read_bytes() == original
    (built / "figures/bias_factors.png").write_text("retouched")
    assert "bias_factors" in rules_run(built)
    assert {path: data for path, (data, _) in contents(built / "figures").items()} == before


def test_a_snakemake_that_cannot_be_asked_about_each_job_rebuilds_everything(built):
    edit(built / "src/hjortglad/pipeline/internals.py", '"update_needrun"', '"renamed"')
    assert rules_run(built, "-n") == EVERYTHING


def test_without_tex_the_article_says_in_a_line_what_to_install(clone, tmp_path):
    result = snakemake(clone, "article", env=os.environ | {"PATH": str(tmp_path)})
    assert result.returncode != 0
    assert result.stdout.splitlines()[-1].startswith("Error: the article needs pdflatex: install")
    assert not (clone / "results").exists()


@pytest.mark.parametrize("has_receipts", [False, True])
def test_a_dry_run_in_a_read_only_checkout(built, has_receipts):
    obeying = obeying_permissions()
    if not has_receipts:
        shutil.rmtree(built / ".snakemake")
    subprocess.run(["chmod", "-R", "a-w", built], check=True)
    try:
        assert subprocess.run([*obeying, "touch", built / "x"], capture_output=True).returncode
        expected = FROM_THE_TABLES if has_receipts else EVERYTHING
        assert rules_run(built, "-n", "--config", "sample_sizes=[9]", prefix=obeying) == expected
    finally:
        subprocess.run(["chmod", "-R", "u+w", built], check=True)


def test_as_a_module_of_another_workflow(clone, tmp_path):
    importer, python = tmp_path / f"{AWKWARD} importer", python_in(clone / ".venv")
    importer.mkdir()
    (importer / "Snakefile").write_text(
        f"""
config.update(cases=[6], samples="the importer's own")

rule mine:
    input: "paper/figures/mise_ratio.png", "paper/results/examples/rivers.csv"

module paper:
    snakefile: {str(clone / "Snakefile")!r}
    config: config
    prefix: "paper"

use rule * from paper as paper_*
"""
    )
    ran = {"mine", "paper_tables", "paper_mise_ratio"}
    assert rules_run(importer, "-c2", python=python) == ran | {"paper_dataset"}
    assert set(table_a2(importer / "paper")["case"]) == {"6"}
    (importer / "paper/results/table_a2.csv").write_text("edited")
    assert rules_run(importer, "-c2", "-n", python=python) == ran


def test_a_name_that_needs_a_font_is_announced_before_any_job(clone):
    mixture = {"weights": [1], "means": [0], "sds": [2]}
    (clone / "mine.yaml").write_text(json.dumps({"mixtures": {"σ = 2": mixture, "山": mixture}}))
    printed = snakemake(clone, "-n", "--configfile", "mine.yaml").stdout
    assert re.findall(r"Warning: pdflatex prints (.) .* xelatex", printed) == ["山"]


def test_every_kind_of_change_reruns_what_it_affects(built, tmp_path):
    clone, other = built, ("--config", "cases=[2]")
    shutil.copytree(clone / "results", tmp_path / "committed")
    assert rules_run(clone) == set()
    assert rules_run(clone, *other) == EVERYTHING
    assert set(table_a2(clone)["case"]) == {"2"}

    assert rules_run(clone, "--dry-run", *other, "sample_sizes=[30]") == FROM_THE_TABLES

    edit(clone / "config.yaml", "[25, 50, 100, 200, 1000]\n", "[40, 1e6]\n")
    assert rules_run(clone, *other) == FROM_THE_TABLES
    assert list(table_a2(clone)["n"]) == [40, 10**6]

    shutil.copytree(
        tmp_path / "committed", clone / "results", dirs_exist_ok=True, copy_function=shutil.copy
    )
    assert rules_run(clone, *other) == EVERYTHING
    assert set(table_a2(clone)["case"]) == {"2"}

    name = '../{x}, "50%" $_$'
    mixture = {"weights": ["1/3", "2/3"], "means": [0, 1], "sds": ["1e-1", 1]}
    (clone / "mine.yaml").write_text(json.dumps({"cases": [], "mixtures": {name: mixture}}))
    assert rules_run(clone, "--configfile", "mine.yaml") == EVERYTHING
    assert set(table_a2(clone)["case"]) == {name}
    assert rules_run(clone, "--configfile", "mine.yaml") == set()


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
