"""The tables of SUBSET-026 chapters 6 to 8, as data."""
