"""The commands about plugins: `plugins` and `new-plugin`."""

from typing import Annotated

from typer import Argument, Exit, Option

import reorderkit
from reorderkit.cli import flags
from reorderkit.cli.printing import print_json, print_table
from reorderkit.runtime import progress


def plugins(
    name: Annotated[str | None, Argument(help="Show this plugin's options.")] = None,
    check: Annotated[
        bool,
        Option(
            "--check", help="Test that the plugin keeps the hooks' contract. NAME may be a spec."
        ),
    ] = False,
    json: flags.Json = False,
) -> None:
    """List the installed reordering models, or check one."""
    import attrs

    if check:
        _check([name] if name else [one.name for one in reorderkit.plugins()], json)
        return
    found = reorderkit.plugins(name)
    if name is not None and found[0].error:
        raise reorderkit.ReorderkitError(found[0].error)
    if json:
        described = [attrs.asdict(plugin) for plugin in found]
        print_json({"plugins": described} if name is None else described[0])
    elif name is None:
        rows = [(p.name, ", ".join(p.searches), p.error or p.summary, p.paper) for p in found]
        print_table(("plugin", "search", "summary", "paper"), rows, labels=4)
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


def _check(specs: list[str], json: bool) -> None:
    import attrs

    from reorderkit.testing import check_plugin

    with progress.show_progress(bars=False):
        checks = [check for spec in specs for check in check_plugin(spec)]
    if json:
        print_json({"checks": list(map(attrs.asdict, checks))})
    for one in () if json else checks:
        print(f"{'FAILED' if one.fault else 'ok    '} {one.system}: {one.name}")
        if one.fault:
            print(f"         {one.fault}")
    if any(one.fault for one in checks):
        raise Exit(1)
