"""Write the claims' table and figures."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.files.writing import write_csv, write_text
from hjortglad.plotting.style import render
from hjortglad.reproduction.claims import expansions, fifteen_cases, neighbourhoods, sampling
from hjortglad.reproduction.claims.claim import FAILS, HOLDS, QUALIFIED, Claim
from hjortglad.reproduction.claims.figures import hermite_figure, two_component_figure


def all_claims() -> list[Claim]:
    """Every claim, in the order of the paper's sections."""
    parts = (fifteen_cases, neighbourhoods, expansions, sampling)
    return sorted((claim for part in parts for claim in part.claims()), key=lambda c: c.section)


def write_claims(paths: Mapping[str, str]) -> None:
    """`paths` has the keys csv and md, and two_components and hermite with _pdf and _png."""
    claims = all_claims()
    count = Counter(claim.verdict for claim in claims)
    rows = [(*map(markdown_text, claim[:3]), f"**{claim.verdict}**") for claim in claims]
    write_csv(paths["csv"], pd.DataFrame(claims))
    write_text(
        paths["md"],
        "# The paper's claims, checked\n\n"
        f"Of {len(claims)} statements in the prose, {count[HOLDS]} hold, {count[QUALIFIED]} hold "
        f"with a qualifier, and {count[FAILS]} fail. The wording is ours. Where the paper says "
        '"slight" or the like, the threshold that we chose stands in brackets. N(μ, σ) has '
        f"standard deviation σ.\n\n{markdown_table(Claim._fields, rows, 'llll')}\n",
    )
    for name, draw in (("two_components", two_component_figure), ("hermite", hermite_figure)):
        render(draw, paths[f"{name}_pdf"], paths[f"{name}_png"])
