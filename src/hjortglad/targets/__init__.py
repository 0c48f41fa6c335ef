"""The workflow's outputs: a folder for each Snakemake target, and the densities they share."""
