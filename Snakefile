import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# In a checkout, Snakemake passes this path on to every script, also inside conda and Apptainer.
if Path(workflow.basedir, "src").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir, "src")))

from foldprint.steps._environment import prepare_jobs
from foldprint.steps._outcome import exit_on_bad_input, log_times, show_failure, show_summary
from foldprint.steps._plan import load_plan

with exit_on_bad_input():
    PLAN = load_plan(workflow.configfiles, workflow.config_settings.config)


workdir: PLAN.default_output


OUTPUT = Path.cwd()
with exit_on_bad_input():
    PLAN.check_output(OUTPUT)
prepare_jobs(OUTPUT)
LOGS_BEFORE = {}


include: "rules/common.smk"
include: "rules/targets.smk"
include: "rules/spectra.smk"
include: "rules/search.smk"
include: "rules/quantities.smk"
include: "rules/metadata.smk"
include: "rules/lip.smk"
include: "rules/footprint.smk"
include: "rules/crosslink.smk"
include: "rules/topdown.smk"
include: "rules/structure.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        "provenance.json",
        RESULTS,


onstart:
    LOGS_BEFORE.update(log_times(OUTPUT))


onsuccess:
    show_summary(OUTPUT)


onerror:
    show_failure(OUTPUT, LOGS_BEFORE)
