name: hjortglad
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - matplotlib>=3.9
  - pandas>=2.2.2
  - snakemake>=9.0
  - pytest>=8.2
