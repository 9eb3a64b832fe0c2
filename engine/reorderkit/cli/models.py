"""The commands for one model: `train`, `tune`, `translate` and `export`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import reorderkit
from reorderkit import defaults, progress
from reorderkit.cli import flags


def train(
    source: Annotated[Path, Argument(help="Tokenised text, one sentence a line.")],
    target: Annotated[Path, Argument(help="Its translation, line by line.")],
    out: Annotated[Path, Option(metavar="MODEL", help="The model folder to write.")],
    system: Annotated[str, Option(metavar="SPEC", help="The reordering.")] = defaults.SYSTEM,
    alignment: Annotated[
        Path | None, Option(metavar="FILE", help="Links such as 0-0 1-2, instead of aligning.")
    ] = None,
    lm: flags.Lm = None,
    lm_text: flags.LmText = None,
    lm_order: flags.LmOrder = defaults.LM_ORDER,
    phrase_length: flags.PhraseLength = defaults.PHRASE_LENGTH,
    phrase_ratio: flags.PhraseRatio = None,
    max_length: flags.MaxLength = defaults.MAX_TRAINING_LENGTH,
    distortion_limit: flags.DistortionLimit = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Train a translation system on two text files."""
    with progress.show_progress(quiet):
        reorderkit.train(
            source,
            target,
            out,
            system=system,
            alignment=alignment,
            lm=lm or (),
            lm_text=lm_text or (),
            lm_order=lm_order,
            phrase_length=phrase_length,
            phrase_ratio=phrase_ratio,
            max_length=max_length,
            distortion_limit=distortion_limit,
            encoding=encoding,
            jobs=jobs,
            seed=seed,
        )
        progress.log.info(f"Wrote {out}, with untuned weights. Next: reorderkit tune")


def tune(
    model: Annotated[Path, Argument(help="A model folder. Its weights are replaced.")],
    source: Annotated[Path, Argument(help="Sentences that were not trained on.")],
    references: Annotated[list[Path], Argument(help="One or more translations of them.")],
    optimizer: flags.Optimizer = defaults.OPTIMIZER,
    rounds: flags.Rounds = defaults.TUNING_ROUNDS,
    nbest: Annotated[
        int, Option(metavar="N", help="Translations of a sentence in each round.")
    ] = defaults.TUNING_NBEST,
    beam: flags.Beam = None,
    threshold: flags.Threshold = None,
    distortion_limit: flags.DistortionLimit = None,
    table_limit: flags.TableLimit = None,
    drop_unknown: flags.DropUnknown = None,
    max_words: flags.MaxWords = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    seed: flags.Seed = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Tune a model's weights for BLEU. Search flags are stored with them."""
    with progress.show_progress(quiet):
        tuning = reorderkit.tune(
            model,
            source,
            references,
            optimizer=optimizer,
            rounds=rounds,
            nbest=nbest,
            beam=beam,
            threshold=threshold,
            distortion_limit=distortion_limit,
            table_limit=table_limit,
            drop_unknown=drop_unknown,
            max_words=max_words,
            encoding=encoding,
            jobs=jobs,
            seed=seed,
        )
    print(f"BLEU on {source}: {tuning.history[0]:.2f} before, {tuning.bleu:.2f} after")


def translate(
    model: Annotated[Path, Argument(help="A model folder or a moses.ini.")],
    input: Annotated[Path | None, Argument(help="[default: standard input]")] = None,
    nbest: Annotated[
        int | None, Option(metavar="N", help="Write the N best, in Moses' n-best format.")
    ] = None,
    distinct: Annotated[bool, Option("--distinct", help="No translation twice in a list.")] = False,
    beam: flags.Beam = None,
    threshold: flags.Threshold = None,
    distortion_limit: flags.DistortionLimit = None,
    table_limit: flags.TableLimit = None,
    drop_unknown: flags.DropUnknown = None,
    max_words: flags.MaxWords = None,
    encoding: flags.Encoding = None,
    jobs: flags.Jobs = None,
    seed: Annotated[int, Option(metavar="N", help="No effect: the search is not random.")] = 0,
    quiet: flags.Quiet = False,
) -> None:
    """Translate tokenised text, one line for each line."""
    from reorderkit.api.using import decode
    from reorderkit.corpus.lines import read_lines, require_files, stream_lines
    from reorderkit.formats.nbest import nbest_line

    path = None if input == Path("-") else input
    require_files([path] if path else [])
    whole = read_lines(path, encoding) if path and path.is_file() else None
    # A bar would get in the way of translations, or of typing, on the same terminal.
    with progress.show_progress(quiet, bars=not sys.stdout.isatty()):
        results = decode(
            model,
            stream_lines(path, encoding) if whole is None else whole,
            1 if nbest is None else nbest,
            distinct,
            jobs,
            beam=beam,
            threshold=threshold,
            distortion_limit=distortion_limit,
            table_limit=table_limit,
            drop_unknown=drop_unknown,
            max_words=max_words,
        )
        with progress.task("Translating", None if whole is None else len(whole)) as advance:
            for number, best in enumerate(results):
                if nbest is None:
                    print(best.text(), flush=True)
                else:
                    lines = (nbest_line(number, one) for one in best.translations())
                    print("\n".join(lines), flush=True)
                advance()


def export(
    model: Annotated[Path, Argument(help="A model folder.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    quiet: flags.Quiet = False,
) -> None:
    """Write a model as a Moses system: moses.ini and its tables."""
    with progress.show_progress(quiet):
        reorderkit.export(model, out)
        progress.log.info(f"Wrote {out / 'moses.ini'} and its tables.")
