"""The settings that the article's prose speaks of. Under others it would not be true."""

from collections.abc import Mapping
from typing import Any

from hjortglad.mixtures.catalogue import CASE_NAMES
from hjortglad.targets.cases import PAPER_SIZES, STOCK_DENSITIES, USUAL_SIZE

TEX = "the article needs pdflatex: install TeX Live (on Debian or Ubuntu, texlive-latex-base)"

# The sample size at which the prose follows the ratio through the dimensions.
TABLE_SIZE = 400
STARTS = ("normal", "mixture", "lognormal", "gamma")
# The least number of replicates in each study that it reads, and the sample sizes.
STUDIES = {
    "estimated": (300, PAPER_SIZES),
    "starts": (160, (USUAL_SIZE,)),
    "safeguards": (100, (TABLE_SIZE,)),
}
# The first dimension in which the estimator, as printed, loses on normal data.
_DIMENSION = 7


def lacking(settings: Mapping[str, Any]) -> list[str]:
    """The keys that leave out something which the article needs. Further entries do no harm."""
    given = {
        name: (spec["family"], dict(spec.get("parameters") or {}))
        for name, spec in settings.get("densities", {}).items()
    }
    is_met = {
        "cases": {*CASE_NAMES} <= {*settings["cases"]},
        "sample_sizes": USUAL_SIZE in settings.get("sample_sizes", PAPER_SIZES),
        "densities": all(given.get(name) == spec for name, spec in STOCK_DENSITIES.items()),
        "starts": {*STARTS} <= {*settings.get("starts", ())},
    }
    for name, (replicates, sizes) in STUDIES.items():
        study = settings["simulation"].get(name)
        is_met[f"simulation.{name}"] = bool(
            study
            and study["replicates"] >= replicates
            and {*sizes} <= {*study["sample_sizes"]}
            and _DIMENSION in study.get("dimensions", [_DIMENSION])
        )
    return [key for key, met in is_met.items() if not met]
