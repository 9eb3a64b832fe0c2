"""The systems, metrics and folders that commands choose by default.

This is the only file of the engine that names a plugin. It imports nothing, so that `--help`
is instant.
"""

SYSTEM = "distortion+lexicalized_msd"
DEMO_SYSTEMS = ("distortion", "monotone", SYSTEM)
_COMBINED = f"{SYSTEM}+hierarchical:orientations=mslr+osm+neural_order"
COMPARED_SYSTEMS = (
    "distortion",
    SYSTEM,
    f"{SYSTEM}+neural_order",
    _COMBINED,
    f"{_COMBINED}@class-lm=7",
    f"{_COMBINED}:words=2000,size=128@class-lm=7",
)
"""For `ablate`: the baseline first. docs/results.md has the reasons."""
COMPARED_NAMES = ("distortion", "msd", "msd+neural", "combined", "combined+classes", "full")
NEXT_STEP = "transformer"
"""What the recommendation suggests adding."""
MOST_SWEPT = 40
"""Rows. Among more, a few always differ by chance."""

TRAINING_MINUTES = {"neural_order": 5, "transformer": 30}
COUNTING_MINUTES, DECODING_MINUTES = 0.5, {"stack": 10, "chart": 100}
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
