"""Moses' n-best format: `number ||| translation ||| features ||| score`."""

import functools

from reorderkit.formats.escapes import escape
from reorderkit.model.model import grouped
from reorderkit.search.derivations import KBest


def nbest_lines(number: int, best: KBest) -> str:
    """Words stand as they are, except one that would be taken for the separator."""
    layout, texts = _layout(tuple(best.feature_names)), best.texts()
    if "|||" in "".join(texts):
        texts = [
            " ".join(escape(w) if "|||" in w else w for w in text.split(" ")) for text in texts
        ]
    rows = zip(texts, (best.features + 0.0).tolist(), best.scores.tolist(), strict=True)
    return "\n".join([layout % (number, text, *row, score) for text, row, score in rows])


@functools.cache
def _layout(names: tuple[str, ...]) -> str:
    groups = grouped(dict.fromkeys(names, 0.0)).items()
    features = " ".join(f"{group.replace('%', '%%')}={' %.6g' * len(own)}" for group, own in groups)
    return f"%d ||| %s ||| {features} ||| %.4f"
