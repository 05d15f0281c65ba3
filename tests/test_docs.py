"""The manual's commands run, its studies fit the schema, and it names every column."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, read, reference_data, tables_in

from foldprint._errors import Problems
from foldprint.cli._main import _parser
from foldprint.study._settings import StudyFile

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
DATA = ROOT.parent / "shared/data"
STUDIES = sorted(str(path.relative_to(DATA)) for path in DATA.glob("*/*/study*.yaml"))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def test_the_first_study_runs_as_written(tmp_path):
    page = ROOT / "docs/first-study.md"
    shutil.copytree(ROOT / "config", tmp_path / "config")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    _, *steps = blocks(page, "sh")  # the first installs
    commands = [["sh", "-ec", step] for step in steps]
    commands += [[sys.executable, "-c", code] for code in blocks(page, "python")]
    for command in commands:
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "my-study/results/report.html").is_file()
    assert "log2fc" in done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_studies_and_links(page, tmp_path):
    for line in "\n".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line.partition(" -- ")[0], comments=True) or [""]
        if program.endswith("foldprint"):
            _parser().parse_args(words)
        elif program == "make":
            assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text()
    for text in blocks(page, "yaml"):
        (tmp_path / "study.yaml").write_text(text)
        StudyFile(tmp_path / "study.yaml", problems := Problems(), {})
        problems.raise_any()
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_configuration_page_is_that_of_the_schema():
    made = subprocess.run(
        [sys.executable, ROOT / "docs/configuration.py"], capture_output=True, text=True
    )
    assert made.stdout == (ROOT / "docs/configuration.md").read_text(), "run 'make docs'"


def undocumented(results):
    named = set(re.findall(r"`([^`]+)`", (ROOT / "docs/outputs.md").read_text()))
    columns = {
        column
        for path in tables_in(results)
        if not path.endswith("residuals.tsv")  # a column per sample
        for column in read(results / path, nrows=0)
    }
    levels = "ions|modified_peptides|peptides|cut_sites"
    return {
        c for c in columns if not {c, re.sub("[12]$", "", c), re.sub(levels, "<level>", c)} & named
    }


@pytest.mark.xdist_group("demo")
def test_every_column_of_the_demo_is_documented(demo):
    assert undocumented(demo / "results") == set()


@pytest.mark.parametrize("name", STUDIES or ["lip/rapamycin_10uM/study.yaml"])
def test_every_reference_study_runs(name, results_of):
    kind, study = name.split("/", 1)
    results = results_of(reference_data(study, kind))
    assert (results / "report.html").is_file()
    assert undocumented(results) == set()
