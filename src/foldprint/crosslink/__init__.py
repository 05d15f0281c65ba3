"""Quantitative cross-linking, after xTract (Walzthoeni et al. 2015, doi:10.1038/nmeth.3631)."""
