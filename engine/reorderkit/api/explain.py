"""Explaining a model, or one of its translations."""

from pathlib import Path
from typing import Unpack, overload

from reorderkit import keywords
from reorderkit.analysis.explanation import Explanation
from reorderkit.analysis.learned import Learned, learned_by
from reorderkit.api.checking import checked
from reorderkit.api.load import AnyModel, load
from reorderkit.api.translate import decode_one
from reorderkit.corpus.lines import tokens
from reorderkit.report.explanation import is_explanation, write_explanation, write_learned
from reorderkit.runtime.files import PathLike, require_file_replaceable
from reorderkit_core import ReorderkitError


@overload
def explain(model: AnyModel, sentence: None = None, out: PathLike | None = None) -> Learned: ...
@overload
def explain(
    model: AnyModel,
    sentence: str,
    out: PathLike | None = None,
    **options: Unpack[keywords.ForTranslate],
) -> Explanation: ...
@checked
def explain(
    model: AnyModel,
    sentence: str | None = None,
    out: PathLike | None = None,
    **options: Unpack[keywords.ForTranslate],
) -> Explanation | Learned:
    """Show each reordering decision in the best translation of a sentence.

    Without a sentence, show what the model has learned. With `out`, the result is also written to
    that file as an HTML page.
    """
    from reorderkit.analysis.decisions import explain_best

    if out is not None:
        require_file_replaceable(Path(out), is_explanation, "a page of `explain`")
    if sentence is None:
        if given := [name for name, setting in options.items() if setting is not None]:
            flag = given[0].replace("_", "-")
            raise ReorderkitError(f"--{flag} is a setting of translating. Add a sentence.")
        learned = learned_by(load(model))
        if out is not None:
            write_learned(learned, Path(out))
        return learned
    if not tokens(sentence):
        raise ReorderkitError("the sentence is empty, so there is nothing to explain.")
    loaded = load(model)
    best = decode_one(loaded, sentence, 1, False, options)
    tables = best.found and loaded.reordering.order_tables(best.found.task.sentence.source)
    explanation = explain_best(best, loaded.weights, tables)
    if out is not None:
        write_explanation(explanation, Path(out))
    return explanation
