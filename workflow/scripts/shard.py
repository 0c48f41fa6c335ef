from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import write_shard
from hjortglad.targets.simulation.studies import run_replicates

with running(snakemake):
    shard = snakemake.wildcards
    replicates = range(int(shard.first), int(shard.stop))
    records = run_replicates(shard.study, snakemake.params.settings, replicates)
    write_shard(snakemake.output.records, records)
