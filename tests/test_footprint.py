"""Footprints, against coADAPTr's output, an independent script's, and planted truth."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import edit_table, errors, foldprint, read, reference_data, run_ok, write_yaml
from hypothesis import given
from hypothesis import strategies as st
from test_fragpipe import install

from foldprint._errors import InputError
from foldprint._ledger import Ledger
from foldprint.chem._labels import PRESETS, reporter_mz
from foldprint.chem._masses import mass_of
from foldprint.footprint._areas import quantify
from foldprint.footprint._contrast import run_contrast
from foldprint.footprint._labels import classify
from foldprint.footprint._method import footprint_tables
from foldprint.footprint._read import read_footprint
from foldprint.formats._fasta import read_fasta
from foldprint.formats._proteins import describe_proteins
from foldprint.simulate._files import write_fasta
from foldprint.simulate._footprint import (
    FootprintScenario,
    simulate_footprint,
    write_footprint_runs,
    write_psm_tables,
)
from foldprint.simulate._lip import proteome
from foldprint.simulate._spectra import Instrument
from foldprint.steps._plan import load_plan

CONTRAST = {"name": "drug", "test": "treated", "reference": "control"}
DEFAULTS = {"labels": ["fpop"], "names": {}, "ignore": [], "mass_tolerance": 0.01}


def analyse(study, **settings):
    """The steps in this process: the tables, with a contrast's under 'drug', and the ledger."""
    plan, ledger = load_plan([study], {"footprint": settings} if settings else {}), Ledger()
    design, settings = (
        pd.DataFrame(plan.sheet.design("labeled", "unlabeled")),
        plan.settings["footprint"],
    )
    proteins = read_fasta(plan.study.paths["fasta"], ledger)
    footprint = read_footprint(plan.footprint_tables, proteins, design, settings, ledger)
    quantified = quantify(footprint, design, ledger)
    tables = footprint_tables(footprint, quantified, design, proteins, settings, ledger)
    for name, contrast in plan.contrasts.items():
        tables[name] = run_contrast(
            quantified, contrast, describe_proteins(proteins), settings, ledger
        )
    return tables, ledger


def assert_same(ours, expected, keys, columns):
    both = ours.merge(expected, on=keys, suffixes=("", "_expected"), validate="1:1")
    assert len(both) == len(ours) == len(expected)
    theirs = [name + "_expected" * (name in ours) for name in columns.values()]
    np.testing.assert_allclose(
        both[list(columns)].astype(float), both[theirs].astype(float), rtol=1e-6, atol=1e-12
    )


MODEL = {
    "eom": "eom",
    "se": "se",
    "p": "p_welch",
    "eom_labeled": "mean_laser",
    "n_labeled": "n_laser",
}


@pytest.mark.parametrize(
    "name", ["spheroid_core_pd", "spheroid_core_fragpipe_derived", "tnfa_foxware"]
)
def test_each_study_gives_the_model_tables(name, results_of):
    results = results_of(reference_data(f"{name}/study.yaml", "footprint"))
    expected = reference_data(name.replace("fragpipe_derived", "pd"), "footprint") / "expected"
    keys = ["protein", "peptide", "start", "end"]
    assert_same(
        read(results / "footprint/peptides.tsv"),
        pd.read_csv(expected / "model_peptide.csv"),
        keys,
        MODEL,
    )
    if name != "tnfa_foxware":
        residues = pd.read_csv(expected / "model_residue.csv")
        assert_same(read(results / "footprint/residues.tsv"), residues, [*keys, "residue"], MODEL)
    sheets = pd.read_excel(results / "results.xlsx", sheet_name=None)
    pd.testing.assert_series_equal(
        sheets["1 footprint peptides"]["eom"], read(results / "footprint/peptides.tsv")["eom"]
    )


