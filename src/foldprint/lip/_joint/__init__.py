"""The joint model: shape apart from abundance, with absence as evidence and a study-wide FDR."""
