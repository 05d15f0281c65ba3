rule figures:
    input:
        lambda wildcards: list(FIGURES[f"figures/{wildcards.folder}"]["tables"].values()),
    output:
        directory("figures/{folder}"),
    log:
        "logs/figures/{folder}.log",
    benchmark:
        "logs/figures/{folder}.benchmark.tsv"
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=memory(1000, 2),
        runtime=10,
    params:
        section=lambda wildcards: FIGURES[f"figures/{wildcards.folder}"],
        proteins=verbatim(PLAN.settings["proteins"]),
        code=code_of("figures"),
    message:
        "Figures of {wildcards.folder}"
    script:
        "../scripts/figures.py"


rule workbook:
    input:
        WORKBOOK,
    output:
        "results.xlsx",
    log:
        "logs/workbook.log",
    benchmark:
        "logs/workbook.benchmark.tsv"
    conda:
        "../envs/report.yaml"
    resources:
        mem_mb=memory(1000, 4),
        runtime=30,
    params:
        code=code_of("workbook"),
    message:
        "Writing the workbook"
    script:
        "../scripts/workbook.py"


rule report:
    input:
        tables=TABLES,
        figures=list(FIGURES),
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
        sections=verbatim(list(SECTIONS.values())),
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
