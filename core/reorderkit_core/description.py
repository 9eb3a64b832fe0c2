"""What a plugin says about itself."""

from typing import TYPE_CHECKING, Literal, get_args

import attrs

if TYPE_CHECKING:
    from reorderkit_core.examples import Estimator

Search = Literal["stack", "chart"]
Need = Literal["classes", "trees"]


@attrs.frozen(kw_only=True)
class Description:
    name: str
    """The name in system specs, and of the entry point."""
    summary: str
    """One line."""
    paper: str = ""
    searches: tuple[Search, ...] = ("stack", "chart")
    needs: tuple[Need, ...] = attrs.field(
        default=(), validator=attrs.validators.deep_iterable(attrs.validators.in_(get_args(Need)))
    )
    """Inputs beyond the aligned text: word "classes" of both sides, source "trees" with tags."""
    builds_on: tuple[str, ...] = ()
    """Plugins, written as in a spec, that are trained for this one but do not decode.

    Their models reach this plugin's `integrate` under the keys `PLUGIN.KIND`.
    """
    estimators: "tuple[type[Estimator], ...]" = ()
    """The plugin's own estimator classes. A stored model can name no other class."""
