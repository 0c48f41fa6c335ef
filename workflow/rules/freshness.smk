from hjortglad.pipeline.freshness import fingerprint
from hjortglad.pipeline.read_only import stand_in
from hjortglad.pipeline.receipts import Receipts

IS_DRY_RUN = getattr(workflow.output_settings, "dryrun", False)
STAND_IN = stand_in() if IS_DRY_RUN and not IS_MODULE else None

if STAND_IN:

    workdir: STAND_IN.name


def digest(settings, unused=(), files=()):
    """A job's `digest` parameter, computed only if the requested targets need the job."""
    paths = [*sorted((ROOT / "workflow/scripts").glob("*.py")), *files]
    return lambda wildcards: fingerprint(settings, unused, paths)


def unless_fresh(name):
    """An input function that adds no file, but forces the job if an output has no valid receipt."""

    def check(wildcards):
        if workflow.is_main_process:
            own = getattr(rules, name)
            outputs = [str(path).format(**wildcards) for path in own.output]
            current = own.params.digest(wildcards)
            workflow.dag.forcefiles.update(Receipts().stale(outputs, current))
        return []

    return check


onstart:
    # `hjortglad reproduce` writes into folders that may hold the user's own files.
    if CALLED_FROM in os.environ:
        jobs = [
            (
                [*job.output, *job.log],
                job.output.get("provenance") or job.input.get("provenance"),
            )
            for job in workflow.dag.needrun_jobs()
        ]
        try:
            for note in Receipts().make_room(jobs):
                logger.warning(f"Warning: {note}")
        except ValueError as error:
            sys.exit(f"Error: {error}")
