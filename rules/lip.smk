rule flippr:
    input:
        unpack(lip_inputs),
    output:
        **method_tables("flippr"),
        ledger="work/lip/{contrast}/flippr.json",
    log:
        "logs/lip/{contrast}/flippr.log",
    benchmark:
        "logs/lip/{contrast}/flippr.benchmark.tsv"
    conda:
        "../envs/analysis.yaml"
    resources:
        mem_mb=memory(1000, 4),
        runtime=10,
    params:
        contrast=contrast_of,
        samples=samples_of,
        settings=LIP["flippr"],
        seed=PLAN.settings["seed"],
        code=code_of("flippr"),
    message:
        "FLiPPR: {wildcards.contrast}"
    script:
        "../scripts/flippr.py"
