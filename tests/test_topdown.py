"""Top-down assignments, against ClipsMS's own output, pyteomics and planted truth."""

import re

import numpy as np
import pandas as pd
import pytest
from helpers import read, reference_data, write_yaml
from hypothesis import given
from hypothesis import strategies as st
from pyteomics import mass

from foldprint._errors import InputError
from foldprint._ledger import Ledger
from foldprint.formats._fasta import read_fasta
from foldprint.formats._peaklists import read_msalign
from foldprint.simulate._lip import proteome
from foldprint.simulate._topdown import simulate_spectrum
from foldprint.steps._plan import load_plan
from foldprint.topdown._method import analyse
from foldprint.topdown._peaks import read_peaks
from foldprint.topdown._proteoform import build_proteoform

ETD = {"peaks": "etd_peaks_mh.csv", "activation": "ETD"}
HCD = {"peaks": "hcd_peaks_mh.csv", "activation": "HCD"}
PLUS_H = {"modifications": [{"mass": 1.00783}]}
CASES = {
    "myoglobin/etd_biased": ETD,
    "myoglobin/etd_unbiased": ETD | {"search": "unbiased"},
    "myoglobin/etd_5ppm": ETD | {"tolerance": "5 ppm"},
    "myoglobin/etd_5ppm_unbiased": ETD | {"tolerance": "5 ppm", "search": "unbiased"},
    "myoglobin/etd_plus_h": ETD | PLUS_H,
    "myoglobin/etd_wrong_met_ox": ETD
    | {"modifications": [{"mass": 15.99491, "position": at} for at in (55, 131)]},
    "myoglobin/hcd_biased": HCD,
    "carbonic_anhydrase/etd_biased": ETD | {"n_term": "acetyl"},
    "carbonic_anhydrase/hcd_biased": HCD | {"n_term": "acetyl"},
    "ion_types_synthetic/all_types": {
        "peaks": "peaks_mh.csv",
        "activation": "UVPD",
        "tolerance": "1 ppm",
    },
    "cytochrome_b5_raw/isodec_10ppm": {
        **{"peaks": "expected/isodec_neutral.csv", "masses": "neutral", "ion_types": ["b", "y"]},
        **{"tolerance": "10 ppm", "search": "unbiased"},
    },
}


def run(folder, scratch, ledger=None, **spectrum):
    """A spectrum of the first protein of `folder`/sequence.fasta, in this process."""
    proteins = read_fasta([folder / "sequence.fasta"], Ledger())
    defaults = {
        "name": "s",
        "protein": proteins[0].protein,
        "tolerance": "2 ppm",
        "calibrate": False,
        "shuffles": 0,
    }
    spectrum = defaults | spectrum | {"peaks": str(folder / spectrum["peaks"])}
    study = write_yaml(
        scratch / "study.yaml",
        fasta=str(folder / "sequence.fasta"),
        topdown={"spectra": [spectrum]},
    )
    plan, ledger = load_plan([study], {}), ledger or Ledger()
    (spectrum,) = plan.settings["topdown"]["spectra"]
    peaks = read_peaks(plan.peak_files["s"], spectrum, ledger)
    return analyse(peaks, build_proteoform(spectrum, proteins), spectrum, 0, ledger)


def assignments(fragments):
    kind = fragments["ion_type"].str.replace(r"\+1|-dot", "", regex=True)
    return set(
        zip(
            fragments["observed_mass"].round(3),
            kind,
            fragments["start"],
            fragments["end"],
            fragments["shift"],
            strict=True,
        )
    )


def clipsms(path):
    table = pd.read_csv(path)
    names = {
        "Observed Mass": "observed_mass",
        "Start AA": "start",
        "End AA": "end",
        "Variable Mod": "shift",
    }
    return table.rename(columns=names).assign(
        ion_type=table["Frag Type"].str.split().str[0].str.lower()
    )


@pytest.mark.parametrize("case", CASES)
def test_clipsms_own_output(case, tmp_path):
    name, case_name = case.split("/")
    data = reference_data(name, "topdown")
    tables, expected = (
        run(data, tmp_path, **CASES[case]),
        clipsms(data / f"expected/clipsms_{case_name}.csv"),
    )
    assert assignments(tables["fragments"]) == assignments(expected)
    counts = pd.read_csv(data / "expected/summary.csv", index_col="case").loc[case_name]
    (summary,) = tables["summary"].itertuples()
    assert (summary.terminal_peaks, summary.internal_peaks) == (
        counts["terminal_peaks"],
        counts["internal_peaks"],
    )
    assert summary.coverage_terminal == counts["sites_terminal"] / counts["sites_possible"]
    assert summary.coverage_all == counts["sites_all"] / counts["sites_possible"]


