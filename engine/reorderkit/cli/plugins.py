"""`reorderkit plugins`."""

from typing import Annotated

from typer import Argument

import reorderkit
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table


def plugins(
    name: Annotated[str | None, Argument(help="Show this plugin's options.")] = None,
    json: flags.Json = False,
) -> None:
    """List the installed reordering models."""
    import attrs

    found = reorderkit.plugins(name)
    if name is not None and found[0].error:
        raise reorderkit.ReorderkitError(found[0].error)
    if json:
        described = [attrs.asdict(plugin) for plugin in found]
        print_json({"plugins": described} if name is None else described[0])
    elif name is None:
        rows = [(one.name, ", ".join(one.searches), one.error or one.summary) for one in found]
        print_table(("plugin", "search", "summary"), rows, labels=3)
        print("\nAlways there: 'none' (free reordering, no model) and 'monotone' (no reordering).")
    else:
        (plugin,) = found
        print(f"{plugin.name}: {plugin.summary}")
        for label, value in (
            ("paper", plugin.paper),
            ("search", ", ".join(plugin.searches)),
            ("needs", ", ".join(plugin.needs)),
            ("builds on", ", ".join(plugin.builds_on)),
        ):
            if value:
                print(f"{label}: {value}")
        for option in plugin.options:
            values = "|".join(option.choices) + (",..." if option.is_list else "")
            print(f"\n  {option.name}={values}  [default: {option.default}]\n      {option.help}")
