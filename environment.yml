# micromamba create -f environment.yml, from this folder. Snakemake is not on conda-forge, so pip installs the rest.
name: igs
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint requirements.txt
      - --editable .