def test_unmodified_matches_are_never_lost(tmp_path):
    data = reference_data("myoglobin", "topdown")
    tables = {
        path.relative_to(data.parent).parts[0] + "/" + path.stem[8:]
        for path in data.parent.glob("*/expected/clipsms_*")
    }
    assert tables - set(CASES) == {"myoglobin/etd_plus_h_no_zero_row"}
    assert run(data, tmp_path, **ETD, **PLUS_H)["summary"]["terminal_peaks"].item() == 106


@pytest.mark.parametrize("name", ["myoglobin", "carbonic_anhydrase"])
def test_each_study_and_its_chance_counts(name, results_of):
    data = reference_data(name, "topdown")
    results = results_of(data / "study.yaml")
    for model in pd.read_csv(data / "expected/model_decoys.csv").itertuples():
        folder = results / "topdown" / model.case[:3]
        assert assignments(read(folder / "fragments.tsv")) == assignments(
            clipsms(data / f"expected/clipsms_{model.case}.csv")
        )
        (summary,) = read(folder / "summary.tsv").itertuples()
        error = model.internal_peaks_shuffled_sd_terminal_removed * (2 / 100) ** 0.5
        assert (
            abs(summary.internal_by_chance - model.internal_peaks_shuffled_mean_terminal_removed)
            < 3 * error
        )
        assert summary.terminal_by_chance < 2
    assert read(results / "topdown/coverage.tsv")["coverage_all"].item() > summary.coverage_all
    assert (results / "figures/topdown/overview/coverage_1.svg").is_file()


@pytest.mark.parametrize("peaks", ["slicedTDYeast.mzML", "ms2_centroid_mz.csv"])
def test_from_mz_to_b_and_y_ions(peaks, tmp_path):
    fragments = run(
        reference_data("cytochrome_b5_raw", "topdown"),
        tmp_path,
        peaks=peaks,
        activation="HCD",
        tolerance="10 ppm",
    )["fragments"]
    assert len(fragments.query("not internal").drop_duplicates(["ion_type", "start", "end"])) >= 40


@pytest.mark.parametrize(
    ("name", "spectra", "peaks"),
    [("TopFDv1.6.2", 42, 205), ("FlashDeconvOpenMs3.0.0", 12, 70), ("IsoDec1.0.0", 22, 1817)],
)
def test_msalign_dialects(name, spectra, peaks):
    lists = read_msalign(reference_data(f"msalign/{name}_ms2.msalign", "topdown"))
    assert (len({one.scan for one in lists}), sum(len(one.masses) for one in lists)) == (
        spectra,
        peaks,
    )


def write(folder, sequence, masses):
    (folder / "sequence.fasta").write_text(f">P1\n{sequence}\n")
    pd.DataFrame({"mass": masses, "intensity": 1.0}).to_csv(folder / "peaks.csv", index=False)
    return folder


def test_noise_is_rarely_confident_and_calibration_is_recovered(tmp_path):
    rng, rows = np.random.default_rng(0), []
    for sequence in list(proteome(30, rng).values())[:8]:
        truth = simulate_spectrum(sequence[:250], rng)
        tables = run(
            write(tmp_path, sequence[:250], truth["mass"]),
            tmp_path,
            peaks="peaks.csv",
            activation="HCD",
            tolerance="3 ppm",
            calibrate=True,
            shuffles=50,
        )
        assert tables["summary"]["calibration_ppm"].item() == pytest.approx(1, abs=0.3)
        found = tables["fragments"].drop_duplicates("observed_mass")
        rows.append(
            found.assign(
                noise=found["observed_mass"]
                .round(6)
                .isin(truth.query("ion_type == ''")["mass"].round(6))
            )
        )
    internal = pd.concat(rows).query("internal")
    accepted = internal.query("q <= 0.05")
    assert accepted["noise"].mean() <= 0.07 < internal["noise"].mean()
    assert len(accepted) > 100


SEQUENCE = "MGLSDGEWQQVLNVWGKVEADIAGHGQEVLIRLFTGHPETLEK"
PYTEOMICS = {
    "a": "a",
    "b": "b",
    "c": "c",
    "c-1": "c-1",
    "x": "x",
    "y": "y",
    "z-dot": "z-dot",
    "z+1": "z+2",
}


@given(st.sampled_from(list(PYTEOMICS)), st.integers(2, len(SEQUENCE) - 2))
def test_masses_and_formulas_against_pyteomics(tmp_path_factory, kind, cut):
    piece = SEQUENCE[:cut] if kind[0] in "abc" else SEQUENCE[cut:]
    expected = mass.calculate_mass(piece, ion_type=PYTEOMICS[kind], charge=1)
    folder = write(tmp_path_factory.getbasetemp(), SEQUENCE, [expected])
    (ion,) = run(folder, folder, peaks="peaks.csv", ion_types=[kind], tolerance="0.01 ppm")[
        "fragments"
    ].itertuples()
    assert SEQUENCE[ion.start - 1 : ion.end] == piece
    assert mass.calculate_mass(formula=ion.formula) - 0.00054858 == pytest.approx(
        expected, abs=1e-5
    )


