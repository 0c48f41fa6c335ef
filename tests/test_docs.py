import doctest
import re
import shlex
import shutil

import matplotlib
import pytest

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
    examples = doctest.DocTestParser().get_doctest(source, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("command", COMMANDS)
def test_the_commands(command, beside_the_data):
    assert main(shlex.split(command, comments=True)) == 0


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
