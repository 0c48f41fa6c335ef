"""A researcher's own estimators, which the config names as "module:function"."""

import os
import sys
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from hjortglad._arrays import Floats, as_floats
from hjortglad.targets.densities import Target

RIVAL = "rival: "


@cache
def load_rival(function: str, folder: str) -> tuple[Callable[[Floats], Any], list[str]]:
    """Import "module:function" from the folder, or else from the installed packages.

    Also returns the files of that module and of the modules in the folder that it imports.
    """
    module, _, name = function.partition(":")
    # An installed namesake may be in use already. It is hidden for the import, and then restored.
    beside = {found.name for found in iter_modules([folder])} & {module.partition(".")[0]}
    hidden = {key: sys.modules.pop(key) for key in [*sys.modules] if key.split(".")[0] in beside}
    # Write no bytecode: its timestamp has whole seconds, so it could hide a quick edit.
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.insert(0, folder)
    try:
        found = getattr(import_module(module), name, None)
        loaded = {key: getattr(one, "__file__", None) for key, one in [*sys.modules.items()]}
    except Exception as error:
        raise ValueError(f"importing {module} failed: {type(error).__name__}: {error}") from error
    finally:
        sys.path.append(sys.path.pop(sys.path.index(folder)))  # for imports within its functions
        sys.modules.update(hidden)
        sys.dont_write_bytecode = before
    if not callable(found):
        raise ValueError(f"{module} has no function {name}")
    return found, [
        path
        for key, path in sorted(loaded.items())
        if path and (key == module or path.startswith(os.path.join(folder, key.split(".")[0])))
    ]


def rival_errors(rivals: Mapping[str, Any], target: Target, x: Floats) -> dict[str, float]:
    """Each rival's ISE on the sample x."""
    errors = {}
    for name, rival in rivals.items():
        try:
            estimate = load_rival(rival["function"], rival["folder"])[0](x.copy())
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
