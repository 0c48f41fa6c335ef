"""Tables A.1 and A.2, laid out as in the paper."""

from collections.abc import Iterator

import pandas as pd

from hjortglad.files.latex import latex_number, latex_text
from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.reproduction.tables import PAPER_SIZES, case_title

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
    "reproduced": "differs from print; a stated recipe reproduces the printed digits.",
    "bounded": "differs from print within a stated bound; no recipe is known.",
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
    r"""Table "A.1" or "A.2" as a `longtable` to \input, within the text width of `article`."""
    rows = list(_rows(label, table, comparison))
    header = [_HEADINGS[column][1] for column in table.columns[2:]]
    layout = "r" * len(header)
    # Table A.2 has no room for a column of names, so each case is headed by a line of its own.
    named_above = "n" in table
    if not named_above:
        header, layout = ["Case", *header], r"p{0.42\textwidth}" + layout
    notes = [f"${_MARKS[status][1]}$~{_MEANINGS[status]}" for status in _marks_used(rows)]
    heading = r"\hline " + " & ".join(header) + r" \\ \hline"
    lines = [
        r"% Needs \usepackage{longtable}.",
        r"\begingroup\setlength{\tabcolsep}{4pt}",
        rf"\begin{{longtable}}{{{layout}}}",
        r"\caption{" + " ".join([_CAPTIONS[label], *notes]) + r"} \\",
        heading + r" \endfirsthead",
        heading + r" \endhead",
    ]
    for (title, cells), (next_title, _) in zip(rows, [*rows[1:], ("end", [])], strict=True):
        name = rf"\raggedright {latex_text(title)}"
        marked = [
            latex_number(text) + (rf"\rlap{{$^{_MARKS[status][1]}$}}" if status in _MARKS else "")
            for text, status in cells
        ]
        if named_above and title:
            lines.append(rf"\multicolumn{{{len(header)}}}{{p{{0.7\textwidth}}}}{{{name}}} \\*")
        # A page may break between cases only.
        ending = r" \\*" if not next_title else r" \\[4pt]" if named_above else r" \\"
        lines.append(" & ".join(marked if named_above else [name, *marked]) + ending)
    return "\n".join([*lines, r"\hline", r"\end{longtable}", r"\endgroup", ""])


def _digits(value: float, as_in_the_paper: bool) -> str:
    """Four decimals, or four significant digits where those would say too little."""
    least = 5e-5 if as_in_the_paper else 0.1
    return f"{value:.4f}" if value == 0 or least <= value < 1e4 else f"{value:#.4g}"


def _rows(label: str, table: pd.DataFrame, comparison: pd.DataFrame) -> Iterator[tuple[str, Cells]]:
    """Each row's cells, with the case's title on its first row."""
    status = {
        (str(cell["case"]), cell["n"], cell["column"]): cell["status"]
        for cell in comparison[comparison["table"] == label].to_dict("records")
    }
    previous = None
    for row in table.to_dict("records"):
        as_in_the_paper = row.get("n", PAPER_SIZES[0]) in PAPER_SIZES
        cells = [
            (
                str(row[column]) if column == "n" else _digits(row[column], as_in_the_paper),
                status.get((row["case"], row.get("n"), column), ""),
            )
            for column in table.columns[2:]
        ]
        yield ("" if row["case"] == previous else case_title(row["case"], row["name"])), cells
        previous = row["case"]


def _marks_used(rows: list[tuple[str, Cells]]) -> list[str]:
    used = {status for _, cells in rows for _, status in cells}
    return [status for status in _MARKS if status in used]
