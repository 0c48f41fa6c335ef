from hjortglad.pipeline.job import running
from hjortglad.plotting.style import render
from hjortglad.targets.cases import select_cases
from hjortglad.targets.replication.figures import bias_detail_figure, bias_figure

with running(snakemake):
    cases, output = select_cases(**snakemake.params.settings), snakemake.output
    render(lambda: bias_figure(cases), output.pdf, output.png)
    render(lambda: bias_detail_figure(cases), output.detail_pdf, output.detail_png)
