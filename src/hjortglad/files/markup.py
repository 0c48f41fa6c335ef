"""Markdown building blocks."""

import re
from collections.abc import Iterable, Sequence


def markdown_text(text: str) -> str:
    """Escape text so that a Markdown table cell shows it as it stands."""
    return re.sub(r"([\\`*_\[\]<>|~$&])", r"\\\1", text)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> str:
    """A pipe table; `align` has an l or an r for each column."""
    rule = ["---:" if side == "r" else "---" for side in align]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, rule, *rows))
