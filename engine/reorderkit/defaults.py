"""Defaults that the command line shows. This is the only place in the engine that names a plugin.

It imports nothing, so that `--help` is instant.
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

PHRASE_LENGTH = 7
LM_ORDER = 4
SMOOTHING = "none"
CLASS_LM = 0
WORD_CLASSES = 50
MAX_TRAINING_LENGTH = 100

BEAM = 100
"""Where the curves of docs/performance.md level off."""
CELL_SIZES = ((8, 80), (16, 300), (float("inf"), 40))
"""The chart's beam, if the training sentences have at most so many words on average. The first two
find the best translation of 19 sentences in 20. On longer ones, no beam that a user would wait for
does."""
CELL_THRESHOLD = 0.015
"""A cell's items cover the same words, so their scores compare well, and it can be tight."""
POPS_PER_ITEM = 20
SPAN_LIMIT = 20
THRESHOLD = 1e-5
DISTORTION_LIMIT = 6
TABLE_LIMIT = 20
CANDIDATES = 50
MAX_INPUT_WORDS = 1000
LONGEST_INPUT = 10_000

OPTIMIZER = "xbleu"
TUNING_ROUNDS = 10
FEWEST_PAIRS_TO_TUNE = 300
"""`train` holds out a twentieth of the pairs to tune on. Below this, those are too few to help."""
TUNING_NBEST = 100
ROUGH_BEAMS = {"stack": 20, "chart": 12}
ROUGH_POPS_PER_ITEM = 4
ROUGH_FROM = 5000
"""For the rounds of tuning, on so many words or more. A narrow search then shows the way as well as
a wide one. On fewer, the weights would fit its errors, and little time would be saved."""
PREORDERER = "neural_order"
PREORDER_NBEST = 100
TUNING_NOISE = 0.1
"""For `evaluate`, which cannot measure it. `ablate` finds about this much on 1,000 sentences."""

METRICS = {"bleu": "BLEU", "chrf": "chrF", "chrf++": "chrF++"}
"""Those that a verdict can go by."""
PRECISION = 0.25
"""What a report with undecided pairs suggests."""

DEMO_FOLDER = "reorderkit-demo"
RUNS_FOLDER = "runs"
REPORT_FOLDER = "reorderkit-report"
