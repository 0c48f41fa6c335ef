import json
import shutil

from hjortglad.pipeline import CALLED_FROM, NEEDS_TEX
from hjortglad.pipeline.internals import Engine
from hjortglad.pipeline.settings import as_module, load_settings, name_warnings
from hjortglad.pipeline.shards import shard_paths, study_settings
from hjortglad.reproduction.article import needs

ENVIRONMENT = str(ROOT / "environment.yml")
SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
engine = Engine(workflow, ROOT)
# Where a user's own file is looked for: here, where `reproduce` was called, beside a config file,
# and in the project.
FOLDERS = [
    Path(),
    Path(os.getenv(CALLED_FROM, ".")),
    *(Path(source).parent for source in engine.configfiles),
    ROOT,
]

try:
    if engine.is_module:
        own_config, importers_keys = as_module(config, ROOT / "config.yaml")
        SETTINGS = load_settings(own_config, SCHEMA, folders=FOLDERS)
        if importers_keys and engine.is_main_process:
            logger.info(f"hjortglad does not use the config keys {importers_keys}.")
    else:
        SETTINGS = load_settings(config, SCHEMA, engine.configfiles, folders=FOLDERS)
except ValueError as error:
    sys.exit(f"Invalid configuration: {error}")

STUDIES = [key for key in SETTINGS["simulation"] if key != "seed"]

if engine.is_main_process:
    for warning in name_warnings([*SETTINGS["mixtures"], *SETTINGS["densities"]]):
        logger.warning(f"Warning: {warning}")


def pick(*keys):
    return {key: SETTINGS[key] for key in keys}


def verbatim(value):
    """A parameter in which Snakemake must not take braces for wildcards."""
    return lambda wildcards: value


def record(stage):
    return f"results/provenance/{stage}.json"


def published(path, caption, category):
    """An output that also appears in `snakemake --report`."""
    return report(
        path, caption=str(ROOT / f"workflow/report/{caption}.rst"), category=category
    )


def captions(*names):
    """The report's captions, for other pages that show the same figures."""
    folder = ROOT / "workflow/report"
    return {name: (folder / f"{name}.rst").read_text("utf-8").strip() for name in names}


def dataset_file(wildcards):
    path = Path(SETTINGS["datasets"][wildcards.name]["file"]).expanduser()
    found = (Path(folder, path) for folder in FOLDERS if Path(folder, path).exists())
    path = next(found, path)
    return str(path.parent.resolve() / path.name)


def dataset_digest(wildcards):
    present = filter(os.path.isfile, [dataset_file(wildcards)])
    settings = SETTINGS["datasets"][wildcards.name]
    return digest(settings, ["simulation", "reproduction"], present)(wildcards)


def built_extras(wildcards):
    """For a report, and only then, whatever the further targets have built."""
    if not engine.is_reporting:
        return []
    jobs = [rules.claims.output, rules.starts.output, rules.simulation.output]
    jobs += [expand(rules.dataset.output, name=name) for name in SETTINGS["datasets"]]
    if shutil.which("pdflatex"):
        jobs.append(rules.article.output)
    return [path for paths in jobs if all(map(os.path.exists, paths)) for path in paths]


def simulated_tables(wildcards):
    """The simulation's results as they stand. It takes minutes, so it is rerun only if they are gone."""
    outputs = rules.simulation.output
    paths = {key: str(outputs[key]) for key in (*needs.STUDIES, "provenance")}
    if not all(map(os.path.isfile, paths.values())):
        return paths
    # Under its absolute path, no rule claims a file.
    return {key: os.path.abspath(path) for key, path in paths.items()}


def article_obstacle(simulation_record):
    """Why the article cannot be built, if so. It is told before any output is removed."""
    if not shutil.which("pdflatex"):
        return NEEDS_TEX
    if keys := needs.lacking(SETTINGS):
        return (
            f"the article needs the settings that the project comes with, but {', '.join(keys)} "
            "differ; build it without your own config"
        )
    if os.path.isabs(simulation_record):
        stored = json.loads(Path(simulation_record).read_text("utf-8"))["settings"]
        if keys := needs.lacking(stored):
            return (
                f"the stored simulation was run with other {', '.join(keys)} than the article "
                "needs; restore results/, or run the target simulation without your own config"
            )
    return None


def article_digest(wildcards):
    simulated = simulated_tables(wildcards)
    if engine.is_main_process and (cause := article_obstacle(simulated["provenance"])):
        sys.exit(f"Error: {cause}")
    files = filter(os.path.isfile, [ERRATA, *(simulated[key] for key in needs.STUDIES)])
    return digest(ARTICLE_CAPTIONS, ["analysis"], files)(wildcards)
