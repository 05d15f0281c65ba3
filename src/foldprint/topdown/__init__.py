"""Top-down fragments, after ClipsMS (Lantz et al. 2021, doi:10.1021/acs.jproteome.0c00952)."""
