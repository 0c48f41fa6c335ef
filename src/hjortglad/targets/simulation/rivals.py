"""A researcher's own estimators, which the config names as "module:function"."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from hjortglad._arrays import Floats, as_floats
from hjortglad.targets.densities import Target

RIVAL = "rival: "


def load_rival(function: str, folder: str) -> Callable[[Floats], Any]:
    """Import "module:function" from the installed packages, or else from the folder."""
    module, _, name = function.partition(":")
    if folder not in sys.path:
        sys.path.append(folder)
    # Write no bytecode: its timestamp has whole seconds, so it could hide a quick edit.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        found = getattr(import_module(module), name, None)
    except Exception as error:
        raise ValueError(f"importing {module} failed: {type(error).__name__}: {error}") from error
    finally:
        sys.dont_write_bytecode = before
    if not callable(found):
        raise ValueError(f"{module} has no function {name}")
    return found


def rival_errors(rivals: Mapping[str, Any], target: Target, x: Floats) -> dict[str, float]:
    """Each rival's ISE on the sample x."""
    errors = {}
    for name, rival in rivals.items():
        try:
            estimate = load_rival(rival["function"], rival["folder"])(x.copy())
            errors[RIVAL + name] = target.ise(_checked(getattr(estimate, "pdf", estimate)))
        except Exception as error:
            raise ValueError(
                f"the rival {name} failed on {x.size} values from {target.name}: "
                f"{type(error).__name__}: {error}"
            ) from error
    return errors


def _checked(pdf: Any) -> Callable[[Floats], Floats]:
    if not callable(pdf):
        raise ValueError(
            f"it must return a density function or an object with a pdf, got {type(pdf).__name__}"
        )

    def checked(t: Floats) -> Floats:
        values = as_floats(pdf(t.copy()), "its density")
        if values.shape != t.shape or not np.isfinite(values).all():
            raise ValueError(f"its density must have one finite value for each of {t.size} points")
        return values

    return checked
