"""Everything that a reordering plugin needs, and the only package that one imports."""

from reorderkit_core.contract.candidates import Candidates, Rescoring
from reorderkit_core.contract.data import (
    Batch,
    Bitext,
    Blocks,
    Merges,
    Search,
    Sentence,
    Text,
    Vocabulary,
)
from reorderkit_core.contract.description import Claim, Description, Need, RuleLimits
from reorderkit_core.contract.errors import PluginError, ReorderkitError
from reorderkit_core.contract.examples import Estimator, Events, Examples, Fitted, Sequences
from reorderkit_core.contract.grammar import Grammar
from reorderkit_core.contract.hookspecs import hookimpl
from reorderkit_core.contract.layers import Layer, WordLayer
from reorderkit_core.contract.schemes import Direction, Scheme
from reorderkit_core.contract.scorers import Fixed, Scorer
from reorderkit_core.contract.slots import Slot, Template
from reorderkit_core.contract.tables import (
    JumpTable,
    MergeTable,
    OptionTable,
    OrientationTable,
    SparseTable,
    Table,
)
from reorderkit_core.numeric.arrays import (
    Array,
    Counts,
    Indices,
    Keys,
    Positions,
    Ragged,
    Scores,
    Words,
)
from reorderkit_core.numeric.hashing import find_keys
from reorderkit_core.numeric.kernels import inlined, kernel, subroutine
from reorderkit_core.toolkit.callbacks import Callback, CoverageCallback, StepCallback, compiled
from reorderkit_core.toolkit.classifiers import MergeClassifier, StepClassifier, TemplateClassifier
from reorderkit_core.toolkit.decisions import merges_among, steps_in
from reorderkit_core.toolkit.kneser_ney import KneserNey, follow
from reorderkit_core.toolkit.lexicalized import Lexicalized
from reorderkit_core.toolkit.links import link_counts, with_likely_links
from reorderkit_core.toolkit.maxent import MaxEnt
from reorderkit_core.toolkit.networks import Muon, has_bfloat16, move_average, torch_threads
from reorderkit_core.toolkit.options import above, at_least, between, option
from reorderkit_core.toolkit.order_tables import OrderTables
from reorderkit_core.toolkit.orientations import SCHEMES, Orientation, orientations_among
from reorderkit_core.toolkit.relative_frequency import RelativeFrequency
from reorderkit_core.toolkit.templates import needs_of
from reorderkit_core.toolkit.trees import Arcs, Subtree, arcs_of, tree_of
from reorderkit_core.toolkit.units import units_in
from reorderkit_core.toolkit.word_pairs import pair_scorers

__all__ = [
    "SCHEMES",
    "Arcs",
    "Array",
    "Batch",
    "Bitext",
    "Blocks",
    "Callback",
    "Candidates",
    "Claim",
    "Counts",
    "CoverageCallback",
    "Description",
    "Direction",
    "Estimator",
    "Events",
    "Examples",
    "Fitted",
    "Fixed",
    "Grammar",
    "Indices",
    "JumpTable",
    "Keys",
    "KneserNey",
    "Layer",
    "Lexicalized",
    "MaxEnt",
    "MergeClassifier",
    "MergeTable",
    "Merges",
    "Muon",
    "Need",
    "OptionTable",
    "OrderTables",
    "Orientation",
    "OrientationTable",
    "PluginError",
    "Positions",
    "Ragged",
    "RelativeFrequency",
    "ReorderkitError",
    "Rescoring",
    "RuleLimits",
    "Scheme",
    "Scorer",
    "Scores",
    "Search",
    "Sentence",
    "Sequences",
    "Slot",
    "SparseTable",
    "StepCallback",
    "StepClassifier",
    "Subtree",
    "Table",
    "Template",
    "TemplateClassifier",
    "Text",
    "Vocabulary",
    "WordLayer",
    "Words",
    "above",
    "arcs_of",
    "at_least",
    "between",
    "compiled",
    "find_keys",
    "follow",
    "has_bfloat16",
    "hookimpl",
    "inlined",
    "kernel",
    "link_counts",
    "merges_among",
    "move_average",
    "needs_of",
    "option",
    "orientations_among",
    "pair_scorers",
    "steps_in",
    "subroutine",
    "torch_threads",
    "tree_of",
    "units_in",
    "with_likely_links",
]
