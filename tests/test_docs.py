import doctest
import io
import re
import shlex
import shutil
from itertools import pairwise

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt

from hjortglad.cli import main
from tests.project import ROOT

PAGES = {
    page: page.read_text("utf-8") for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
COMMANDS = re.findall(r"^hjortglad (fit .*)$", "".join(PAGES.values()), re.MULTILINE)
LAST_EQUATIONS = {1: 3, 2: 2, 3: 5, 4: 7, 5: 4, 6: 5, 7: 5, 8: 5, "A": 10}


@pytest.fixture
def beside_the_data(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    matplotlib.use("agg")


@pytest.mark.parametrize("page", [p for p in PAGES if "```pycon" in PAGES[p]], ids=lambda p: p.name)
def test_the_python_examples(page, beside_the_data):
    source = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGES[page], re.DOTALL))
    if "sklearn" in source:
        pytest.importorskip("sklearn")
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands(command, beside_the_data, capsys):
    words = shlex.split(command, comments=True)
    options = dict(pairwise(words))
    assert main(words) == 0
    printed = capsys.readouterr()
    assert "warning" not in printed.err
    table, data = (
        pd.read_csv(options.get("--output") or io.StringIO(printed.out)),
        pd.read_csv(words[1]),
    )
    if "--response" in options:
        fitted = np.interp(data[options["--column"]], table["x"], table["fitted"])
        assert (
            np.std(data[options["--response"]] - fitted) < 0.5 * data[options["--response"]].std()
        )
    elif "probability" in table:
        assert table["x"] @ table["probability"] == pytest.approx(
            data[options["--column"]].mean(), rel=1e-4
        )
    elif "x" in table:
        mass = np.trapezoid(table["density"], table["x"]) + np.sum(table.get("mass", 0))
        assert mass == pytest.approx(1, abs=0.01)
        centre = np.trapezoid(table["x"] * table["density"], table["x"])
        assert centre == pytest.approx(
            data[options.get("--column", data.columns[0])].mean(), rel=0.06
        )
    else:
        centres = np.average(table[data.columns], axis=0, weights=table["density"])
        assert centres == pytest.approx(data.mean().to_numpy(), rel=0.05)
    if "--plot" in options:
        assert plt.imread(options["--plot"]).std() > 0.05


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for target in re.findall(r'(?:\]\(|src=")(?!https:)([^)"#]+)', text):
            assert (page.parent / target).exists(), (page.name, target)


def test_every_equation_is_mapped_to_code_and_a_test_that_exist():
    text = PAGES[ROOT / "docs/equations.md"]
    for section, last in LAST_EQUATIONS.items():
        assert all(f"({section}.{number})" in text for number in range(1, last + 1))
    for path, name in re.findall(r"`(\S+)::(\w+)`", text):
        source = ROOT / ("tests" if name.startswith("test_") else "src/hjortglad") / path
        assert re.search(rf"(def|class) {name}\b", source.read_text("utf-8")), (path, name)


def test_every_output_column_is_in_the_dictionary():
    words = set(re.findall(r"`(\w+)`", PAGES[ROOT / "docs/outputs.md"]))
    tables = [*ROOT.glob("results/*.csv"), *ROOT.glob("results/simulation/*.csv")]
    assert tables
    for table in tables:
        assert set(table.read_text("utf-8").partition("\n")[0].split(",")) <= words, table
