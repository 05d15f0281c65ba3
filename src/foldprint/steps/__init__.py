"""What the Snakefile and every script share: the plan, logs, rerun triggers and provenance."""
