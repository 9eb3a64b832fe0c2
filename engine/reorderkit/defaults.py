"""Defaults that the command line shows. This is the only place in the engine that names a plugin.

It imports nothing, so that `--help` is instant.
"""

SYSTEM = "distortion+lexicalized_msd"
DEMO_SYSTEMS = ("distortion", "monotone", SYSTEM)
COMPARED_SYSTEMS = (
    "distortion",
    SYSTEM,
    "distortion+hierarchical",
    "distortion+zens_ney",
    "mebtg",
    "hpb_ext",
)
"""For `ablate`: the baseline first."""

PHRASE_LENGTH = 7
LM_ORDER = 4
WORD_CLASSES = 50
MAX_TRAINING_LENGTH = 100

BEAM = 100
"""Where the curves of docs/performance.md level off."""
CELL_SIZE = 40
"""The beam of a chart without rules, as in Xiong, Liu and Lin 2006."""
POPS_PER_ITEM = 5
SPAN_LIMIT = 20
THRESHOLD = 1e-5
DISTORTION_LIMIT = 6
TABLE_LIMIT = 20
MAX_INPUT_WORDS = 1000

OPTIMIZER = "mira"
TUNING_ROUNDS = 10
TUNING_NBEST = 100
PREORDER_NBEST = 100

DEMO_FOLDER = "reorderkit-demo"
