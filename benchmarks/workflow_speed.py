"""What planning a large study costs, and what the report of the largest real one does.

python benchmarks/workflow_speed.py
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import studies
from measure import measure
from playwright.sync_api import sync_playwright

from foldprint._home import WORKFLOW

RUN = [sys.executable, "-m", "foldprint", "run"]
REAL = WORKFLOW.parent / "shared/data/lip/yeast_fractions/study.yaml"
CLICK = """async () => {
  const started = performance.now();
  document.querySelectorAll('#list tbody tr')[1].click();
  await new Promise(requestAnimationFrame);
  return performance.now() - started;
}"""


def planning(folder: Path) -> None:
    studies.search(folder, 1)
    for n in (100, 1000):
        rows = ["run\tassay\tcondition\treplicate\tfile"]
        for i in range(n):
            os.link(folder / "spectra/lip/control_1.mzML", folder / f"{n}_{i}.mzML")
            rows.append(f"r{i}\tlip\t{('control', 'treated')[i % 2]}\t{i}\t{n}_{i}.mzML")
        (folder / "samples.tsv").write_text("\n".join(rows))
        cost = measure([*RUN, folder / "study.yaml", "--profile", "slurm", "--", "--dry-run"])
        steps, groups = (
            re.findall(r"^total +([0-9]+)", cost.output, re.MULTILINE)[0],
            cost.output.count("] Group job "),
        )
        alone = len(
            re.findall(r"^Job [0-9]+: (?!Gathering the spectra)", cost.output, re.MULTILINE)
        )
        print(f"{n} runs: {cost.cpu:.1f} CPU s, {steps} steps in {groups + alone} SLURM jobs")


def report(folder: Path) -> None:
    command = [*RUN, REAL, "--out", folder, "--cores", "1", "--", "--quiet", "all"]
    tables = measure([*command, "--config", "report=false"])
    page = measure([*command[:-3], "--", "report.html", "--quiet", "all"])
    book = measure(command)
    print(
        f"tables {tables.cpu:.0f} CPU s, figures and page {page.cpu:.0f}, workbook {book.cpu:.0f}"
    )
    print(f"the page has {(folder / 'report.html').stat().st_size / 1e6:.1f} MB")
    with sync_playwright() as playwright:
        offline = ["--disable-background-networking", "--disable-component-update"]
        tab = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=offline
        ).new_page()
        tab.goto((folder / "report.html").as_uri())
        print(f"a click on a protein takes {tab.evaluate(CLICK):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        planning(Path(first))
        if REAL.exists() and shutil.which("chromium"):
            report(Path(second))
        else:
            print("The report is not timed: that needs chromium and the reference data.")
