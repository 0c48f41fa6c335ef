# Each job leaves a receipt of its settings, inputs, code and outputs (docs/workflow.md, "Never
# stale"). A job runs again when its receipt no longer matches.

from hjortglad.pipeline.internals import writable_stand_in
from hjortglad.pipeline import CALLED_FROM
from hjortglad.pipeline.receipts import Receipts

receipts = Receipts()
planned_jobs = engine.rebuild_if(receipts.is_stale)

stand_in = writable_stand_in() if engine.is_dry_run and not engine.is_module else None
if stand_in:

    workdir: stand_in.name


onstart:
    # `hjortglad reproduce` writes into folders that may hold the user's own files.
    if CALLED_FROM in os.environ:
        try:
            warn(receipts.make_room(planned_jobs))
        except ValueError as error:
            sys.exit(f"Error: {error}")


onsuccess:
    warn(receipts.settle())


onerror:
    warn(receipts.settle())
