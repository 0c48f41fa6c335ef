from hjortglad.pipeline.job import running
from hjortglad.pipeline.receipts import versions
from hjortglad.targets.cases import select_cases
from hjortglad.targets.replication.paper import write_tables

with running(snakemake):
    settings = snakemake.params.settings
    cases = select_cases(settings["cases"], settings["mixtures"])
    write_tables(cases, settings["sample_sizes"], dict(snakemake.output), versions())
