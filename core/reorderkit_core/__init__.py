"""Everything that a reordering plugin needs, and the only package that one imports."""

from reorderkit_core.compiled import inlined, kernel
from reorderkit_core.data import Array, Batch, Bitext, Blocks, Ragged, Sentence, Text, Vocabulary
from reorderkit_core.description import Description, Search
from reorderkit_core.errors import PluginError, ReorderkitError
from reorderkit_core.examples import Estimator, Events, Examples, Fitted
from reorderkit_core.hookspecs import hookimpl
from reorderkit_core.options import at_least, between, option
from reorderkit_core.orientations import SCHEMES, Direction, Scheme, orientations_among
from reorderkit_core.relative_frequency import RelativeFrequency
from reorderkit_core.scorers import JumpTable, OrientationTable, Scorer
from reorderkit_core.templates import Slot, Template

__all__ = [
    "SCHEMES",
    "Array",
    "Batch",
    "Bitext",
    "Blocks",
    "Description",
    "Direction",
    "Estimator",
    "Events",
    "Examples",
    "Fitted",
    "JumpTable",
    "OrientationTable",
    "PluginError",
    "Ragged",
    "RelativeFrequency",
    "ReorderkitError",
    "Scheme",
    "Scorer",
    "Search",
    "Sentence",
    "Slot",
    "Template",
    "Text",
    "Vocabulary",
    "at_least",
    "between",
    "hookimpl",
    "inlined",
    "kernel",
    "option",
    "orientations_among",
]
