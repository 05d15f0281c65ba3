channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python =3.11
  - thermorawfileparser =1.4.5
