"""Evidence per residue, mapped on coordinates."""
