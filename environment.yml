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
  - snakemake>=9.0,<10
  - jsonschema>=4.18
  - psutil>=5.9.4
  - pyyaml>=6.0.1
  - hypothesis>=6.100
  - pytest>=8.2
  - pytest-xdist>=3.6.1
