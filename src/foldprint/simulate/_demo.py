"""The study that `foldprint demo` writes, and how its results compare with what was planted."""

import shutil
import tempfile
from pathlib import Path

from foldprint._errors import bad_input
from foldprint._home import WORKFLOW
from foldprint.simulate._files import write_inputs, write_truth
from foldprint.simulate._lip import Scenario, simulate_lip
from foldprint.tables._write import read_tsv

DEMO = Scenario(replicates=4, effect=2.0, site_noise=0.2)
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
            write_inputs(study, scratch)
            shutil.copyfile(WORKFLOW / "config" / "study.yaml", scratch / "study.yaml")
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
