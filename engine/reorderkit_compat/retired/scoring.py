"""Of `phrases.scoring`: the table spelled out, and not packed."""

from reorderkit.model.table import PhraseLimits, PhraseTable
from reorderkit.runtime.workspace import Workspace
from reorderkit.training.phrases import scoring
from reorderkit.training.phrases.occurrences import Aligned
from reorderkit_core import RuleLimits


def build_table(corpus: Aligned, limits: PhraseLimits | RuleLimits, work: Workspace) -> PhraseTable:
    return scoring.build_table(corpus, limits, work).unpacked()
