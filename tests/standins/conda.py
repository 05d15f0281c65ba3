"""Answers Snakemake as conda does, but makes a venv. With INSTALL_PINS, pip fills it."""

import json
import os
import runpy
import subprocess
import sys
import venv
from pathlib import Path

# Snakemake appends its own sys.path to every script's, which would hide a missing pin.
HIDE_HOST = """
import sys
from importlib.machinery import PathFinder

class Hidden:
    @staticmethod
    def find_spec(name, path=None, target=None):
        spec = None if path or name.startswith("snakemake") else PathFinder.find_spec(name)
        if spec and (spec.origin or "").startswith({host!r}):
            raise ModuleNotFoundError(f"the environment lacks {{name}}", name=name)

sys.meta_path.insert(0, Hidden)
"""
RECORD = "import sys; print({name!r}, sys.orig_argv[-1], file=open({log!r}, 'a'))\n"

words, base = sys.argv[1:], Path(sys.argv[0]).parents[1]
if words[0] == "info":
    print(json.dumps({"conda_prefix": str(base), "platform": "linux-64"}))
elif words[0] == "--version":
    print("conda 24.11.3")
elif words[0] == "config":
    print(json.dumps({"get": {"channel_priority": "strict"}}))
elif words[0] != "clean":
    assert words[:2] == ["env", "create"], words
    file, prefix = (Path(words[words.index(flag) + 1]) for flag in ("--file", "--prefix"))
    name = file.read_text().split("'")[1]
    venv.create(prefix, symlinks=True)
    hook = RECORD.format(name=name, log=str(base / "calls"))
    if render := os.environ.get("INSTALL_PINS"):
        pip = [sys.executable, "-m", "pip", "--python", prefix / "bin/python", "install", "--quiet"]
        subprocess.run([*pip, *runpy.run_path(render)["requirements"](name)], check=True)
        hook += HIDE_HOST.format(host=sys.prefix)
    packages = next(prefix.glob("lib/*/site-packages"))
    (packages / "standin.py").write_text(hook)
    (packages / "standin.pth").write_text("import standin\n")
