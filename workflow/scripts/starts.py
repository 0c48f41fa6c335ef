from hjortglad.extension.comparisons import ordered_table
from hjortglad.extension.report import write_starts
from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards

with running(snakemake):
    table = ordered_table(read_shards(snakemake.input.parts), snakemake.params.settings)
    write_starts(table, snakemake.params.settings["densities"], dict(snakemake.output))
