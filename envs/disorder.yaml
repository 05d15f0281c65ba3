# The environment 'disorder', generated from pins.toml by `make envs`.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - c-compiler
  - pytorch-cpu =2.13.0
  - pip
  - pip:
      - metapredict==3.1.1
      - numpy==2.4.6
      - pandas==3.1.2
      - pyarrow==26.0.1
