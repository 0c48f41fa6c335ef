from hjortglad.pipeline.freshness import fingerprint
from hjortglad.pipeline.read_only import stand_in
from hjortglad.pipeline.receipts import Job, Receipts

STAND_IN = stand_in() if engine.is_dry_run and not engine.is_module else None
RECEIPTS = Receipts()
# The outputs, log and provenance record of each job that the requested targets depend on.
PLANNED = {}

if STAND_IN:

    workdir: STAND_IN.name


def digest(settings, unused=(), files=()):
    """A job's `digest` parameter, computed only if the requested targets need the job."""
    paths = [*sorted((ROOT / "workflow/scripts").glob("*.py")), *files]
    return lambda wildcards: fingerprint(settings, unused, paths)


def unless_fresh(name):
    """An input function that forces the job if one of its outputs has no valid receipt."""

    def check(wildcards):
        if not engine.is_main_process:
            return []
        own = getattr(rules, name)
        outputs, (log,) = (
            [str(path).format(**wildcards) for path in paths]
            for paths in (own.output, own.log)
        )
        provenance = own.output.get("provenance") or own.input.get("provenance")
        PLANNED[log] = Job(outputs, log, provenance and provenance.format(**wildcards))
        return engine.force(RECEIPTS.stale(outputs, own.params.digest(wildcards)))

    return check


def tell(notes):
    for note in notes:
        logger.warning(f"Warning: {note}")


onstart:
    # `hjortglad reproduce` writes into folders that may hold the user's own files.
    if CALLED_FROM in os.environ:
        try:
            tell(RECEIPTS.make_room(PLANNED.values()))
        except ValueError as error:
            sys.exit(f"Error: {error}")


onsuccess:
    tell(RECEIPTS.settle())


onerror:
    tell(RECEIPTS.settle())
