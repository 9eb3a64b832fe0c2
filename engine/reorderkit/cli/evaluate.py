"""`reorderkit evaluate`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import reorderkit
from reorderkit import defaults
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress


@flags.with_flags("encoding", "seed")
def evaluate(
    hypothesis: Annotated[Path, Argument(help="The translations to score, one on each line.")],
    references: Annotated[
        list[Path], Argument(help="One or more files of references, line by line.")
    ],
    against: Annotated[
        Path | None,
        Option(
            metavar="OTHER",
            help="Another system's translations, to test the differences from.",
        ),
    ] = None,
    run: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="The translations after another run of tuning. Repeatable."),
    ] = None,
    against_run: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="The --against translations after another run of tuning. Repeatable.",
        ),
    ] = None,
    tuning_noise: Annotated[
        float,
        Option(
            metavar="X",
            help="The standard deviation of BLEU that is assumed to come from the choice of dev "
            "sentences.",
        ),
    ] = defaults.TUNING_NOISE,
    tokenize: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The sacreBLEU tokeniser to use, such as 13a, intl, zh, char or none.  "
            "[default: chosen from the text]",
        ),
    ] = None,
    json: flags.Json = False,
    quiet: flags.Quiet = False,
    **settings: Any,
) -> None:
    """Score translations: BLEU, chrF, chrF++, TER, RIBES, NIST, WER and PER."""
    import attrs

    from reorderkit.evaluation.metrics import figure
    from reorderkit.evaluation.significance import FEW_SENTENCES
    from reorderkit.experiment.tables import (
        interval,
        p_value,
        signed_interval,
    )

    settings |= {"runs": run or (), "against_runs": against_run or (), "tuning_noise": tuning_noise}
    with progress.show_progress(quiet), progress.task("Scoring"):
        evaluation = reorderkit.evaluate(
            hypothesis, references, against=against, tokenize=tokenize, **settings
        )
    if json:
        print_json(attrs.asdict(evaluation))
        return
    scored = [evaluation, evaluation.against] if evaluation.against else [evaluation]
    rows = [["BLEU", *(f"{one.bleu:.2f}" for one in scored)]]
    rows.append(["  95% interval", *(interval(one.bleu_interval) for one in scored)])
    for name in ("chrF", "chrF++", "TER", "RIBES", "NIST", "WER", "PER"):
        rows.append([name, *(f"{figure(one, name.lower()):.2f}" for one in scored)])
    print_table(["", *(str(path) for path in (hypothesis, against) if path)], rows)
    print(f"\nTuning is taken to add a noise of {tuning_noise:g} BLEU (--tuning-noise).")
    if run or against_run:
        print("Intervals and p are of the mean over the runs, and count their spread too.")
    if evaluation.gain_interval:
        bounds = signed_interval(evaluation.gain_interval)
        p = p_value(evaluation.p_value)
        print(f"BLEU differs by {evaluation.gain:+z.2f} ({bounds}), p = {p}, two-sided.")
        for metric in ("chrf", "chrf++"):
            gain, ends, p_of_gain = (
                figure(evaluation, metric, name) for name in ("gain", "gain_interval", "p_value")
            )
            shown = f"{gain:+z.2f} ({signed_interval(ends)}), p = {p_value(p_of_gain)}"
            print(f"{defaults.METRICS[metric]} differs by {shown}.")
        theirs = p_value(evaluation.paired_bootstrap_p)
        print(f"For BLEU, sacreBLEU's paired bootstrap gives {theirs}.")
    if evaluation.sentences < FEW_SENTENCES:
        print(
            f"{evaluation.sentences} sentences are too few for intervals and tests to be trusted."
        )
    print(f"\nsignature: {evaluation.signature}\nof TER:    {evaluation.ter_signature}")
