from hjortglad.pipeline.freshness import fingerprint, refresh_stamp
from hjortglad.pipeline.settings import load_settings
from hjortglad.pipeline.shards import discard_unfinished, shard_paths, study_settings

ENVIRONMENT = str(ROOT / "environment.yml")

try:
    SETTINGS = load_settings(
        config, ROOT / "workflow/schemas/config.schema.yaml", workflow.configfiles
    )
    STUDIES = [key for key in SETTINGS["simulation"] if key != "seed"]
    SHARDS = {study: shard_paths(SETTINGS, study) for study in STUDIES}
except ValueError as error:
    sys.exit(f"Invalid configuration: {error}")


def pick(*keys):
    return {key: SETTINGS[key] for key in keys}


def verbatim(value):
    """A parameter in which Snakemake must not take braces for wildcards."""
    return lambda wildcards: value


def record(stage):
    return f"results/provenance/{stage}.json"


def stamp(stage, settings, unused=(), files=()):
    """An input file that is new whenever the stage's settings, code or libraries are."""
    path = Path(".snakemake/stamps", stage)
    if workflow.is_main_process:
        scripts = sorted((ROOT / "workflow/scripts").glob("*.py"))
        digest = fingerprint(settings, unused, [*scripts, *files])
        refresh_stamp(path, digest, Path(record(stage)), settings)
    return str(path)


def published(path, caption, category):
    """An output that also appears in `snakemake --report`."""
    return report(
        path, caption=str(ROOT / f"workflow/report/{caption}.rst"), category=category
    )


def dataset_inputs(name):
    """A dataset's file and stamp. A relative path starts here, or else in the project."""
    settings = SETTINGS["datasets"][name]
    path = Path(settings["file"]).expanduser()
    path = str(ROOT / path if (ROOT / path).exists() and not path.exists() else path)
    present = filter(os.path.isfile, [path])
    return {
        "file": path,
        "stamp": stamp(f"examples/{name}", settings, ["simulation"], present),
    }
