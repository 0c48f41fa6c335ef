from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards
from hjortglad.simulation.reports.report import write_simulation
from hjortglad.simulation.studies import STUDIES

with running(snakemake):
    records = {study: read_shards(snakemake.input[study]) for study in STUDIES}
    write_simulation(records, snakemake.params.settings, dict(snakemake.output))
