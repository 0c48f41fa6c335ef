"""Libraries that only some files need."""

from importlib import import_module
from typing import Any


def extra(module: str, name: str, purpose: str) -> Any:
    """Import a module, or say in a line which extra brings it."""
    try:
        return import_module(module)
    except ImportError:
        library = module.partition(".")[0]
        raise ValueError(
            f"reading {purpose} needs the extra hjortglad[{name}]: pip install {library}"
        ) from None
