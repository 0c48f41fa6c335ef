import pytest

import hjortglad as hg
from tests.project import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("data/*.csv")), ids=lambda path: path.stem)
def test_each_example_is_whole_and_credited(path):
    table, lines = hg.example_data(path.stem), path.read_text().splitlines()
    assert (",".join(table), len(table)) == (lines[0], len(lines) - 1)
    assert {dtype.kind for dtype in table.dtypes} <= set("ifM")
    assert f'- "{path.stem}": ' in hg.example_data.__doc__


@pytest.mark.parametrize("name", ["iris", "../data/rivers", None, ["rivers"]])
def test_an_unknown_name_gets_the_choices(name):
    with pytest.raises(ValueError, match="choose from faithful, rivers, seattle"):
        hg.example_data(name)