@pytest.mark.parametrize(
    "study",
    [
        "spheroid_core_pd/study_coadaptr_parity.yaml",
        "spheroid_core_fragpipe_derived/study.yaml",
        "tnfa_foxware/study.yaml",
    ],
)
def test_coadaptrs_own_output(study):
    path = reference_data(study, "footprint")
    tables, _ = analyse(path, method="coadaptr")
    for level, keys in (("peptide", ["peptide"]), ("residue", ["peptide", "residue"])):
        ours = tables[f"{level}s"]
        for kind, rows in (("all", ours), ("filtered", ours[ours["passes"]])):
            expected = pd.read_csv(path.parent / f"expected/coadaptr_{level}_{kind}.csv").drop(
                columns="peptide", errors="ignore"
            )
            expected = expected.rename(columns={"Sequence": "peptide", "Res": "residue"})
            assert_same(
                rows, expected, keys, {"eom": "EOM", "se": "SD", "n_rows": "N", "start": "start"}
            )


@pytest.mark.parametrize("sheet", ["Data", "Summed Area", "Summed Area without sequences"])
def test_the_tnf_workbook_gives_what_its_text_layout_does(sheet, tmp_path):
    data = reference_data("tnfa_foxware", "footprint")
    workbook = openpyxl.load_workbook(data / "tnfa.xlsx", data_only=True)
    if sheet != "Data":
        del workbook["Data"]
    if sheet.endswith("sequences"):
        workbook["Summed Area"].delete_cols(1, 2)
    workbook.save(tmp_path / "tnfa.xlsx")
    ours, _ = analyse(data / "study.yaml", quantities=str(tmp_path / "tnfa.xlsx"))
    pd.testing.assert_frame_equal(ours["peptides"], analyse(data / "study.yaml")[0]["peptides"])
    assert ours["residues"].empty == (sheet != "Data")

    expected = pd.read_csv(data / "expected/model_apo_by_run.csv")
    means = expected.groupby(["start", expected["run"].str.contains("NL")])["apo"].mean().unstack()
    np.testing.assert_allclose(ours["peptides"]["apo"], means[False] - means[True], rtol=1e-6)


def simulated_study(folder, seed=0, tmt=False, proteins=25, **scenario):
    sequences = proteome(proteins, np.random.default_rng(seed))
    study = simulate_footprint(sequences, FootprintScenario(**scenario), seed)
    write_fasta(sequences, folder)
    write_psm_tables(study, folder, tmt)
    settings = {"fasta": "proteins.fasta", "samples": "samples.tsv", "contrasts": [CONTRAST]}
    return study, write_yaml(folder / "study.yaml", **settings, footprint={"quantities": "psms"})


def with_truth(study, table):
    ions = study.ions.query("site > 0").assign(position=lambda t: t["start"] + t["site"] - 1)
    keys = [key for key in ("protein", "peptide", "position") if key in table]
    return table.merge(ions[[*keys, "protected"]].drop_duplicates(), how="outer")


@pytest.mark.parametrize("tmt", [False, True])
def test_planted_protection_is_found(tmt, tmp_path):
    results = {"peptides": [], "residues": []}
    for seed in range(4):
        study, path = simulated_study(tmp_path / str(seed), seed, tmt, proteins=60)
        for level, table in results.items():
            table.append(with_truth(study, analyse(path)[0]["drug"][level]))
    for rows in map(pd.concat, results.values()):
        assert rows[["protected", "significant"]].notna().all(axis=None), "every site is exact"
        true = rows["significant"] & rows["protected"] & (rows["delta_eom"] < 0)
        assert true.sum() >= 0.85 * rows["protected"].sum()
        assert true.sum() >= 0.93 * rows["significant"].sum()


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("control_labeled_1", []),
        ("treated_labeled_2", ["'control_1' may be mislabelled", "'treated_2' may be mislabelled"]),
        ("control_unlabeled_2", ["their controls: 'control_1'", "labelled samples: 'control_2'"]),
    ],
)
def test_swapped_runs_are_named(other, expected, tmp_path):
    _, path = simulated_study(tmp_path, fold=6)
    swap = {"control_labeled_1": other, other: "control_labeled_1"}
    edit_table(tmp_path / "samples.tsv", lambda table: table.replace({"run": swap}))
    warnings = [warning for warning in analyse(path)[1].warnings if "sample" in warning]
    assert all(part in warning for part, warning in zip(expected, warnings, strict=True))


def test_undetected_forms_do_not_pass_for_protection(tmp_path):
    _, path = simulated_study(tmp_path, proteins=100, protected=0, detection_limit=1e6)
    tested = analyse(path)[0]["drug"]["residues"]
    assert tested["p"].count() > 1000
    assert tested["significant"].sum() <= 2


