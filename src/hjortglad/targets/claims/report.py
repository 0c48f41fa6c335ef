"""Write the claims' table and figures."""

import json
from collections import Counter
from collections.abc import Mapping

import pandas as pd

from hjortglad.files.markup import markdown_table, markdown_text
from hjortglad.files.writing import write_csv, write_text
from hjortglad.plotting.style import render
from hjortglad.targets.claims import (
    bandwidth_rules,
    estimated_parameters,
    expansions,
    fifteen_cases,
    neighbourhoods,
    sampling,
    simulated,
)
from hjortglad.targets.claims.claim import FAILS, HOLDS, QUALIFIED, STANDARD, Claim, listed
from hjortglad.targets.claims.figures import hermite_figure, two_component_figure

# For each map: its key in `paths`, drawing function, file name in figures/, and paper section.
_MAPS = (
    ("hermite", hermite_figure, "hermite_plane", "4B"),
    ("two_components", two_component_figure, "two_components", "5A"),
)


def all_claims() -> list[Claim]:
    """Every claim, in the order of the paper's sections."""
    parts = (
        fifteen_cases,
        neighbourhoods,
        expansions,
        sampling,
        estimated_parameters,
        bandwidth_rules,
        simulated,
    )
    return sorted((claim for part in parts for claim in part.claims()), key=lambda c: c.section)


def write_claims(paths: Mapping[str, str], captions: Mapping[str, str]) -> None:
    """Write the table of claims, the numbers that the article quotes, and the two maps.

    `paths` has the keys csv, quoted and md, and two_components and hermite with _pdf and _png.
    `captions` is keyed by each figure's file name.
    """
    claims = all_claims()
    write_csv(paths["csv"], pd.DataFrame(claims).drop(columns="quoted"))
    quoted = {name: text for claim in claims for name, text in claim.quoted.items()}
    write_text(paths["quoted"], json.dumps(quoted, ensure_ascii=False, indent=1) + "\n")
    write_text(paths["md"], _page(claims, captions))
    for key, draw, *_ in _MAPS:
        render(draw, paths[f"{key}_pdf"], paths[f"{key}_png"])


def _page(claims: list[Claim], captions: Mapping[str, str]) -> str:
    """The Markdown page: the table of claims, with each map after the section it illustrates."""
    count = Counter(claim.verdict for claim in claims)
    failing = listed(claim.section for claim in claims if claim.verdict == FAILS)
    parts = [
        "# The paper's claims, checked",
        f"Of {len(claims)} statements in the prose, {count[HOLDS]} hold, {count[QUALIFIED]} hold "
        f"with a qualifier, and {count[FAILS]} fail (in {failing}).",
        STANDARD,
        'The wording is ours. Where the paper says "slight" or the like, the threshold that we '
        "chose stands in brackets. N(μ, σ) has standard deviation σ. ISE is one sample's "
        "integrated squared error, and MISE its mean.",
    ]
    for _, _, name, section in _MAPS:
        caption = markdown_text(captions[name])
        parts += [
            _table([claim for claim in claims if claim.section <= section]),
            f'<img src="../figures/{name}.png" width="640" alt="The map for {section}">',
            f"**For {section}.** {caption}",
        ]
        claims = [claim for claim in claims if claim.section > section]
    return "\n\n".join([*parts, _table(claims)]) + "\n"


def _table(claims: list[Claim]) -> str:
    rows = [(*map(markdown_text, claim[:3]), f"**{claim.verdict}**") for claim in claims]
    return markdown_table(Claim._fields[:4], rows, "llll")
