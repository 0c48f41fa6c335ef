"""Locate the user's own estimators ("rivals") in the config, and hash their source files."""

import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from pathlib import Path

from hjortglad.pipeline.receipts import file_digest
from hjortglad.targets.simulation.rivals import load_rival


def located_rival(function: str, folders: Sequence[Path]) -> dict[str, str]:
    """A rival's "module:function", the folder to import it from, and digests of its sources."""
    module = function.partition(":")[0]
    package = module.partition(".")[0]
    homes = [folder for folder in folders if PathFinder.find_spec(package, [str(folder)])]
    folder = (homes or folders)[0].resolve()
    load_rival(function, str(folder))
    loaded = {name: getattr(found, "__file__", None) for name, found in list(sys.modules.items())}
    if homes and not Path(loaded[module] or folder).resolve().is_relative_to(folder):
        raise ValueError(f"an installed module is also called {package}: rename yours")
    # The rival's own file, and the files of all modules loaded from the same folder.
    files = [
        Path(path)
        for name, path in sorted(loaded.items())
        if path and (name == module or _top_folder(name, Path(path).resolve()) == folder)
    ]
    digest = " ".join(str(file_digest(path))[:16] for path in files)
    return {"function": function, "folder": str(folder), "digest": digest}


def _top_folder(module: str, path: Path) -> Path | None:
    """The `sys.path` entry under which a module's file lies."""
    depth = module.count(".") + (path.stem == "__init__")
    return path.parents[depth] if depth < len(path.parents) else None
