from hjortglad.pipeline.job import running
from hjortglad.pipeline.receipts import versions
from hjortglad.reproduction.paper import write_tables
from hjortglad.reproduction.tables import select_cases

with running(snakemake):
    settings = snakemake.params.settings
    cases = select_cases(settings["cases"], settings["mixtures"])
    write_tables(cases, settings["sample_sizes"], dict(snakemake.output), versions())
