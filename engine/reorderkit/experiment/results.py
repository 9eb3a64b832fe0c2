"""What an ablation found, and `results.json`."""

from pathlib import Path

import attrs

from reorderkit import files
from reorderkit.evaluation.metrics import Scores


@attrs.frozen
class SystemResult(Scores):
    system: str
    dev_bleu: float
    sentences_per_second: float
    """On the test set, with the run's number of threads."""
    model: str
    output: str
    """Both are paths relative to the experiment folder."""


@attrs.frozen
class Results:
    folder: Path
    systems: list[SystemResult]
    """In the order given. The p-values are against the first."""

    def save(self) -> None:
        rows = [{"system": result.system} | attrs.asdict(result) for result in self.systems]
        files.write_json(self.folder / "results.json", {"systems": rows})
