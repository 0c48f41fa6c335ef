"""Tables A.1 and A.2 at four decimals, laid out as in the paper."""

from collections.abc import Iterator

import pandas as pd

from hjortglad.files.markup import latex_text, markdown_table, markdown_text
from hjortglad.reproduction.tables import case_title

# Each pair is (Markdown, LaTeX).
_HEADINGS = {
    "rho_trad": ("ρ_trad", r"$\rho_{\mathrm{trad}}$"),
    "rho_new": ("ρ_new", r"$\rho_{\mathrm{new}}$"),
    "rho1_trad": ("ρ¹_trad", r"$\rho^1_{\mathrm{trad}}$"),
    "rho1_new": ("ρ¹_new", r"$\rho^1_{\mathrm{new}}$"),
    "n": ("n", "$n$"),
    "h_new": (r"h\*", "$h^*$"),
    "mise_new": (r"mise\*", r"$\mathrm{mise}^*$"),
    "h_trad": (r"h\*_trad", r"$h^*_{\mathrm{trad}}$"),
    "mise_trad": (r"mise\*_trad", r"$\mathrm{mise}^*_{\mathrm{trad}}$"),
    "ratio": ("mise-ratio", "mise-ratio"),
}
_MARKS = {"reproduced": ("†", r"\dagger"), "bounded": ("‡", r"\ddagger"), "unexplained": ("?", "?")}
_MEANINGS = {
    "reproduced": "differs from print; a known cause reproduces the printed number.",
    "bounded": "differs from print within a stated bound; the cause is unproved.",
    "unexplained": "differs from print, unexplained.",
}
_CAPTIONS = {
    "A.1": "Difficulty measures (A.2) and (A.3) for the kernel estimator (trad) and the "
    "normal-start estimator (new). Lower is better.",
    "A.2": "Best bandwidth and least exact MISE for the normal-start estimator and the kernel "
    "estimator (trad). A ratio below 1 favours the normal start.",
}

# A cell's digits and its status in the comparison ("" if the paper does not have it).
Cells = list[tuple[str, str]]


def to_markdown(label: str, table: pd.DataFrame, comparison: pd.DataFrame) -> str:
    """Table "A.1" or "A.2" as a Markdown page."""
    rows = list(_rows(label, table, comparison))
    header = ["case", *(_HEADINGS[column][0] for column in table.columns[2:])]
    body = [
        [markdown_text(title), *(text + _MARKS.get(status, ("",))[0] for text, status in cells)]
        for title, cells in rows
    ]
    parts = [
        f"# Table {label}",
        _CAPTIONS[label],
        markdown_table(header, body, "l" + "r" * (len(header) - 1)),
        *(f"{_MARKS[status][0]} {_MEANINGS[status]}" for status in _marks_used(rows)),
    ]
    return "\n\n".join(parts) + "\n"


def to_latex(label: str, table: pd.DataFrame, comparison: pd.DataFrame) -> str:
    r"""Table "A.1" or "A.2" as a `longtable` to \input."""
    rows = list(_rows(label, table, comparison))
    header = ["Case", *(_HEADINGS[column][1] for column in table.columns[2:])]
    notes = [f"${_MARKS[status][1]}$~{_MEANINGS[status]}" for status in _marks_used(rows)]
    heading = r"\hline " + " & ".join(header) + r" \\ \hline"
    lines = [
        r"% Needs \usepackage{longtable}.",
        r"\begin{longtable}{l" + "r" * (len(header) - 1) + "}",
        r"\caption{" + " ".join([_CAPTIONS[label], *notes]) + r"} \\",
        heading + r" \endfirsthead",
        heading + r" \endhead",
    ]
    for (title, cells), (next_title, _) in zip(rows, [*rows[1:], ("end", [])], strict=True):
        marked = [
            text + (rf"\rlap{{$^{_MARKS[status][1]}$}}" if status in _MARKS else "")
            for text, status in cells
        ]
        # A page may break between cases only.
        ending = r" \\*" if not next_title else r" \\[4pt]" if label == "A.2" else r" \\"
        lines.append(" & ".join([latex_text(title), *marked]) + ending)
    return "\n".join([*lines, r"\hline", r"\end{longtable}", ""])


def _rows(label: str, table: pd.DataFrame, comparison: pd.DataFrame) -> Iterator[tuple[str, Cells]]:
    """Each row's cells, with the case's title on its first row."""
    status = {
        (str(cell["case"]), cell["n"], cell["column"]): cell["status"]
        for cell in comparison[comparison["table"] == label].to_dict("records")
    }
    previous = None
    for row in table.to_dict("records"):
        cells = [
            (
                str(row[column]) if column == "n" else f"{row[column]:.4f}",
                status.get((row["case"], row.get("n"), column), ""),
            )
            for column in table.columns[2:]
        ]
        yield ("" if row["case"] == previous else case_title(row["case"], row["name"])), cells
        previous = row["case"]


def _marks_used(rows: list[tuple[str, Cells]]) -> list[str]:
    used = {status for _, cells in rows for _, status in cells}
    return [status for status in _MARKS if status in used]
