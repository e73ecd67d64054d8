"""The rules that may run on a cluster. Each job reads the order that the run wrote for it, and never the config."""


rule channels:
    """Store one channel set."""
    output:
        RESULTS / "channels/{job}.parquet",
    log:
        RESULTS / "logs/channels/{job}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.mem_mb,
        runtime=RUN.runtime,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} channels {wildcards.job:q} {log:q}"


rule compile:
    """Compile the solvers once, before the shards start."""
    output:
        RUN.results.compiled,
    log:
        RESULTS / "logs/compile/compile.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=RUN.compiler_mem_mb,
        runtime=RUN.compiler_runtime,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} compile compile {log:q} {threads}"


rule design:
    """Solve one block of realizations once, for several shards that score the same designs in different ways."""
    input:
        RUN.job_inputs,
    output:
        RESULTS / "designs/{job}.parquet",
    log:
        RESULTS / "logs/design/{job}.log",
    group:
        RUN.group("designs")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.mem_mb,
        runtime=RUN.runtime,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} design {wildcards.job:q} {log:q} {threads}"


rule simulate:
    """Solve one block of realizations with one algorithm at one grid point."""
    input:
        RUN.job_inputs,
    output:
        RESULTS / "shards/{job}.parquet",
    log:
        RESULTS / "logs/simulate/{job}.log",
    group:
        RUN.group("shards")
    conda:
        ENVIRONMENT
    resources:
        mem_mb=RUN.mem_mb,
        runtime=RUN.runtime,
    params:
        job=RUN.command,
    shell:
        "{params.job:q} simulate {wildcards.job:q} {log:q} {threads}"
