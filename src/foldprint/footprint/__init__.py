"""Covalent-labelling footprints: the extent of modification (EOM) of peptides and residues."""
