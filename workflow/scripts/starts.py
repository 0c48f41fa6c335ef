from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards
from hjortglad.targets.starts.comparisons import ordered_table
from hjortglad.targets.starts.report import write_starts

with running(snakemake):
    table = ordered_table(read_shards(snakemake.input.parts), snakemake.params.settings)
    write_starts(table, snakemake.params.settings["densities"], dict(snakemake.output))
