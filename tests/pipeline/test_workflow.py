"""The main job: one real run, and dry runs on copies of it. test_reruns.py has the slow cases."""

import json
import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from hjortglad.pipeline.receipts import Receipts
from tests.project import (
    EVERYTHING,
    ROOT,
    assert_has_the_tables,
    contents,
    edit,
    obeying_permissions,
    rules_run,
    snakemake,
)

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("paper")]


def sources(folder, output):
    """The source files that an output's receipt lists."""
    return set(Receipts(folder)._read(output)["sources"])


def test_the_main_job_gives_the_tables_in_a_folder_with_any_name(built):
    assert_has_the_tables(built)
    assert (built / "figures/bias_factors.pdf").stat().st_size > 10_000
    record = json.loads((built / "results/provenance/tables.json").read_text())
    assert record["versions"]["pandas"] == pd.__version__
    # Or a run under another Python would change a committed file.
    assert "python" not in record["versions"]


def test_a_job_depends_on_the_code_and_data_that_it_used_and_on_no_other(built):
    used = sources(built, "results/table_a2.csv")
    assert used >= {
        "../../workflow/scripts/tables.py",
        "mixtures/catalogue.py",
        "theory/optimum.py",
        "targets/replication/published/table_a2.csv",
    }
    unrelated = "estimation|risk|plotting|targets/simulation|files/(typed|text)|command|cli"
    assert [name for name in used if re.match(unrelated, name)] == []
    assert sources(built, "figures/mise_ratio.png") > used | {"plotting/style.py"}


def test_a_dry_run_tells_the_truth_and_changes_nothing(built):
    (built / "figures/mise_ratio.png").write_text("retouched")
    edit(built / "src/hjortglad/command/reproduce.py", "# ", "# A comment. ")
    before = contents(built)
    assert rules_run(built, "-n") == {"mise_ratio"}
    assert contents(built) == before


def test_a_changed_formula_reruns_the_jobs_that_use_it(built):
    edit(built / "src/hjortglad/theory/optimum.py", "_SCAN_STEP = 0.05", "_SCAN_STEP = 0.04")
    assert rules_run(built, "-n") >= {"tables", "check", "mise_ratio"}


def test_a_fresh_clone_recomputes_whatever_the_dates(built):
    shutil.rmtree(built / ".snakemake")
    (built / "results/table_a2.csv").write_text("stale, and newer than every source")
    assert rules_run(built, "-n") == EVERYTHING


@pytest.mark.parametrize(
    ("arguments", "capped"),
    [
        ([], True),
        (["--profile", "workflow/profiles/slurm"], False),
        (["-j9", "-e", "slurm"], False),
    ],
)
def test_the_default_profile_gives_cores_to_local_runs_alone(clone, arguments, capped):
    # The Slurm plugin is an extra, so any executor that is installed stands in for it.
    edit(clone / "workflow/profiles/slurm/config.yaml", "executor: slurm", "executor: touch")
    code = "from snakemake.cli import parse_args; print(parse_args(None)[1].cores)"
    words = ["touch" if word == "slurm" else word for word in arguments]
    cores = subprocess.check_output([sys.executable, "-c", code, *words], cwd=clone, text=True)
    assert (cores.strip() != "None") == capped


def test_settings_from_each_source_mean_what_was_typed(clone):
    edit(clone / "config.yaml", "rivers: {", "NO: {")
    edit(clone / "config.yaml", "estimated: {replicates: 4", "estimated: {replicates: 010")
    (clone / "mine.yaml").write_text(
        "datasets: {010: {file: data/rivers.csv}, on: {file: missing.csv}}\n"
        "simulation: {estimated: {shard_size: 1}}"
    )
    printed = snakemake(
        *(clone, "-n", "examples", "results/simulation/estimated.csv", "--configfile", "mine.yaml"),
        *("--config", "datasets={on: null}", "simulation={estimated: {shard_size: 09}}"),
    ).stdout
    assert set(re.findall(r"wildcards: name=(\w+)", printed)) == {"NO", "010"}
    assert sorted(re.findall(r"replicates (\d+ to \d+)", printed)) == ["0 to 9", "9 to 10"]


def test_a_bad_config_stops_before_any_job(clone):
    result = snakemake(clone, "--config", "sample_sizes=[0]")
    assert result.returncode != 0
    assert "Invalid configuration: sample_sizes" in result.stdout
    assert "Traceback" not in result.stdout
    assert not (clone / "logs").exists()


@pytest.mark.parametrize(
    ("name", "encoding", "arguments"),
    [
        ("mine.yaml", "utf-16", ["--configfile", "mine.yaml"]),
        ("config.yaml", "cp1252", ["--workflow-profile", "none", "-c1"]),
    ],
)
def test_a_config_in_another_encoding_is_one_line(clone, name, encoding, arguments):
    (clone / name).write_bytes(
        ("# Marron–Wand\n" + (ROOT / "config.yaml").read_text("utf-8")).encode(encoding, "replace")
    )
    result = snakemake(clone, *arguments)
    assert (result.returncode, "Traceback" in result.stdout) == (1, False)
    assert result.stdout.splitlines()[-1].endswith(
        f"{name} is not UTF-8 text: save it in that encoding"
    )


def test_a_home_folder_that_cannot_be_written_is_one_line(clone, tmp_path):
    (tmp_path / "home").mkdir(0o500)
    env = os.environ | {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": ""}
    result = snakemake(clone, env=env, prefix=obeying_permissions())
    assert (result.returncode, "Traceback" in result.stdout) == (1, False)
    assert re.match(
        "Error: cannot write .*home folder.*XDG_CACHE_HOME", result.stdout.splitlines()[-1]
    )
