"""Scoring translations."""

import attrs

from reorderkit import defaults
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.corpus.pairs import read_parallel
from reorderkit.corpus.scripts import looks_unsegmented, looks_unsplit
from reorderkit.evaluation.metrics import Scores, score_systems
from reorderkit.evaluation.standard import ter_signature, usual_tokenizer
from reorderkit.keywords import Sentences, Texts
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError


@attrs.frozen
class Evaluation(Scores):
    against: Scores | None
    """The other output's scores, if one was given."""
    ter_signature: str = attrs.field(default="", kw_only=True)


@checked
def evaluate(
    hypothesis: Sentences,
    references: Texts,
    *,
    against: Sentences | None = None,
    runs: Texts = (),
    against_runs: Texts = (),
    tuning_noise: float = defaults.TUNING_NOISE,
    encoding: str | None = None,
    seed: int = 0,
    tokenize: str | None = None,
) -> Evaluation:
    """Score translations, and test whether their BLEU differs from that of others.

    `runs` and `against_runs` are the two systems' outputs after further runs of tuning. Files
    cannot show what the choice of tuning sentences does, so that is taken to be `tuning_noise`, a
    standard deviation in BLEU. `tokenize` names a tokeniser of sacreBLEU's. Without one, the
    tokens are taken as given, unless the text has no spaces between its words.
    """
    if not 0 <= tuning_noise <= 100:
        raise ReorderkitError(f"--tuning-noise must be from 0 to 100, not {tuning_noise}.")
    output, others = (
        inputs.sentences(hypothesis, "the hypothesis"),
        inputs.texts(against_runs, "run"),
    )
    if against is None and others:
        raise ReorderkitError("--against-run gives further runs. Give the first with --against.")
    others = [] if against is None else [inputs.sentences(against, "the other output"), *others]
    outputs = [*others, output, *inputs.texts(runs, "run")]
    texts = read_parallel(
        [*outputs, *inputs.texts(references, "the references")], encoding, outputs=len(outputs)
    )
    if len(texts) == len(outputs):
        raise ReorderkitError(f"{output} needs at least one file of reference translations.")
    if not texts[0]:
        raise ReorderkitError(f"{output} is empty. Give one sentence a line.")
    systems = list(filter(None, [texts[: len(others)], texts[len(others) : len(outputs)]]))
    wanted = texts[len(outputs) :]
    tokenizer = tokenize or _tokenizer_for(texts)
    *other, scores = score_systems(systems, wanted, seed, tuning_noise, tokenizer)
    return Evaluation(
        **attrs.asdict(scores, recurse=False),
        against=other[0] if other else None,
        ter_signature=ter_signature(len(wanted), tokenizer),
    )


def _tokenizer_for(texts: list[list[str]]) -> str:
    for lines in filter(looks_unsegmented, texts):
        name = usual_tokenizer(lines)
        log.warning(
            f"the text has no spaces between words, so it is scored with --tokenize {name}."
        )
        return name
    if any(map(looks_unsplit, texts)):
        log.warning("the text looks raw, and is cut at spaces alone. Others use --tokenize 13a.")
    return "none"
