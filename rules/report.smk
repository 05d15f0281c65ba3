rule lip_figures:
    input:
        unpack(lambda wildcards: all_tables_of(wildcards.method, wildcards.contrast)),
    output:
        directory("figures/lip/{contrast}/{method}"),
    log:
        "logs/lip/{contrast}/{method}_figures.log",
    benchmark:
        "logs/lip/{contrast}/{method}_figures.benchmark.tsv"
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=10,
    params:
        contrast=contrast_of,
        code=code_of("lip_figures"),
    message:
        "Figures of {wildcards.method}: {wildcards.contrast}"
    script:
        "../scripts/lip_figures.py"


rule dose_figures:
    input:
        **DOSE_TABLES,
    output:
        directory("figures/lip/dose_response"),
    log:
        "logs/lip/dose_figures.log",
    benchmark:
        "logs/lip/dose_figures.benchmark.tsv"
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=10,
    params:
        code=code_of("dose_figures"),
    message:
        "Figures of the dose series"
    script:
        "../scripts/dose_figures.py"


rule report:
    input:
        tables=TABLES,
        figures=FIGURES,
        ledgers=LEDGERS,
    output:
        "report.html",
    log:
        "logs/report.log",
    benchmark:
        "logs/report.benchmark.tsv"
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=memory(1000, 1),
        runtime=10,
    params:
        contrasts=verbatim(PLAN.contrasts),
        settings=verbatim(PLAN.settings),
        warnings=verbatim(PLAN.study.warnings),
        code=code_of("report"),
    message:
        "Writing the report"
    script:
        "../scripts/report.py"


rule provenance:
    """Written last, so it marks a finished folder."""
    input:
        declared(PLAN.inputs.values()),
        results=RESULTS,
        ledgers=LEDGERS,
    output:
        "provenance.json",
    log:
        "logs/provenance.log",
    benchmark:
        "logs/provenance.benchmark.tsv"
    conda:
        "../envs/analysis.yaml"
    resources:
        mem_mb=memory(500, 0),
        runtime=20,
    params:
        names=verbatim(list(PLAN.inputs)),
        sources=stamped(PLAN.inputs.values()),
        settings=verbatim(PLAN.settings),
        warnings=verbatim(PLAN.study.warnings),
        code=code_of("provenance"),
    message:
        "Recording settings and checksums"
    script:
        "../scripts/provenance.py"
