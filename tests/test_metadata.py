"""Length, mass, pI, disorder and domains."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from helpers import needs, read, reference_data, replace_in, run_ok

from foldprint._errors import InputError
from foldprint._ledger import Ledger
from foldprint.chem._disorder import predict_disorder
from foldprint.chem._proteins import average_mass, isoelectric_point
from foldprint.formats._fasta import read_fasta
from foldprint.lip._metadata import Metadata, domains_of

UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"


def test_ubiquitin_has_its_textbook_mass_and_pi():
    assert average_mass(UBIQUITIN) == pytest.approx(8564.8, abs=0.1)
    assert isoelectric_point(UBIQUITIN) == pytest.approx(6.56, abs=0.01)
    assert np.isnan(average_mass("MXK"))


def test_sites_among_the_real_domains_of_fumarate_reductase():
    path = reference_data("ecoli_refolding_fragpipe/Ecoli.dommap.tsv.gz")
    proteins = pd.DataFrame({"protein": ["P00363", "P00350", "NONE"], "sequence": ""})
    metadata = Metadata(proteins, domains_of(proteins, path, Ledger()))
    assert list(metadata.of_proteins(proteins[["protein"]])["n_domains"]) == [4, 2, 0]
    middle = [5, 6, 100, 230, 300, 556, 557, 9]
    sites = pd.DataFrame({"protein": ["P00363"] * 7 + ["NONE"], "start": middle, "end": middle})
    assert metadata.of_sites(sites)[["region", "domain"]].to_numpy().tolist() == [
        ["n_terminal", ""],
        ["domain", "FAD_binding_3_1st"],
        ["linker", ""],
        ["domain", "FAD_binding_3_1st"],
        ["domain", "FAD_binding_2"],
        ["domain", "Succ_DH_flav_C"],
        ["c_terminal", ""],
        ["no_domain", ""],
    ]
    with pytest.raises(InputError, match="names none of the study's proteins"):
        domains_of(proteins.tail(1), path, Ledger())


@pytest.mark.filterwarnings("ignore")
def test_disorder_and_domains_through_the_workflow(study, simulated):
    needs(find_spec("metapredict"), "the 'disorder' extra")
    import metapredict

    (study.parent / "domains.tsv").write_text(
        "#  DOMAIN MAPPER\n# Accession\tE-Value\tResidue Range\tF-group\n"
        "sp|SIM00001|X\t1e-9\t1-20,41-2000\tKinase\t\n"
    )
    replace_in(study, "report: false", "metadata: {disorder: true, domains: domains.tsv}")
    run_ok(study)
    results = study.parent / "results"
    proteins = read(results / "lip/drug/flippr/proteins.tsv").set_index("protein")
    sites = read(results / "lip/drug/flippr/cut_sites.tsv")
    for name in proteins.index[:5]:
        sequence = simulated.sequences[name]
        share = metapredict.percent_disorder(sequence) / 100
        assert proteins.loc[name, "disorder"] == pytest.approx(share, abs=1.1 / len(sequence))
        site = sites[sites["protein"] == name].iloc[-1]
        scores = metapredict.predict_disorder(sequence)[site["start"] - 1 : site["end"]]
        assert site["disorder"] == pytest.approx(np.mean(scores), abs=1e-3)
    assert proteins["n_domains"].sum() == proteins.loc["SIM00001", "n_domains"] == 1
    assert set(sites["domain"].dropna()) == {"Kinase"}
    for name in ("pi", "mass", "disorder", "n_domains"):
        assert (results / f"figures/lip/drug/flippr/altered_by_{name}.png").stat().st_size


@pytest.mark.filterwarnings("ignore")
def test_alpha_synuclein_is_disordered_and_ubiquitin_is_not():
    needs(find_spec("metapredict"), "the 'disorder' extra")
    fasta = read_fasta([reference_data("yeast_asyn_spikein/proteins.fasta")], Ledger())
    synuclein = next(entry.sequence for entry in fasta if entry.protein == "P37840")
    loose, folded, odd = predict_disorder([synuclein, UBIQUITIN, UBIQUITIN + "UX"])
    assert loose.mean() > 0.5 > folded.mean()
    assert len(odd) == len(UBIQUITIN) + 2
