# Settings for `snakemake --cores all`. Edit them here, or override them with
# `--config sample_sizes=[30,300]` or `--configfile mine.yaml`.
# Numbers may be written as 0.001, 1e-3 or 2/3.

# Marron–Wand densities for the tables and figures, by number or name.
# The comparison with the published tables always covers all fifteen.
cases: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]

# The rows of Table A.2: up to 30 sizes, each from 1 to 1e9.
sample_sizes: [25, 50, 100, 200, 1000]

# Your own normal mixtures: up to 30, of up to 200 components each. Weights sum to 1.
# The name (up to 60 characters, not a number) appears in the `case` column.
mixtures:
#  my_mixture: {weights: [0.3, 0.7], means: [-0.5, 1.2], sds: [0.6, 1.1]}
