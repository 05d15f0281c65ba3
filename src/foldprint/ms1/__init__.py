"""Survey scans: their peak index, chromatographic peaks, and retention times across runs."""
