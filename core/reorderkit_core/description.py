"""What a plugin says about itself."""

from typing import TYPE_CHECKING, Literal

import attrs

if TYPE_CHECKING:
    from reorderkit_core.examples import Estimator

Search = Literal["stack", "chart"]


@attrs.frozen(kw_only=True)
class Description:
    name: str
    """The name in system specs, and of the entry point."""
    summary: str
    """One line."""
    paper: str = ""
    searches: tuple[Search, ...] = ("stack", "chart")
    needs: tuple[str, ...] = ()
    """Inputs beyond the aligned text."""
    builds_on: tuple[str, ...] = ()
    """Plugins, written as in a spec, that are trained for this one but do not decode.

    Their models reach this plugin's `integrate` under the keys `PLUGIN.KIND`.
    """
    estimators: "tuple[type[Estimator], ...]" = ()
    """The plugin's own estimator classes. A stored model can name no other class."""
