# The environment 'thermo', generated from pins.toml by `make envs`.
channels:
  - conda-forge
  - bioconda
dependencies:
  - python =3.11
  - thermorawfileparser =1.4.5
