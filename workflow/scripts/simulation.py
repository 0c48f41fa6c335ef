from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards
from hjortglad.simulation.reports.report import write_report, write_study
from hjortglad.simulation.studies import STUDIES

with running(snakemake):
    outputs = dict(snakemake.output)
    for study in STUDIES:
        records = read_shards(snakemake.input[study])
        write_study(study, records, snakemake.params.settings, outputs[study])
    write_report(outputs, outputs)
