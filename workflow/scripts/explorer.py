from hjortglad.pipeline.job import running
from hjortglad.pipeline.shards import read_shards
from hjortglad.targets.explorer.page import write_explorer

with running(snakemake):
    write_explorer(read_shards(snakemake.input.parts), snakemake.output.html)
