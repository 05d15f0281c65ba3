"""FLiPPR (Manriquez-Sandoval et al. 2024, doi:10.1021/acs.jproteome.3c00887)."""
