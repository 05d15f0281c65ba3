# The environment 'fisher', generated from pins.toml by `make envs`.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - mono =6.12
  - pip
  - pip:
      - fisher-py==2.0.2
      - numpy==2.4.6
      - pyopenms==3.6.0
