"""Imports point down, and each rule's environment holds what its script imports."""

import ast
import re
import sys
import tomllib

import pytest
import yaml
from helpers import ROOT

from foldprint.steps._sources import library_files

PACKAGE = ROOT / "src" / "foldprint"
FLOORS = [
    {"__main__"},
    {"cli"},
    {"steps"},
    {"report", "archive", "simulate"},
    {"structure"},
    {"search", "lip", "footprint", "crosslink", "topdown"},
    {"ms1"},
    {"study", "formats"},
    {"chem", "stats", "tables"},
    {"__init__", "_arrays", "_errors", "_home", "_ledger"},
]
DISTRIBUTIONS = {"Bio": "biopython", "ahocorasick": "pyahocorasick", "yaml": "pyyaml"}
DISTRIBUTIONS |= {"fisher_py": "fisher-py", "sagepy_connector": "sagepy"}
RULES = re.findall(
    r'"\.\./envs/(\w+)\.yaml".*?code_of\("(\w+)"\).*?"\.\./scripts/(\w+)\.py"',
    "".join(path.read_text() for path in sorted(ROOT.glob("rules/*.smk"))),
    re.DOTALL,
)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield node.module


def floor(room):
    return next(number for number, rooms in enumerate(FLOORS) if room in rooms)


def pins(name):
    listed = yaml.safe_load((ROOT / "envs" / f"{name}.yaml").read_text())["dependencies"]
    specs = [s for entry in listed for s in (entry["pip"] if isinstance(entry, dict) else [entry])]
    return {re.split(r"[ =]", spec)[0].removesuffix("-base") for spec in specs}


def test_imports_only_point_down():
    for path in PACKAGE.rglob("*.py"):
        room = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for module in imports(path):
            top, other, *_ = [*module.split("."), "__init__"]
            if top == "foldprint" and other != room:
                assert floor(other) > floor(room), f"{path} imports {module}"
            assert room == "cli" or not top.startswith("snakemake"), f"{path} imports {module}"


def test_every_script_has_a_rule():
    assert sorted(script for *_, script in RULES) == sorted(
        p.stem for p in ROOT.glob("scripts/*.py")
    )


@pytest.mark.parametrize(("environment", "digest_of", "script"), RULES)
def test_environment_declares_what_the_script_imports(environment, digest_of, script):
    assert digest_of == script
    path = ROOT / "scripts" / f"{script}.py"
    files = [path, *(file for file in library_files(path) if file.suffix == ".py")]
    modules = {module for file in files for module in imports(file)}
    for module in modules:
        if module.startswith("foldprint."):
            target = PACKAGE.joinpath(*module.split(".")[1:])
            assert {target.with_suffix(".py"), target / "__init__.py"} & set(files)
    outside = {module.split(".")[0] for module in modules} - {"foldprint", "snakemake"}
    needed = {DISTRIBUTIONS.get(name, name) for name in outside - sys.stdlib_module_names}
    assert needed <= pins(environment)


def test_environments_hold_only_declared_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = {re.split(r"[<>=]", spec)[0] for spec in project["dependencies"]}
    assert pins("analysis") | pins("report") | pins("search") | pins("topdown") == declared - {
        "snakemake"
    } | {
        "python",
        "pip",
    }
