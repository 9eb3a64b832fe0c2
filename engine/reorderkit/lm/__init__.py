"""N-gram language models: estimation, and an automaton to query them."""
