from hjortglad.extension.comparisons import comparison_rows
from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import write_shard

with running(snakemake):
    part, parts = int(snakemake.wildcards.part), snakemake.params.parts
    write_shard(snakemake.output.rows, comparison_rows(snakemake.params.settings, part, parts))