@pytest.mark.parametrize("tmt", [False, True])
def test_from_spectra_to_the_right_residues(tmt, tmp_path):
    sequences = proteome(6, np.random.default_rng(0))
    study = simulate_footprint(sequences, FootprintScenario(), 0)
    write_fasta(sequences, tmp_path)
    sheet = write_footprint_runs(study, tmp_path, Instrument(gradient=600, background=100), tmt)
    sheet.to_csv(tmp_path / "samples.csv", index=False)
    run_ok(
        write_yaml(
            tmp_path / "study.yaml",
            fasta="proteins.fasta",
            samples="samples.csv",
            contrasts=[CONTRAST],
        )
    )
    rows = with_truth(study, read(tmp_path / "results/footprint/drug/residues.tsv"))
    assert rows["protected"].isna().mean() < 0.05
    called, planted = rows["significant"].eq(True), rows["protected"].eq(True)
    assert (called & planted).sum() >= 0.7 * planted.sum()
    assert (called & planted).sum() >= 0.85 * called.sum()


@pytest.mark.parametrize("channels", [[""] * 4, ["126", "127N", "127C", "128N"]])
def test_fragpipes_presets(runs, channels):
    columns = {"assay": "labeled", "channel": channels} | (
        {"run": "plex", "file": "spectra/lip/control_1.mzML"} if channels[0] else {}
    )
    edit_table(runs / "samples.tsv", lambda sheet: sheet.assign(**columns))
    done = run_ok(install(runs, "23.1"))
    assert "nothing was subtracted" in done.stdout
    assert set(read(runs / "results/footprint/peptides.tsv")["eom"].round(9)) == {0.1}
    assert "MFHILVWY" in (runs / "results/search/footprint_fragpipe/fragpipe.workflow").read_text()


PLAIN = """run,peptide,modified_peptide,charge,area,score
a,AAMFLK,AAMFLK,2,600,9
a,AAMFLK,AAMFLK,2,600,8
a,AAMFLK,AAM[+15.9949]FLK,2,100,9
a,AAMFLK,AAMF[+15.9949]LK,2,100,8
a,AAMFLK,AAM[Oxidation]FLK,3,200,7
a,AAMFLK,AAMF[Oxidation]LK,3,200,7
a,AAMFLK,AAM[Dioxidation]F[+15.99]LK,2,100,7
a,AAMFLK,AAM[Phospho]FLK,2,999,7
a,AAMFLKR,AAMFLKR,2,3000,7
a,AAMFLKR,AAM[+15.9949]FLKR,2,1000,7
a,GGWR,GGW[+15.9949]R,2,500,7
a,ELSEWHERE,ELSEWHERE,2,500,7
"""


@pytest.fixture
def plain(tmp_path):
    (tmp_path / "psms.csv").write_text(PLAIN)
    (tmp_path / "samples.csv").write_text("run,assay,condition,replicate\na,labeled,c,1\n")
    (tmp_path / "proteins.fasta").write_text(">P1\nMKAAMFLKRGGWR\n>P2\nKSAMFLKA\n")
    return write_yaml(
        tmp_path / "study.yaml",
        fasta="proteins.fasta",
        samples="samples.csv",
        footprint={"quantities": "psms.csv"},
    )


def test_the_definition_by_hand(plain):
    tables, ledger = analyse(plain)
    np.testing.assert_allclose(
        tables["peptides"][["eom", "apo"]], [[0.4, 0.6], [0.25, 0.25], [np.nan] * 2]
    )
    assert tables["residues"].query("peptide == 'AAMFLK'").set_index("residue")[
        "eom"
    ].to_dict() == {"M5": 0.2, "F6": 0.1}
    assert tables["combined_residues"].set_index("residue")["eom"]["M5"] == 1200 / 5000
    assert list(tables["peptides"]["lookalike"].fillna("")) == ["P2", "", ""]
    assert {"1 row not found in the FASTA", "1 row with an unknown modification"} < set(
        ledger.left_out()
    )
    assert re.search(
        "nothing was subtracted.*Unknown modifications: 'Phospho'", "".join(ledger.warnings)
    )
    assert analyse(plain, ignore="Phospho")[0]["peptides"]["eom"][0] == 400 / 1999


