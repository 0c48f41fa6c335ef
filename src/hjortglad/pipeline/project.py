"""The settings and files of one run of the workflow, as its rule files ask for them."""

import json
import os
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hjortglad.pipeline.launch import CALLED_FROM
from hjortglad.pipeline.settings import as_module, load_settings, name_warnings
from hjortglad.reproduction.article import needs


class Project:
    """Raises a ValueError that names the key if the config is invalid."""

    def __init__(
        self, root: Path, config: Mapping[str, Any], configfiles: Sequence[str], is_module: bool
    ) -> None:
        self._root = root
        # Where to look for a user's own data file or module, in this order.
        self._folders = [
            Path(),
            Path(os.getenv(CALLED_FROM, ".")),
            *(Path(source).parent for source in configfiles),
            root,
        ]
        self.warnings = []
        if is_module:
            (config, importers_keys), configfiles = as_module(config, root / "config.yaml"), []
            if importers_keys:
                self.warnings.append(f"hjortglad does not use the config keys {importers_keys}.")
        schema = root / "workflow/schemas/config.schema.yaml"
        self.settings = load_settings(config, schema, configfiles, folders=self._folders)
        self.warnings += name_warnings([*self.settings["mixtures"], *self.settings["densities"]])
        self.studies = [key for key in self.settings["simulation"] if key != "seed"]

    def pick(self, *keys: str) -> dict[str, Any]:
        """The settings with these keys."""
        return {key: self.settings[key] for key in keys}

    def captions(self, *names: str) -> dict[str, str]:
        """The captions of Snakemake's report, for other pages that show the same figures."""
        folder = self._root / "workflow/report"
        return {name: (folder / f"{name}.rst").read_text("utf-8").strip() for name in names}

    def dataset_file(self, name: str) -> str:
        """The absolute path of the file of an entry in `datasets`."""
        path = Path(self.settings["datasets"][name]["file"]).expanduser()
        found = (folder / path for folder in self._folders if (folder / path).exists())
        path = next(found, path)
        return str(path.parent.resolve() / path.name)

    def dataset_input(self, name: str) -> list[str]:
        """That file as a rule's input, unless Snakemake would take braces in it for a wildcard."""
        path = self.dataset_file(name)
        return [] if "{" in path else [path]

    def article_files(self, simulation: Mapping[str, str]) -> dict[str, str]:
        """The files that the article reads as they stand, given the simulation's outputs."""
        tables = {study: str(simulation[study]) for study in needs.STUDIES}
        return tables | {"errata": str(self._root / "docs/errata.md")}

    def simulation_to_run(self, simulation: Mapping[str, str]) -> list[str]:
        """The outputs of the simulation that must be made for the article; none if all are stored.

        Raises if the article cannot be built, so that the run stops before it removes any output.
        """
        if not shutil.which("pdflatex"):
            raise ValueError(needs.TEX)
        if keys := needs.lacking(self.settings):
            raise ValueError(
                f"the article needs the settings that the project comes with, but "
                f"{', '.join(keys)} differ; build it without your own config"
            )
        record, *_ = needed = [simulation[key] for key in ("provenance", *needs.STUDIES)]
        if not all(map(os.path.isfile, needed)):
            return needed
        if keys := needs.lacking(json.loads(Path(record).read_bytes())["settings"]):
            raise ValueError(
                f"the stored simulation was run with other {', '.join(keys)} than the article "
                "needs; restore results/, or run the target simulation without your own config"
            )
        return []


def already_built(jobs: Iterable[Iterable[str]]) -> list[str]:
    """The outputs of those jobs whose outputs all exist."""
    return [path for outputs in jobs if all(map(os.path.exists, outputs)) for path in outputs]
