"""Pages and tables for people: an ablation's report, and the explanation of one sentence."""
