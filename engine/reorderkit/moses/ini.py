"""The syntax of `moses.ini`: sections, feature lines and weights."""

import collections
import math
import os
import re
from pathlib import Path

import attrs

from reorderkit.corpus.lines import stream_lines
from reorderkit_core import ReorderkitError


@attrs.frozen
class Line:
    file: Path
    number: int
    text: str

    def fault(self, cause: str) -> ReorderkitError:
        return ReorderkitError(f"{self.file}, line {self.number}: {cause}")

    def as_number(self, text: str | None = None) -> float:
        text = self.text if text is None else text
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not abs(value) <= 1e9:
            raise self.fault(f"expected a number, not '{text}'.")
        return value


@attrs.frozen
class Feature:
    line: Line
    kind: str
    name: str
    arguments: dict[str, str]
    weights: list[float]

    def argument(self, key: str) -> str:
        if key not in self.arguments:
            raise self.line.fault(f"{self.kind} needs {key}=.")
        return self.arguments[key]

    def require_weights(self, count: int) -> list[float]:
        if len(self.weights) != count:
            raise self.line.fault(
                f"{self.name} needs {count} weights under [weight], and has {len(self.weights)}."
            )
        return self.weights

    @property
    def path(self) -> Path:
        """Relative to the configuration, or else to the current folder. `.gz` may be left off."""
        given = self.argument("path")
        for folder in (self.line.file.parent, Path()):
            for path in (folder / given, folder / f"{given}.gz"):
                if os.path.isfile(path):
                    return path
        raise self.line.fault(f"{given}: no such file. Check the path.")


@attrs.frozen
class Configuration:
    sections: dict[str, list[Line]]
    features: list[Feature]

    def number(self, section: str, default: float) -> float:
        lines = self.sections.get(section)
        return lines[0].as_number() if lines else default


def read_configuration(path: Path) -> Configuration:
    sections: dict[str, list[Line]] = {}
    current = None
    for number, text in enumerate(stream_lines(path), 1):
        line = Line(path, number, re.sub(r"(^|\s)#.*", "", text).strip())
        if heading := re.fullmatch(r"\[(.+)\]", line.text):
            current = sections.setdefault(heading[1], [])
        elif line.text and current is None:
            raise line.fault("this is not a moses.ini. Name one, or a model folder.")
        elif line.text and current is not None:
            current.append(line)
    if "feature" not in sections:
        raise ReorderkitError(
            f"{path} has no [feature] section. It needs Moses 2's format or later."
        )
    weights = {}
    for line in sections.pop("weight", []):
        name, _, values = line.text.partition("=")
        weights[name.strip()] = [line.as_number(value) for value in values.split()]
    seen: collections.Counter[str] = collections.Counter()
    features = []
    for line in sections.pop("feature"):
        kind, *settings = line.text.split()
        arguments = {key: value for key, _, value in (pair.partition("=") for pair in settings)}
        name = arguments.get("name", f"{kind}{seen[kind]}")
        seen[kind] += "name" not in arguments
        features.append(Feature(line, kind, name, arguments, weights.get(name, [])))
    return Configuration(sections, features)
