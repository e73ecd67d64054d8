"""Config -> channel sets -> shards -> summaries -> figures -> report. See docs/workflow.md."""

import sys

from igs.study.driver import Driver

RUN = Driver(workflow)

# What the rule files may use. RUN.manifest, RUN.looks and RUN.shards are input functions of the wildcard {study};
# RUN.index is one of no wildcard, and RUN.code(*modules) makes one that changes when those modules' code does.
RESULTS = RUN.results  # igs.study.layout.Results, under a root that is safe in Snakemake's patterns
STUDIES = RUN.studies  # the studies' file stems, in the config's order
DIAGRAMS = RUN.diagrams
CLAIMS = RUN.claims
PYTHON = sys.executable
ENVIRONMENT = "../../environment.yml"


wildcard_constraints:
    study=RUN.one_of(STUDIES),
    diagram=RUN.one_of(DIAGRAMS),
    job="[A-Za-z0-9_.+-]+",


include: "workflow/rules/solve.smk"
include: "workflow/rules/outputs.smk"  # defines OUTPUTS, the list of every file that its rules make


rule all:
    default_target: True
    localrule: True
    input:
        RUN.stored,  # listed, or a deleted shard would go unnoticed behind an up-to-date summary
        OUTPUTS,
    message:
        "Everything is up to date"
