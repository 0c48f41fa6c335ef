from hjortglad.pipeline.job import running
from hjortglad.targets.simulation.report import write_report

with running(snakemake):
    write_report(dict(snakemake.input), dict(snakemake.output))
