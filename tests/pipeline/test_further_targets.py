import re
import shutil

import pandas as pd
import pytest

from hjortglad.cli import main
from tests.project import copy_project, edit, rules_run, snakemake

pytestmark = pytest.mark.workflow


def test_a_dataset_gives_the_commands_result_and_follows_its_file(tmp_path):
    clone = copy_project(tmp_path / "clone")
    assert "dataset" in rules_run(clone, "examples")
    assert rules_run(clone, "examples") == set()
    edit(clone / "data/rivers.csv", "735\n320\n", "735\nNA\n")
    assert "dataset" in rules_run(clone, "examples")
    assert "1 missing cells" in (clone / "results/examples/rivers.txt").read_text("utf-8")
    output = tmp_path / "command.csv"
    main(["fit", str(clone / "data/rivers.csv"), "--start", "lognormal", "--output", str(output)])
    assert output.read_bytes() == (clone / "results/examples/rivers.csv").read_bytes()


def test_a_dataset_takes_the_readers_options(tmp_path):
    clone = copy_project(tmp_path / "clone")
    rows = [f"{k}:{-99.99 if k == 3 else 'lost' if k == 5 else k * k % 17}" for k in range(30)]
    (clone / "odd.txt").write_bytes("\n".join(["ž", "1:2", *rows]).encode("cp1250"))
    options = "delimiter: ':', header_row: 2, encoding: cp1250, missing: [-99.99, lost], points: 8"
    entry = f"odd: {{file: odd.txt, column: [1, 2], support: [[0, null], null], {options}}}"
    edit(clone / "config.yaml", "rivers: {file: data/rivers.csv, start: lognormal}", entry)
    assert "dataset" in rules_run(clone, "examples")
    assert "n = 28" in (clone / "results/examples/odd.txt").read_text("utf-8")
    assert len(pd.read_csv(clone / "results/examples/odd.csv")) == 64


def test_a_simulation_resumes_and_does_not_depend_on_its_sharding(tmp_path):
    clone = copy_project(tmp_path / "clone")
    settings = clone / "config.yaml"

    def simulate(*arguments):
        result = snakemake(clone, "simulation", *arguments, "--config", "cases=[2]")
        assert result.returncode == 0, result.stdout
        tables = {p.name: p.read_bytes() for p in (clone / "results/simulation").iterdir()}
        return sorted(re.findall(r"Simulating (\w+): replicates (\d+)", result.stdout)), tables

    shards, first = simulate()
    assert len(shards) == 7
    assert set(pd.read_csv(clone / "results/simulation/estimated.csv")["replicates"]) == {4}

    shutil.rmtree(clone / "results/simulation")
    (cut,) = clone.glob("scratch/shards/estimated/*/2-4.json")
    cut.write_bytes(cut.read_bytes()[:100])
    next(clone.glob("scratch/shards/regression/*/0-2.json")).unlink()
    assert simulate() == ([("estimated", "2"), ("regression", "0")], first)

    edit(settings, "replicates: 4, shard_size: 2", "replicates: 4, shard_size: 3")
    assert simulate("--cores", "1") == ([("estimated", "0"), ("estimated", "3")], first)
