import shutil
import subprocess

import pytest

from hjortglad.files.writing import replacing
from hjortglad.reproduction.comparison import compare
from hjortglad.reproduction.tables import select_cases, table_a1, table_a2
from hjortglad.reproduction.typeset import to_latex, to_markdown

AWKWARD = r"[a]_b & 5% $\nope{$ | <i>*#~^"
CASES = select_cases([3, 14], {AWKWARD: {"weights": [0.3, 0.7], "means": [0, 2], "sds": [1, 0.4]}})


@pytest.fixture(scope="module")
def cells():
    return compare()


def test_markdown_marks_just_the_cells_that_differ(cells):
    text = to_markdown("A.2", table_a2(CASES, [25, 30]), cells)
    assert "| 25 | **0.1478**§ (printed 0.0728) | **0.1037**§ (printed 0.1456) | 0.1481 |" in text
    assert all("§" not in line for line in text.splitlines() if "| 30 |" in line)
    assert "| 0.9909† |" in to_markdown("A.2", table_a2(select_cases([9])), cells)
    assert "‡" not in text
    assert r"| \[a\]\_b \& 5% \$\\nope{\$ \| \<i\>\*#\~^ | 25 |" in text


def test_latex_marks_cells_and_escapes_names(cells):
    text = to_latex("A.1", table_a1(CASES), cells)
    assert r"\textbf{14.8802}\rlap{$^\S$}" in text
    assert r"\textit{printed} & \hfill\textit{14.6610}" in text
    assert r"3.4989\rlap{$^\dagger$}" in text
    assert r"4.3864\rlap{$^\ddagger$}" in to_latex("A.1", table_a1(select_cases([15])), cells)
    assert r"{[}a{]}\_b \& 5\% \$\textbackslash{}nope\{\$" in text


def test_other_sizes_and_units_keep_significant_digits(cells):
    wide = {"wide": {"weights": [1], "means": [0], "sds": [1e6]}}
    text = to_markdown("A.2", table_a2(select_cases([1], wide), [1000, 10**6]), cells)
    assert "| 1000 | 0.7071 | 0.0003 | 0.2723 | 0.0010 | 0.2740 |" in text
    assert "| 1000000 | 0.7071 | 2.821e-07 | 0.06694 |" in text  # 8D: 1 / (2 √π n)
    assert "| wide | 1000 | 7.071e+05 | 2.821e-10 |" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_within_the_page_whatever_the_names(cells, tmp_path):
    names = [
        "σ = 2, μ₁ ≤ ½ × Ω²",
        "Ångström's café, Łódź",
        "山 \U0001f600",
        "W" * 60,
        '"a b" ' * 9 + "c",
    ]
    spec = {"weights": [0.5, 0.5], "means": [0, 3e-7], "sds": [1e-7, 2e-7]}
    cases = [*select_cases(mixtures=dict.fromkeys(names, spec)), CASES[-1]]
    body = to_latex("A.1", table_a1(cases), cells)
    body += to_latex("A.2", table_a2(cases, [25, 10**9]), cells)
    assert r"$\sigma$ = 2" in body
    (tmp_path / "t.tex").write_text(
        r"\documentclass{article}\usepackage{longtable}\begin{document}" + body + r"\end{document}",
        "utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "t.tex"]
    for _ in range(2):  # longtable settles its widths on the second pass
        assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
    assert b"Overfull \\hbox" not in (tmp_path / "t.log").read_bytes()


def test_a_failed_write_keeps_the_old_file(tmp_path):
    target = tmp_path / "table.csv"
    target.write_text("old")

    def fail_midway():
        with replacing(target) as scratch:
            scratch.write_text("half")
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        fail_midway()
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]
