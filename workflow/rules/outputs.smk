"""From shards to the report. These jobs are few and short, so they run where Snakemake does."""


rule summarize:
    """Aggregate the shards that a study's manifest lists."""
    input:
        RUN.inputs("summarize"),
    output:
        RESULTS / "summary/{study}.parquet",
    log:
        RESULTS / "logs/summarize/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} summarize {wildcards.study:q} {log:q}"


rule figure:
    """Draw a study from its summary."""
    input:
        RUN.inputs("figure"),
    output:
        RESULTS / "figures/{study}.pdf",
        report(RESULTS / "figures/{study}.png", category="Figures", labels={"name": "{study}"}),
    log:
        RESULTS / "logs/figure/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} figure {wildcards.study:q} {log:q}"


rule export:
    """Write a study's numbers for spreadsheets, MATLAB and LaTeX."""
    input:
        RUN.inputs("export"),
    output:
        report(RESULTS / "exports/{study}.csv", category="Tables", labels={"name": "{study}"}),
        RESULTS / "exports/{study}.mat",
        RESULTS / "exports/{study}.tex",
        RESULTS / f"exports/{{study}}{RUN.table_suffix}",
    log:
        RESULTS / "logs/export/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} export {wildcards.study:q} {log:q}"


rule diagram:
    """Draw a figure that needs no shard."""
    input:
        RUN.inputs("diagram"),
    output:
        RESULTS / "figures/{diagram}.pdf",
        report(RESULTS / "figures/{diagram}.png", category="Figures", labels={"name": "{diagram}"}),
    log:
        RESULTS / "logs/diagram/{diagram}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} diagram {wildcards.diagram:q} {log:q}"


rule report:
    """Gather everything in one page."""
    input:
        RUN.inputs("report"),
    output:
        RUN.results.report,
        [RESULTS / "exports/claims.csv"] if RUN.claims else [],
    log:
        RESULTS / "logs/report/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} report report {log:q}"
