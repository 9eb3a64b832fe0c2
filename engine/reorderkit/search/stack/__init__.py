"""Left-to-right stack search (Koehn 2004)."""
