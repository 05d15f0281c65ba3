"""The study that `foldprint demo` writes, and how its results compare with what was planted."""

import tempfile
from pathlib import Path

from foldprint._errors import bad_input
from foldprint.simulate._files import write_fasta, write_truth
from foldprint.simulate._lip import Scenario, simulate_lip
from foldprint.simulate._runs import write_lip_runs
from foldprint.simulate._spectra import Instrument
from foldprint.tables._write import read_tsv, write_tsv

DEMO = Scenario(proteins=50, effect=2.5, site_noise=0.15, detection_limit=0, dropout=0)
_STUDY = """\
# A simulated study. Paths are relative to this file, and docs/configuration.md lists every key.
fasta: proteins.fasta
samples: samples.tsv # names each run's spectra, which are searched
contrasts:
  - {name: treatment, test: treated, reference: control}
lip:
  methods: [joint, flippr, ruv]
"""
_TRUTH = "truth.tsv"


def write_demo(folder: Path) -> Path:
    """Add the files that `folder` lacks. Existing ones may be the user's, so they stay."""
    if (
        not (folder / _TRUTH).is_file()
        and folder.exists()
        and (folder.is_file() or any(folder.iterdir()))
    ):
        raise bad_input(folder, "", "exists, and is not a demo", "Name a new or empty folder.")
    study = simulate_lip(DEMO, seed=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_truth(study, folder / _TRUTH)
        with tempfile.TemporaryDirectory(dir=folder) as name:
            scratch = Path(name)
            write_fasta(study.sequences, scratch)
            write_tsv(write_lip_runs(study, scratch, Instrument(), seed=0), scratch / "samples.tsv")
            (scratch / "study.yaml").write_text(_STUDY, encoding="utf-8")
            for path in sorted(scratch.iterdir()):
                if not (folder / path.name).exists():
                    path.rename(folder / path.name)
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise bad_input(folder, "", cause, "Name another folder.") from None
    return folder / "study.yaml"


def score_demo(folder: Path) -> str:
    truth = read_tsv(folder / _TRUTH)
    planted = set(truth.loc[truth["effect"] != 0, "protein"])
    lines = [f"Planted: {len(planted)} proteins that change shape ({folder / _TRUTH})."]
    for path in sorted(folder.glob("results/lip/*/*/proteins.tsv")):
        proteins = read_tsv(path)
        called = set(proteins.loc[proteins["significant"].astype(bool), "protein"])
        found, false = len(called & planted), len(called - planted)
        lines.append(f"  {path.parent.name} finds {found} of them, and calls {false} others.")
    return "\n".join(lines)
