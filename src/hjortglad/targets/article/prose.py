"""Convert plain sentences, with mathematics written in Unicode, to LaTeX."""

import re

from hjortglad.files.markup import latex_text

_NOTATION = re.compile(
    r"""(?P<accented>\w[\u0302\u0303])
      | _(?P<below>trad|new|\{[^}]*\}|\([ij]\)|\w)
      | \^(?P<above>\{[^}]*\}|\([^)]*\))
      | (?:(?<=[γδσ])|(?<=\b[uv])|(?<=β))(?P<index>\d)
      | (?<!\S)-(?=\d)(?P<minus>)
    """,
    re.VERBOSE,
)
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde"}


def latex_prose(text: str) -> str:
    r"""Escape the text as `latex_text` does, and typeset hats, subscripts and exponents.

    >>> print(latex_prose("r̂ and R_new at -1"))
    $\hat{\mbox{r}}$ and R$_{\textrm{\scriptsize new}}$ at $-$1
    """
    parts, done = [], 0
    for found in _NOTATION.finditer(text):
        parts += [_plain(text[done : found.start()]), _notation(found)]
        done = found.end()
    # Neighbouring formulas are joined, as two superscripts in a row would be two numbers.
    return "".join([*parts, _plain(text[done:])]).replace("$$", "{}")


def _plain(text: str) -> str:
    return latex_text(text).replace(r"\hspace{0pt}", "")


def _notation(found: re.Match[str]) -> str:
    if found["accented"]:
        letter, accent = found["accented"][0], found["accented"][1]
        symbol = rf"\mbox{{{letter}}}" if letter.isascii() else _plain(letter).strip("$")
        return rf"$\{_ACCENTS[accent]}{{{symbol}}}$"
    if found["minus"] is not None:
        return "$-$"
    sign, script = ("^", found["above"][1:-1]) if found["above"] else ("_", found[0].lstrip("_"))
    return rf"${sign}{{\textrm{{\scriptsize {_plain(script.strip('{}'))}}}}}$"
