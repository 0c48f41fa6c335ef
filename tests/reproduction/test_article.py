import re
import shutil

import numpy as np
import pandas as pd
import pytest

import hjortglad as hg
from hjortglad.reproduction.article import content, document
from hjortglad.reproduction.article.figures import mise_figure
from hjortglad.reproduction.article.prose import latex_prose
from hjortglad.reproduction.comparison import compare
from hjortglad.simulation.reports.tables import summarise, with_exact_values
from hjortglad.simulation.studies import run_replicates
from tests.project import ROOT

SETTINGS = {"seed": 0, "cases": [1, 6], "mixtures": {}, "sample_sizes": [25, 50]}


@pytest.fixture(scope="module")
def cells():
    return compare()


@pytest.fixture(scope="module")
def simulated():
    records = run_replicates("estimated", SETTINGS, range(5))
    return with_exact_values(summarise("estimated", records), SETTINGS)


def test_the_prose_has_no_result_typed_in():
    template = (ROOT / "src/hjortglad/reproduction/article/template.tex").read_text("utf-8")
    prose = template.partition(r"\begin{document}")[2].partition(r"\begin{thebibliography}")[0]
    prose = re.sub(
        r"L\{[\d.]+\}|[\d.]+\\(linewidth|textheight)|stretch\}\{[\d.]+|\\frac\d\w", "", prose
    )
    assert set(re.findall(r"\d+\.\d+|\d\d+", prose)) == {"3.1", "10"}  # an equation, and 10pt


def test_the_findings_follow_the_results(cells):
    found = content.findings(cells)
    assert (found["match"], found["last_digit_cells"], found["wins_at_least_n"]) == (356, 42, 3)
    assert (found["skewed_printed"], found["skewed_exact"]) == ("1.4107", "1.0043")
    better = cells.assign(computed=cells["computed"].mask(cells["column"] == "ratio", 0.5))
    assert content.findings(better)["wins_at_least_n"] == 15


def test_the_listed_fractions_are_the_densities():
    rows = content.densities()["density_rows"].splitlines()
    for case, row in enumerate(rows, start=1):
        text = re.sub(r"(\d+)/(\d+)", lambda m: str(int(m[1]) / int(m[2])), row)
        parts = re.findall(r"\$([\d.]*)(?:\\,)?N\((.*?),\\,(.*?)\)", text)
        f, listed = hg.marron_wand(case), [[float(x or 1) for x in part] for part in parts]
        assert np.transpose(listed) == pytest.approx(
            np.array([f.weights, f.means, f.sds]), abs=1e-14
        )
    assert len(rows) == 15


def test_the_printed_optimum_lies_on_the_curve_and_off_its_minimum(cells):
    curve, minimum, *_, printed = mise_figure(content.printed_optimum(cells)).axes[1].lines
    h, mise = printed.get_xydata()[0]
    assert (h, np.interp(h, *curve.get_data())) == (0.0728, pytest.approx(mise, abs=3e-4))
    assert minimum.get_xdata() == pytest.approx(0.1478, abs=1e-4)


def test_the_exact_ratios_beside_the_simulated_ones_are_table_a2s(simulated):
    found = content.estimated_parameters(simulated)
    assert (found["small_true"], found["large_true"]) == ("0.82", f"{(0.6492 * 1.0342) ** 0.5:.3f}")
    with pytest.raises(ValueError, match="includes #1"):
        content.estimated_parameters(simulated[simulated["target"] != "#1 Gaussian"])


def test_every_erratum_is_typeset_without_unicode():
    found = content.errata((ROOT / "docs/errata.md").read_text("utf-8"))
    assert found["errata"] > 10
    assert found["errata_rows"].isascii()
    assert latex_prose("50% of A^{1,2}") == r"50\% of A$^{\textrm{\scriptsize 1,2}}$"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_it_typesets_within_its_margins(cells, simulated, tmp_path, monkeypatch):
    claims = pd.DataFrame(
        [("8B", "r̂ is 5% & more.", "R̂_new = -1.", v) for v in ("fails", "holds with a qualifier")],
        columns=["section", "claim", "computed", "verdict"],
    )
    inputs = {"errata": ROOT / "docs/errata.md"}
    for name, table in (("comparison", cells), ("claims", claims), ("simulated", simulated)):
        inputs[name] = tmp_path / f"{name}.csv"
        table.to_csv(inputs[name], index=False)
    logs, typeset = [], document._typeset

    def keeping_the_log(folder):
        typeset(folder)
        logs.append((folder / "article.log").read_text("latin-1"))

    monkeypatch.setattr(document, "_typeset", keeping_the_log)
    document.write_article(inputs, {"bias_factors": "f₀r″"}, {"a": "1"}, tmp_path / "a.pdf")
    assert not re.search("Overfull|undefined|too large", logs[0])
    assert b"CreationDate" not in (tmp_path / "a.pdf").read_bytes()
