import shutil

from hjortglad.pipeline.internals import Engine, mend_shell_quoting
from hjortglad.pipeline.project import Project, already_built
from hjortglad.targets.article import needs

# Braces in the folder's name are doubled, or Snakemake would take them for wildcards.
ENVIRONMENT = str(ROOT / "environment.yml").replace("{", "{{").replace("}", "}}")

mend_shell_quoting()
engine = Engine(workflow, ROOT)
try:
    project = Project(ROOT, config, workflow.config_settings, engine.is_module)
except ValueError as error:
    sys.exit(f"Invalid configuration: {error}")


def warn(messages):
    for message in messages:
        logger.warning(f"Warning: {message}")


if engine.is_main_process:
    warn(project.warnings)


def verbatim(value):
    """A parameter in which Snakemake must not take braces for wildcards."""
    return lambda wildcards: value


def record(stage):
    """The file that records the settings and versions behind a stage's results."""
    return f"results/provenance/{stage}.json"


def published(path, caption, category):
    """An output that also appears in `snakemake --report`."""
    return report(path, caption=f"../report/{caption}.rst", category=category)


def for_the_report(wildcards):
    """With --report, and only then, whatever the further targets have built."""
    if not engine.is_reporting:
        return []
    jobs = [rules.claims.output, rules.starts.output, rules.simulation.output]
    for name in project.settings["datasets"]:
        jobs.append(expand(rules.dataset.output, name=name))
    if shutil.which("pdflatex"):
        jobs.append(rules.article.output)
    return already_built(jobs)


def by_study(path, studies):
    """Each study's file, from a path with the wildcard {study}."""
    return {study: expand(path, study=study)[0] for study in studies}


def studies_if_missing(wildcards):
    """The article's input from the simulation; stops the run if the article cannot be built."""
    tables, records = (by_study(path, needs.STUDIES) for path in rules.study.output)
    try:
        return project.studies_to_run(tables, records)
    except ValueError as error:
        sys.exit(f"Error: {error}")
