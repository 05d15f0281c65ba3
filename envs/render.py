"""Write each conda environment from pins.toml: `make envs`."""

import tomllib
from pathlib import Path

PINS = tomllib.loads(Path(__file__).with_name("pins.toml").read_text(encoding="utf-8"))
VERSIONS, SOURCES = PINS["versions"], PINS["sources"]


def requirements(environment: str) -> list[str]:
    """The part of an environment that pip can install."""
    names = PINS["environments"][environment]
    return [f"{name}=={VERSIONS[name]}" for name in names if name not in SOURCES["conda_only"]]


def conda_file(environment: str) -> str:
    names = PINS["environments"][environment]
    # Without 'nodefaults': conda 26.7 takes the word for a channel, which a mirror does not have.
    channels = ["conda-forge", *["bioconda"] * bool({*names} & {*SOURCES["bioconda"]})]
    lines = [f"# The environment '{environment}', generated from pins.toml by `make envs`."]
    lines += ["channels:", *(f"  - {channel}" for channel in channels), "dependencies:"]
    from_conda = [
        name for name in names if name in (*SOURCES["conda_only"], *SOURCES["conda_names"])
    ]
    for name in ("python", *from_conda):
        pin = f" ={VERSIONS[name]}" if name in VERSIONS else ""
        lines.append(f"  - {SOURCES['conda_names'].get(name, name)}{pin}")
    if from_pip := [name for name in names if name not in from_conda]:
        lines += [
            "  - pip",
            "  - pip:",
            *(f"      - {name}=={VERSIONS[name]}" for name in from_pip),
        ]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    for name in PINS["environments"]:
        Path(__file__).with_name(f"{name}.yaml").write_text(conda_file(name), encoding="utf-8")
