"""Working with templates."""

from collections.abc import Collection

from reorderkit_core.contract.description import Need
from reorderkit_core.contract.layers import WordLayer
from reorderkit_core.contract.slots import Template


def needs_of(layers: Collection[WordLayer]) -> tuple[Need, ...]:
    """Return the needs of a plugin that reads these layers in both the source and the target.

    The layer "tag" needs "trees" for the source's tags. It also needs "classes", because the target
    has no tags and its word classes are read instead.
    """
    if "tag" in layers:
        return ("classes", "trees")
    return ("classes",) if "class" in layers else ()


def template_name(template: Template) -> str:
    return " & ".join(map(str, template)) or "constant"
