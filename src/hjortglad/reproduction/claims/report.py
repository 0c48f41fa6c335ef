"""Write the claims' table and figures."""

from collections import Counter
from collections.abc import Mapping

import pandas as pd

from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.files.writing import write_csv, write_text
from hjortglad.plotting.style import render
from hjortglad.reproduction.claims import (
    estimated_parameters,
    expansions,
    fifteen_cases,
    neighbourhoods,
    sampling,
)
from hjortglad.reproduction.claims.claim import FAILS, HOLDS, QUALIFIED, STANDARD, Claim, listed
from hjortglad.reproduction.claims.figures import hermite_figure, two_component_figure


def all_claims() -> list[Claim]:
    """Every claim, in the order of the paper's sections."""
    parts = (fifteen_cases, neighbourhoods, expansions, sampling, estimated_parameters)
    return sorted((claim for part in parts for claim in part.claims()), key=lambda c: c.section)


def write_claims(paths: Mapping[str, str]) -> None:
    """`paths` has the keys csv and md, and two_components and hermite with _pdf and _png."""
    claims = all_claims()
    count = Counter(claim.verdict for claim in claims)
    failing = [f"one in {claim.section}" for claim in claims if claim.verdict == FAILS]
    rows = [(*map(markdown_text, claim[:3]), f"**{claim.verdict}**") for claim in claims]
    write_csv(paths["csv"], pd.DataFrame(claims))
    write_text(
        paths["md"],
        "# The paper's claims, checked\n\n"
        f"Of {len(claims)} statements in the prose, {count[HOLDS]} hold and {count[QUALIFIED]} "
        f"hold with a qualifier. Failing: {listed(failing)}.\n\n{STANDARD}\n\n"
        'The wording is ours. Where the paper says "slight" or the like, the threshold that we '
        "chose stands in brackets. N(μ, σ) has standard deviation σ.\n\n"
        f"{markdown_table(Claim._fields, rows, 'llll')}\n",
    )
    for name, draw in (("two_components", two_component_figure), ("hermite", hermite_figure)):
        render(draw, paths[f"{name}_pdf"], paths[f"{name}_png"])
