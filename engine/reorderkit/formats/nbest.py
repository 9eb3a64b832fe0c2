"""Moses' n-best format: `number ||| translation ||| features ||| score`."""

from reorderkit.formats.escapes import escape
from reorderkit.model.model import grouped
from reorderkit.search.decoder import Translation


def nbest_line(number: int, translation: Translation) -> str:
    """Words stand as they are, except one that would be taken for the separator."""
    words = (escape(word) if "|||" in word else word for word in translation.text.split(" "))
    features = (
        f"{group}= {' '.join(f'{value + 0.0:.6g}' for value in values)}"
        for group, values in grouped(translation.features).items()
    )
    return f"{number} ||| {' '.join(words)} ||| {' '.join(features)} ||| {translation.score:.4f}"
