from hjortglad.pipeline.job import running
from hjortglad.plotting.style import render
from hjortglad.reproduction.bias_figure import bias_figure
from hjortglad.reproduction.tables import select_cases

with running(snakemake):
    cases = select_cases(**snakemake.params.settings)
    render(lambda: bias_figure(cases), snakemake.output.pdf, snakemake.output.png)
