"""The settings and files of one run of the workflow, as its rule files ask for them."""

import json
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hjortglad.pipeline import CALLED_FROM
from hjortglad.pipeline.config_files import merged_config
from hjortglad.pipeline.settings import as_module, load_settings, name_warnings
from hjortglad.targets.article import needs


class Project:
    """The checked settings of one run. An invalid setting raises a ValueError that names it.

    `config` is Snakemake's own reading of the settings, and is used only if the workflow is
    imported as a module. Otherwise the settings are read as typed, from the sources named in
    `command_line`, which is Snakemake's `ConfigSettings`.
    """

    def __init__(
        self, root: Path, config: Mapping[str, Any], command_line: Any, is_module: bool
    ) -> None:
        self._root = root
        defaults, configfiles = root / "config.yaml", command_line.configfiles
        # Where to look for a user's own data file or module, in this order.
        self._folders = [
            Path(),
            Path(os.getenv(CALLED_FROM, ".")),
            *(Path(source).parent for source in configfiles),
            root,
        ]
        self.warnings = []
        if is_module:
            config, importers_keys = as_module(config, defaults)
            if importers_keys:
                self.warnings.append(f"hjortglad does not use the config keys {importers_keys}.")
        else:
            config = merged_config(configfiles, command_line.config)
            if not (config and command_line.replace_workflow_config):
                config = merged_config([defaults], config)
        schema = root / "workflow/schemas/config.schema.yaml"
        self.settings = load_settings(config, schema, folders=self._folders)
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

    def article_files(self, tables: Mapping[str, str]) -> dict[str, str]:
        """The files that the article reads as they stand, given each study's table."""
        return {**tables, "errata": str(self._root / "docs/errata.md")}

    def studies_to_run(self, tables: Mapping[str, str], records: Mapping[str, str]) -> list[str]:
        """Those of the article's simulated tables that are missing. The others serve as stored.

        Raises if the article cannot be built, so that the run stops before it removes any output.
        """
        if not shutil.which("pdflatex"):
            raise ValueError(needs.TEX)
        if keys := needs.lacking(self.settings):
            raise ValueError(
                f"the article needs the settings that the project comes with, but "
                f"{', '.join(keys)} differ; build it without your own config"
            )
        missing = []
        for study, table in tables.items():
            if not (os.path.isfile(table) and os.path.isfile(records[study])):
                missing += [table, records[study]]
                continue
            stored = json.loads(Path(records[study]).read_bytes())["settings"]
            stored["simulation"] = self.settings["simulation"] | stored["simulation"]
            if keys := needs.lacking(self.settings | stored):
                raise ValueError(
                    f"the stored simulation was run with other {', '.join(keys)} than the article "
                    "needs; restore results/, or run the target simulation without your own config"
                )
        return missing


def already_built(jobs: Iterable[Iterable[str]]) -> list[str]:
    """The outputs of those jobs whose outputs all exist."""
    return [path for outputs in jobs if all(map(os.path.exists, outputs)) for path in outputs]
