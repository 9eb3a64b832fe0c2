"""Default systems, cut down to the plugins that can run here."""

from collections.abc import Sequence

from reorderkit.runtime.progress import log
from reorderkit.systems.learners import learners
from reorderkit.systems.specs import parse_system
from reorderkit_core import ReorderkitError


def usable(specs: Sequence[str]) -> list[str]:
    """Default systems, without the plugins that are not installed or are broken."""
    return list(dict.fromkeys(filter(None, usable_each(specs)))) or ["none"]


def usable_each(specs: Sequence[str]) -> list[str]:
    """One that has no plugin left is empty."""
    parted = [
        (body.split("+"), at + settings) for body, at, settings in (s.partition("@") for s in specs)
    ]
    works = {
        part: _is_usable(part)
        for part in dict.fromkeys(p for plugins, _ in parted for p in plugins)
    }
    kept = [("+".join(filter(works.get, parts)), settings) for parts, settings in parted]
    return [body and body + settings for body, settings in kept]


def _is_usable(part: str) -> bool:
    try:
        list(learners(parse_system(part)))
    except ReorderkitError as error:
        cause = str(error).removeprefix(f"system '{part}': ")
        log.warning(f"'{part}' is left out of the default systems: {cause}")
        return False
    return True
