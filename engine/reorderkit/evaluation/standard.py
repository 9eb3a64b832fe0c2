"""sacreBLEU's tokenisers, by which scores of raw text compare with published ones."""

import functools
from collections.abc import Callable, Sequence
from importlib.metadata import version

from sacrebleu.metrics.bleu import BLEU

from reorderkit.corpus.scripts import has_signs_between_words, language_of, looks_unsegmented
from reorderkit.systems.suggestions import suggestion
from reorderkit_core import ReorderkitError


def metric_for(tokenizer: str, references: int = 1) -> BLEU:
    if tokenizer not in BLEU.TOKENIZERS:
        remedy = suggestion(tokenizer, BLEU.TOKENIZERS)
        raise ReorderkitError(f"sacreBLEU has no tokeniser '{tokenizer}'. {remedy}")
    try:
        return BLEU(tokenize=tokenizer, force=True, references=[["a"]] * references)
    except (RuntimeError, ImportError, OSError) as error:
        cause = " ".join(str(error).split())
        raise ReorderkitError(f"sacreBLEU's tokeniser '{tokenizer}' cannot run: {cause}") from error


def usual_tokenizer(lines: Sequence[str]) -> str:
    """For raw text like this. It needs no extra, so it is the same on every machine."""
    if (language := language_of(lines, None)) in ("zh", "ja"):
        return "zh" if language == "zh" else "char"
    if has_signs_between_words(lines):
        return "intl"
    return "char" if looks_unsegmented(lines) else "13a"


def tokenized_for(tokenizer: str, lines: Sequence[str]) -> list[str]:
    cut = _tokenizer(tokenizer)
    return [cut(line.rstrip()) for line in lines]


@functools.cache
def _tokenizer(name: str) -> Callable[[str], str]:
    cut: Callable[[str], str] = metric_for(name).tokenizer
    return cut


def ter_signature(references: int, tokenizer: str = "none") -> str:
    """In sacreBLEU's form. Its own TER ignores case unless told otherwise, and ours does not."""
    cut = "" if tokenizer == "none" else f"|pretok:{tokenizer}"
    settings = "case:mixed|tok:tercom|norm:no|punct:yes|asian:no"
    return f"nrefs:{references}|{settings}|version:{version('sacrebleu')}{cut}"
