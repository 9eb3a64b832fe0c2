"""What an ablation found, and `results.json`."""

from collections.abc import Sequence
from pathlib import Path

import attrs

from reorderkit import files
from reorderkit.corpus.statistics import Statistics
from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.metrics import Scores
from reorderkit.experiment.signature import Signature
from reorderkit.experiment.trial import COUNTS, FIGURES, LINKS, MODEL, OUTPUT, Trial
from reorderkit.experiment.verdict import verdict
from reorderkit.model.arrays import load_array
from reorderkit.search.rule_use import RuleUse


@attrs.frozen
class SystemResult(Scores):
    """Of the first run of tuning, except for `runs`."""

    system: str
    dev_bleu: float
    tuning: list[float]
    """BLEU on dev with the starting weights, and after each round."""
    runs: list[float]
    """BLEU on test after each run of tuning."""
    sentences_per_second: float
    """On the test set, with the run's number of threads."""
    rule_use: RuleUse | None
    """For the chart search."""
    model: str
    output: str
    links: str
    """These three are paths relative to the experiment folder."""


@attrs.frozen
class Results:
    folder: Path
    systems: list[SystemResult]
    """In the order given. The p-values are against the first."""
    verdict: str
    corpus: Statistics
    signature: Signature

    def save(self) -> None:
        own = attrs.asdict(self, filter=lambda field, _: field.name != "folder")
        own["systems"] = [{"system": row["system"]} | row for row in own["systems"]]
        files.write_json(self.folder / "results.json", own)


def collect_results(
    folder: Path,
    specs: Sequence[str],
    trials: Sequence[Trial],
    runs: int,
    corpus: Statistics,
    signature: Signature,
) -> Results:
    resampled = [
        [
            ResampledBleu.of(load_array(trial.tested(run) / COUNTS), signature.seed)
            for run in range(runs)
        ]
        for trial in trials
    ]
    rows: list[SystemResult] = []
    for spec, trial, own in zip(specs, trials, resampled, strict=True):
        figures = files.read_json(trial.tested(0) / FIGURES)
        paths = trial.tuned(0) / MODEL, trial.tested(0) / OUTPUT, trial.tested(0) / LINKS
        model, output, links = (path.relative_to(folder.resolve()).as_posix() for path in paths)
        row = SystemResult(
            bleu=own[0].score,
            bleu_interval=own[0].interval,
            p_value=own[0].p_value(resampled[0][0]) if rows else None,
            **figures["metrics"],
            signature=signature.bleu,
            system=spec,
            dev_bleu=max(figures["tuning"]),
            tuning=figures["tuning"],
            runs=[run.score for run in own],
            sentences_per_second=figures["sentences_per_second"],
            rule_use=figures["rule_use"] and RuleUse(**figures["rule_use"]),
            model=model,
            output=output,
            links=links,
        )
        rows.append(row)
    return Results(folder, rows, verdict(specs, resampled), corpus, signature)