def test_an_unassigned_mass_offset_is_not_taken_for_an_unmodified_peptide(plain):
    (plain.parent / "psms.csv").write_text(
        "Spectrum,Peptide,Assigned Modifications,Delta Mass,Intensity\n"
        "a.1.1.2,AAMFLK,,1.004,300\na.2.2.2,AAMFLK,,31.991,100\n"
    )
    assert list(analyse(plain)[0]["peptides"]["eom"]) == [0.25]


@given(st.randoms(use_true_random=False))
def test_row_order_changes_nothing(tmp_path_factory, random):
    header, *lines = PLAIN.splitlines()
    folder, results = tmp_path_factory.getbasetemp() / "order", []
    folder.mkdir(exist_ok=True)
    (folder / "proteins.fasta").write_text(">P1\nMKAAMFLKRGGWR\n")
    design = pd.DataFrame(
        [{"run": "a", "channel": "", "assay": "labeled", "condition": "c", "sample": "s"}]
    )
    settings = DEFAULTS | {"skip_unlisted": False, "method": "replicates"}
    (folder / "psms.csv").write_text("\n".join([header, *random.sample(lines, len(lines)), ""]))
    footprint = read_footprint(
        [folder / "psms.csv"],
        read_fasta([folder / "proteins.fasta"], Ledger()),
        design,
        settings,
        Ledger(),
    )
    results = quantify(footprint, design, Ledger()).residues.eom[:, 0]
    np.testing.assert_array_equal(results, [0.2, 0.1, 0.25, np.nan])


@pytest.mark.parametrize(
    ("labels", "tag", "site", "kind"),
    [
        ("fpop", "4.9735", "H", "label"),
        ("fpop", "57.0215", "C", "other"),
        ("fpop", "15.9949", "C", "label"),
        ("fpop", "320.2021", "K", "label"),
        ("fpop", "TMTpro", "n_term", "other"),
        ("fpop", "Acetyl", "n_term", "other"),
        ("fpop", "Acetyl", "K", "unknown"),
        ("fpop", "16.02", "M", "unknown"),
        ("gee", "57.0215", "E", "label"),
        ("gee", "57.0215", "C", "other"),
        ("depc", "Oxidation", "M", "other"),
        ("K+42.0106", "Acetyl", "K", "label"),
    ],
)
def test_what_is_a_label(labels, tag, site, kind):
    assert classify(tag, site, DEFAULTS | {"labels": [labels]})[0] == kind


def test_masses_follow_from_formulas():
    for label in (label for preset in PRESETS.values() for label in preset):
        assert label.mass == pytest.approx(mass_of(label.formula), abs=2e-6)
    published = {
        "126": 126.127726,
        "127N": 127.124761,
        "131C": 131.144499,
        "129": 129.131471,
        "135N": 135.151600,
    }
    assert {channel: reporter_mz(channel) for channel in published} == pytest.approx(
        published, abs=2e-6
    )


@pytest.mark.parametrize(
    ("file", "change", "message"),
    [
        (
            "psms/plex/psm.tsv",
            lambda t: t.drop(columns="Intensity"),
            "lacks the column 'Intensity'",
        ),
        ("psms/plex/psm.tsv", lambda t: t.drop(columns="127N"), "channel '127n'"),
        (
            "psms/plex/psm.tsv",
            lambda t: t.assign(**{"Assigned Modifications": "99M(16)"}),
            r"row 2.*'99M\(16\)' lies outside",
        ),
        ("psms/plex/psm.tsv", lambda t: t.assign(Spectrum="other.1.1.2"), "lacks the runs 'other'"),
        ("samples.tsv", lambda t: t[t["channel"] != "132N"], "lacks the TMT channels '132N'"),
    ],
)
def test_bad_input_is_named(tmp_path, file, change, message):
    _, study = simulated_study(tmp_path, tmt=True, proteins=2)
    edit_table(tmp_path / file, change)
    with pytest.raises(InputError, match=message):
        analyse(study)


def test_check_reads_the_whole_table(plain):
    (plain.parent / "psms.csv").write_text(PLAIN.replace("AAM[Phospho]", "AM[Phospho]"))
    assert "row 9" in errors(foldprint("check", plain))[0]
