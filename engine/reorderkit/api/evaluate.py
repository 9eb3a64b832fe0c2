"""Scoring translations."""

import collections
import itertools
import unicodedata

import attrs
import regex

from reorderkit import defaults
from reorderkit.api import inputs
from reorderkit.api.checking import checked
from reorderkit.corpus.pairs import read_parallel
from reorderkit.corpus.scripts import looks_raw
from reorderkit.corpus.verses import NO_REFERENCE, chosen_references, reference_choices
from reorderkit.evaluation.metrics import Scores, score_systems
from reorderkit.evaluation.standard import ter_signature, usual_tokenizer
from reorderkit.keywords import Sentences, Texts
from reorderkit.runtime.progress import log
from reorderkit_core import ReorderkitError

_INVISIBLE = regex.compile(r"\p{Cf}")


@attrs.frozen
class Evaluation(Scores):
    against: Scores | None
    """The other output's scores, if one was given."""
    ter_signature: str = attrs.field(default="", kw_only=True)
    sentences: int = attrs.field(default=0, kw_only=True)
    """How many were scored."""
    untranslated: int = attrs.field(default=0, kw_only=True)
    """How many were left out, because they have no reference."""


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
    """Score the translations in `hypothesis` against one or more references.

    `against` holds another system's translations, and the differences between the two systems are
    then tested for significance. `runs` and `against_runs` hold the two systems' translations from
    independent repeats of tuning, with other seeds.

    Tuning on other dev sentences would change each score a little, and repeats on the same dev
    cannot show by how much. The tests always assume a standard deviation of `tuning_noise` BLEU
    points for that.

    `tokenize` names one of sacreBLEU's tokenisers. By default, raw text gets the usual tokeniser
    for its script, and tokenised text is scored as it is.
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
    given, texts = len(texts[0]), _with_references(texts[: len(outputs)], texts[len(outputs) :])
    systems = list(filter(None, [texts[: len(others)], texts[len(others) : len(outputs)]]))
    wanted = texts[len(outputs) :]
    _warn_of_invisible_marks(texts[: len(outputs)], wanted)
    tokenizer = tokenize or _tokenizer_for([*wanted, *texts[: len(outputs)]])
    *other, scores = score_systems(systems, wanted, seed, tuning_noise, tokenizer)
    return Evaluation(
        **attrs.asdict(scores, recurse=False),
        against=other[0] if other else None,
        ter_signature=ter_signature(len(wanted), tokenizer),
        sentences=len(wanted[0]),
        untranslated=given - len(wanted[0]),
    )


def _with_references(outputs: list[list[str]], references: list[list[str]]) -> list[list[str]]:
    """The outputs and then the references, without the sentences that have no reference."""
    choices = reference_choices(list(map("".join, zip(*outputs, strict=True))), references)
    is_kept = choices[0] != NO_REFERENCE
    if not is_kept.any():
        raise ReorderkitError("every reference is empty, so there is nothing to score against.")
    if not is_kept.all():
        log.warning(
            f"left out {(~is_kept).sum():,} of {len(is_kept):,} sentences whose reference is empty "
            f"or a placeholder, first at line {is_kept.argmin() + 1}."
        )
    texts = *outputs, *chosen_references(references, choices)
    return [list(itertools.compress(lines, is_kept)) for lines in texts]


def _warn_of_invisible_marks(outputs: list[list[str]], references: list[list[str]]) -> None:
    """They count as characters, as in sacreBLEU, whose figures these must stay."""

    def marks_of(texts: list[list[str]]) -> collections.Counter[str]:
        lines = itertools.chain.from_iterable(texts)
        return collections.Counter(mark for line in lines for mark in _INVISIBLE.findall(line))

    ours, theirs = marks_of(outputs), marks_of(references)
    for mark in sorted(ours.keys() | theirs.keys()):
        found, wanted = ours[mark] / len(outputs), theirs[mark] / len(references)
        if max(found, wanted) > 10 * min(found, wanted) + len(outputs[0]) / 20:
            sides = ("the output", "the references")[:: 1 if found > wanted else -1]
            log.warning(
                f"the invisible U+{ord(mark):04X} ({unicodedata.name(mark, 'a format').lower()}) "
                f"is common in {sides[0]} and not in {sides[1]}. It counts as a character, which "
                "lowers the scores of text that looks the same."
            )


def _tokenizer_for(texts: list[list[str]]) -> str:
    raw = next(filter(looks_raw, texts), None)
    return "none" if raw is None else usual_tokenizer(raw)
