"""Short names for specs, by how they differ. It reads their text alone, and loads no plugin."""

import re
from collections.abc import Sequence

MINUS = "−"
_SEARCH = re.compile(r"^(stack|chart)/")
_SETTINGS = re.compile(r"@(?=[\w-]+(?:[=,]|$))")

Parts = dict[str, str | None]
"""A spec's plugins, options and settings, such as `osm`: None, `osm:order`: "5", `@beam`: "50"."""


def split_spec(spec: str) -> tuple[list[str], str]:
    """The spec's plugins with their options, and the text of its settings from the @ on."""
    body, *settings = _SETTINGS.split(_SEARCH.sub("", spec.strip()), 1)
    return body.split("+"), "".join(f"@{text}" for text in settings)


def parts_of(spec: str) -> Parts:
    plugins, settings = split_spec(spec)
    parts: Parts = {}
    for name, _, options in (plugin.partition(":") for plugin in plugins):
        parts |= {name: None, **_values(f"{name}:", options)}
    return parts | {key.replace("_", "-"): v for key, v in _values("@", settings[1:]).items()}


def short_names(specs: Sequence[str], searches: Sequence[str]) -> list[str]:
    """Name each spec by how it differs from the first, such as `+osm` or `beam=50`."""
    parts = list(map(parts_of, specs))
    varied = {key for row in parts for key in row if len({p[key] for p in parts if key in p}) > 1}
    fixed = [{key: value for key, value in row.items() if key not in varied} for row in parts]
    names = []
    for spec, search, row, rest in zip(specs, searches, parts, fixed, strict=True):
        words = _differences(rest, fixed[0], row)
        if spec == specs[0] and any(other != rest for other in fixed):
            words = ["+".join(key for key, value in rest.items() if value is None)]
        words += [_setting(key, row[key]) for key in row if key in varied]
        if search != searches[0] and any(map(_SEARCH.match, (spec, specs[0]))):
            words.append(search)
        is_akin = any(value is None and key in parts[0] for key, value in row.items())
        is_whole = spec == specs[0] and not varied & row.keys()
        names.append(spec if is_whole or not is_akin or not words else " ".join(words))
    specs_of = {name: {s for s, n in zip(specs, names, strict=True) if n == name} for name in names}
    return [
        name if len(specs_of[name]) == 1 else spec for spec, name in zip(specs, names, strict=True)
    ]


def _differences(fixed: Parts, first: Parts, row: Parts) -> list[str]:
    words = [
        f"+{key}" if value is None else _setting(key, value)
        for key, value in fixed.items()
        if key not in first
    ]
    for key, value in first.items():
        if key not in row and (value is None or key[0] == "@" or key.partition(":")[0] in row):
            words.append(MINUS + label_of(key))
    return words


def listed(names: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def label_of(key: str) -> str:
    return re.sub(r".*[:@]", "", key)


def _setting(key: str, value: str | None) -> str:
    return f"{label_of(key)}={value}"


def _values(prefix: str, text: str) -> Parts:
    """Parse `a=1,2,b=3`. An item without = continues the list before it."""
    items = (item.partition("=") for item in re.split(r",(?=[\w-]+=)", text) if item)
    return {prefix + key: value or "true" for key, _, value in items}
