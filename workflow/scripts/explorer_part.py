from hjortglad.explorer.curves import density_records
from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import write_shard

with running(snakemake):
    part, parts = int(snakemake.wildcards.part), snakemake.params.parts
    write_shard(snakemake.output.records, density_records(snakemake.params.settings, part, parts))
