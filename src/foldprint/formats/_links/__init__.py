"""Cross-link identifications, from each engine's export to one kind of record."""