def ladder(sequence, site=0, added=0.0):
    b = [
        mass.fast_mass(sequence[:cut], ion_type="b", charge=1) + added * (cut >= site > 0)
        for cut in range(2, len(sequence), 3)
    ]
    return b + [
        mass.fast_mass(sequence[cut:], ion_type="y", charge=1) + added * (cut < site)
        for cut in range(2, len(sequence), 3)
    ]


def test_an_unlocalized_modification_is_narrowed_down_in_the_fastas_numbering(tmp_path):
    write(tmp_path, SEQUENCE, ladder(SEQUENCE[1:], site=34, added=79.966331))
    options = {"peaks": "peaks.csv", "activation": "HCD", "residues": "2-43", "shuffles": 20}
    tables = run(tmp_path, tmp_path, **options, modifications=[{"name": "phospho"}])
    assert tables["localization"][["start", "end", "n_contradicting"]].to_numpy().tolist() == [
        [34, 36, 0]
    ]
    carrying = tables["fragments"].query("modification == 'phospho'")
    assert carrying["formula"].str.contains("P").all()
    assert tables["fragments"]["start"].min() == 2
    narrowed = run(
        tmp_path, tmp_path, **options, modifications=[{"name": "phospho", "residues": "STY"}]
    )["localization"]
    assert narrowed[["start", "end"]].to_numpy().tolist() == [[35, 35]]

    written = SEQUENCE[1:35] + "[Phospho]" + SEQUENCE[35:]
    placed = run(tmp_path, tmp_path, peaks="peaks.csv", activation="HCD", proteoform=written)[
        "fragments"
    ]
    assert placed[["start", "end", "formula"]].equals(
        tables["fragments"][["start", "end", "formula"]].set_axis(placed.index)
    )


def test_losses_hydrogen_shifts_and_labile_ligands(tmp_path):
    b10 = mass.fast_mass(SEQUENCE[:10], ion_type="b", charge=1)
    write(
        tmp_path,
        SEQUENCE,
        [
            b10 - 18.010565,
            b10 - 1.007825,
            b10,
            b10 + 616.1773,
            b10 + 616.1773 - 128.058578 * 2 - 186.079313,
        ],
    )
    ligand = {"name": "heme", "mass": 616.1773, "position": 9, "labile": True}
    found = run(
        tmp_path,
        tmp_path,
        peaks="peaks.csv",
        ion_types="b",
        neutral_losses="H2O",
        hydrogen_shifts=[-1],
        modifications=[ligand],
    )["fragments"]
    assert list(found["modification"] + found["change"]) == ["-H2O", "-1H", "", "heme"]
    assert found["formula"].iloc[-1].endswith("[+616.1773]")


@pytest.mark.parametrize("form", ["no header", "semicolons", "msalign"])
def test_other_forms_of_a_peak_list(tmp_path, form):
    masses = np.round(ladder(SEQUENCE), 5)
    expected = run(
        write(tmp_path, SEQUENCE, masses), tmp_path, peaks="peaks.csv", activation="HCD"
    )["fragments"]
    scans = [
        "BEGIN IONS\nSCANS={}\n{}END IONS\n".format(
            i, "".join(f"{m - 1.007276467}\t5\t1\n" for m in part)
        )
        for i, part in enumerate((masses[:20], masses[10:], [500]))
    ]
    text = {
        "no header": "".join(f"{m},5\n" for m in masses),
        "semicolons": "My peaks\n\n" + "".join(f"{m};5\n".replace(".", ",") for m in masses),
        "msalign": "".join(scans),
    }
    (tmp_path / "other").write_text(text[form], encoding="utf-16")
    found = run(
        tmp_path, tmp_path, peaks="other", activation="HCD", scans=["0-1"] * (form == "msalign")
    )["fragments"]
    assert assignments(found) == assignments(expected)


@pytest.mark.parametrize(
    ("sequence", "masses", "options", "message"),
    [
        (SEQUENCE, ladder(SEQUENCE), {"masses": "neutral"}, "Set 'masses: MH+'"),
        (SEQUENCE, np.array(ladder(SEQUENCE)) - 1.007276, {}, "Set 'masses: neutral'"),
        (SEQUENCE, ladder(SEQUENCE[1:]), {}, "initiator Met removed"),
        ("MAXK", [500], {}, "residue X3"),
        (
            SEQUENCE,
            [500],
            {"modifications": [{"mass": 16, "position": 99}]},
            "at 99 lies outside residues 1-43",
        ),
        (SEQUENCE, [500], {"n_term": "acetl"}, "'acetl' is not a known modification"),
        (SEQUENCE, [500], {"protein": "P2"}, "no protein 'P2'"),
        (SEQUENCE, [], {}, "peaks.csv: the peak list is empty"),
    ],
)
def test_bad_input_is_named(tmp_path, sequence, masses, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(
            write(tmp_path, sequence, masses),
            tmp_path,
            peaks="peaks.csv",
            activation="HCD",
            **options,
        )
