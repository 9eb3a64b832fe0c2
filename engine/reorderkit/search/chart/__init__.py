"""CKY search with cube pruning (Wu 1996; Chiang 2007)."""
