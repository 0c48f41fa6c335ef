from hjortglad.pipeline.freshness import fingerprint, refresh_stamp
from hjortglad.pipeline.settings import load_settings

ENVIRONMENT = str(ROOT / "environment.yml")

try:
    SETTINGS = load_settings(
        config, ROOT / "workflow/schemas/config.schema.yaml", workflow.configfiles
    )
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
