"""Config -> channel sets -> shards -> summaries -> figures -> report. See docs/reference/workflow.md."""

from igs.runner import driver

RUN = driver.start(workflow)
RESULTS = RUN.results.root
# Snakemake's `--report` records this file. No job activates it: all run in Snakemake's own environment.
ENVIRONMENT = "../../environment.yml"


wildcard_constraints:
    study=RUN.one_of(RUN.studies),
    diagram=RUN.one_of(RUN.diagrams),
    job=r"[\w.-]+",


onstart:
    RUN.on_start()


onerror:
    RUN.on_error()


rule all:
    input:
        RUN.inputs("all"),
    localrule: True


include: "workflow/rules/solve.smk"
include: "workflow/rules/outputs.smk"
