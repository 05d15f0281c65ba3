# The environment 'report', generated from pins.toml by `make envs`.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - pip
  - pip:
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pyarrow==26.0.1
      - scipy==1.17.1
      - xlsxwriter==3.3.6
