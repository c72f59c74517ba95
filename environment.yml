# From this folder: conda env create --file environment.yml
# Conda supplies only Python. The libraries come through pip, at the same versions as by every other route.
name: salmostat
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.lock
      - .
