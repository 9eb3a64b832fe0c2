"""The systems, metrics and folders that commands choose by default.

This is the only file of the engine that names a plugin. It imports nothing, so that `--help`
is instant.
"""

SYSTEM = "distortion+lexicalized_msd"
PAPERS = {
    "distortion": "distortion",
    "flat": "flat",
    "msd": SYSTEM,
    "graph": "distortion+reordering_graph",
    "zens-ney": "distortion+zens_ney",
    "hierarchical": "distortion+hierarchical",
    "mebtg": "mebtg",
    "hpb": "hpb_ext:glue=serial",
    "ext-hpb": "hpb_ext",
}
"""The models of the five papers and their baselines, by the names of their rows."""
PAPERS_NAME = "papers"
WITH_TREES = {"hierarchical": "distortion+hierarchical:syntax=true"}
"""What a row becomes if the source has parse trees."""
_COMBINED = f"{SYSTEM}+hierarchical:orientations=mslr+osm+neural_order"
SYSTEMS = PAPERS | {
    "msd+neural": f"{SYSTEM}+neural_order",
    "combined": _COMBINED,
    "combined+classes": f"{_COMBINED}@class-lm=7",
    "full": f"{_COMBINED}:words=2000,size=128@class-lm=7",
}
"""Every system that `--system` knows by name."""
COMPARED = (*PAPERS, "msd+neural", "full")
"""The rows of `ablate` without `--system`, the baseline first."""
DEMO = ("distortion", "msd", "graph", "hierarchical", "mebtg", "ext-hpb")
"""The demo's rows, beside `monotone`. The rest would compile a second form of the stack search, or
show nothing new."""
NEXT_STEP = "transformer"
"""What the recommendation suggests adding."""
MOST_SWEPT = 40
"""Rows. Among more, a few always differ by chance."""

TRAINING_MINUTES = {"neural_order": 5, "transformer": 30}
COUNTING_MINUTES, DECODING_MINUTES = 0.5, {"stack": 10, "chart": 30}
"""Of CPU time for a million words, in sentences of ten words. Only for saying what a run costs."""

FEWEST_PAIRS_TO_TUNE = 300
"""`train` holds out a twentieth of the pairs to tune on. Below this, those are too few to help."""
PREORDERER = "neural_order"
PREORDER_NBEST = 100
TUNING_NOISE = 0.1
"""For `evaluate`, which cannot measure it. `ablate` finds about this much on 1,000 sentences."""

METRICS = {"bleu": "BLEU", "chrf": "chrF", "chrf++": "chrF++"}
"""Those that tuning and a verdict can go by."""
WORD_ORDERS = {"chrf": 0, "chrf++": 2}
"""chrF++ counts words and pairs of words beside the characters."""
PRECISION = 0.25
"""What a report with undecided pairs suggests."""

DEMO_FOLDER = "reorderkit-demo"
RUNS_FOLDER = "runs"
REPORT_FOLDER = "reorderkit-report"
