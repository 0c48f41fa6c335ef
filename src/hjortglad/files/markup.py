"""Markdown and LaTeX building blocks."""

import re
from collections.abc import Iterable, Sequence

_LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After \\ these three would be read as its options.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def latex_text(text: str) -> str:
    """Escape text so that LaTeX prints it as it stands."""
    return text.translate(_LATEX_ESCAPES)


def markdown_text(text: str) -> str:
    """Escape text so that a Markdown table cell shows it as it stands."""
    return re.sub(r"([\\`*_\[\]<>|~$&])", r"\\\1", text)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> str:
    """A pipe table; `align` has an l or an r for each column."""
    rule = ["---:" if side == "r" else "---" for side in align]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, rule, *rows))
