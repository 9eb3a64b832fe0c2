"""An ablation's plots. Each is an SVG file of its own, which the page also shows."""

import collections
import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from reorderkit import defaults
from reorderkit.evaluation.metrics import Interval, figure
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.measures import TITLES
from reorderkit.experiment.naming import label_of, parts_of, short_names
from reorderkit.experiment.results import Results
from reorderkit.experiment.tables import View
from reorderkit.report.axis import Axis
from reorderkit.report.pages import rendered
from reorderkit.report.paper import lined_up

_SIZE = "@train-size"


class Mark(NamedTuple):
    value: float
    colour: int
    interval: Interval | None = None
    is_hollow: bool = False


class Track(NamedTuple):
    """A row of a dot plot."""

    label: str
    marks: Sequence[Mark]
    dashed: float | None = None
    bar: float | None = None


class Series(NamedTuple):
    label: str
    colour: int
    points: Sequence[tuple[float, float]]
    marked: int | None = None
    """The point that bears its number. Without one, all are drawn alike."""
    intervals: Sequence[Interval] = ()
    dashed: Sequence[tuple[float, float]] = ()


def plots_of(results: Results) -> dict[str, str]:
    """By their files' names."""
    plots = {"scores": _scores(results), **_of_tuned(results.systems, results.view)}
    if len(results.systems) > 1:
        plots["gains"] = gains_plot({"": results}, results.metric)
    if results.constructions:
        plots["constructions"] = _constructions(results)
    return plots


def dot_plot(
    title: str,
    tracks: Sequence[Track],
    legend: Sequence[tuple[int, str]] = (),
    axis: Axis | None = None,
) -> str:
    marks = [mark for track in tracks for mark in track.marks]
    values = [n for mark in marks for n in (mark.value, *(mark.interval or ()))]
    axis = axis or Axis.linear(values + [t.dashed for t in tracks if t.dashed is not None])
    width = max(_width(track.label) for track in tracks)
    return rendered("dots.svg", title=title, tracks=tracks, axis=axis, width=width, legend=legend)


def line_plot(
    across: Axis, titles: tuple[str, str], series: Sequence[Series], note: str = ""
) -> str:
    values = [y for line in series for _, y in (*line.points, *line.dashed)]
    up = Axis.linear(values + [n for line in series for ends in line.intervals for n in ends])
    axes, entries = {"across": across, "up": up}, [(line.colour, line.label) for line in series]
    return rendered("lines.svg", titles=titles, series=series, note=note, entries=entries, **axes)


def gains_plot(runs: dict[str, Results], measure: str) -> str:
    """With several runs, each has a colour. With one, each system has."""
    marks, (systems, columns) = collections.defaultdict[int, list[Mark]](list), lined_up(runs)
    for colour, (label, results) in enumerate(runs.items(), 1):
        for place, row in enumerate(columns[label]):
            if row is None or row is results.systems[0]:
                continue
            gain, ends = (figure(row, measure, n) for n in ("gain", "gain_interval"))
            if gain is not None:  # An earlier release may not have measured it.
                marks[place].append(Mark(gain, colour if len(runs) > 1 else place, ends))
    tracks = [Track(systems[place].name, of_row, 0) for place, of_row in marks.items()]
    title = f"gain in {TITLES[measure]} over the baseline, with its 95% interval"
    return dot_plot(title, tracks, list(enumerate(runs, 1)) if len(runs) > 1 else [])


def _scores(results: Results) -> str:
    metric = results.metric
    baseline = figure(results.systems[0], metric)
    tracks = [
        Track(
            row.name, [Mark(figure(row, metric), number, figure(row, metric, "interval"))], baseline
        )
        for number, row in enumerate(results.systems)
    ]
    if ceiling := results.ceiling:
        # With --precision, the oracle has translated only test, so its own score is of other text.
        mark = Mark(figure(results[ceiling.system], metric) + ceiling.gain, 0, is_hollow=True)
        tracks.append(Track("ceiling (an oracle)", [mark], baseline))
    return dot_plot(f"{TITLES[metric]} on test, with its 95% interval", tracks)


def _constructions(results: Results) -> str:
    tracks = [
        Track(
            found.title,
            [Mark(100 * share, number) for number, share in enumerate(found.right)],
            100 - 100 * found.swapped,
            100 * found.swapped,
        )
        for found in results.constructions
    ]
    names = list(enumerate(row.name for row in results.systems))
    return dot_plot("% in the reference's order", tracks, names, Axis.linear([0, 100]))


def _of_tuned(systems: Sequence[SystemResult], view: View) -> dict[str, str]:
    # The first rounds can lie far below the rest, and would flatten the curves.
    floor = min(row.tuning[row.kept_round] for row in systems if row.tuning) - 4
    speeds, curves = [], []
    for number, row in enumerate(systems):
        if row.sentences_per_second is not None:
            point = row.sentences_per_second, figure(row, view.metric)
            speeds.append(Series(row.name, number, [point], 0))
            points = [(round_, max(score, floor)) for round_, score in enumerate(row.tuning)]
            curves.append(Series(row.name, number, points, row.kept_round))
    metrics = dict.fromkeys(row.settings.get("metric", "bleu") for row in systems if row.tuning)
    tuned_for = " or ".join(defaults.METRICS[metric] for metric in metrics)
    rounds = Axis.linear([0, max(len(curve.points) for curve in curves) - 1], 1)
    speed = Axis.logarithmic([series.points[0][0] for series in speeds])
    return {
        "speed": line_plot(
            speed, ("sentences a second of CPU time", f"{view.title} on test"), speeds
        ),
        "tuning": line_plot(
            rounds, ("round (the marked one is kept)", f"{tuned_for} of dev's tokens"), curves
        ),
    }


def sweep_plots(systems: Sequence[SystemResult], view: View) -> dict[str, str]:
    """One for each value that some rows differ in alone, with a line for each set of such rows."""
    rows = [(row, parts_of(row.system)) for row in systems if not row.is_outside]
    plots = {}
    for key in dict.fromkeys(key for _, parts in rows for key, value in parts.items() if value):
        groups = collections.defaultdict[object, dict[str, SystemResult]](dict)
        for row, parts in rows:
            value = str(row.pairs) if key == _SIZE and row.pairs else parts.get(key)
            rest = frozenset(part for part in parts.items() if part[0] != key)
            if value:
                groups[row.settings.get("search"), rest][value] = row
        if lines := [group for group in groups.values() if len(group) > 1]:
            plots[re.sub(r"[^\w-]", ".", key.lstrip("@"))] = _sweep(key, lines, view)
    return plots


def _sweep(key: str, lines: Sequence[dict[str, SystemResult]], view: View) -> str:
    across, place = Axis.of_values(list(dict.fromkeys(value for line in lines for value in line)))
    without_key = re.compile(rf"(?<=[:@,]){re.escape(label_of(key))}=[^,+@]*,?")
    specs = [without_key.sub("", next(iter(line.values())).system) for line in lines]
    specs = [re.sub(r"[:@,](?=[+@]|$)", "", spec) for spec in specs]
    series: list[Series] = []
    for line, label in zip(lines, short_names(specs, [""] * len(specs)), strict=True):
        points = sorted(((place[value], row) for value, row in line.items()), key=lambda p: p[0])
        given = [row.name.rpartition(" ")[0] for _, row in points if row.is_named]
        series.append(
            Series(
                next(filter(None, given), label),
                len(series) + 1,
                [(x, figure(row, view.metric)) for x, row in points],
                intervals=[figure(row, view.metric, "interval") for _, row in points],
                dashed=[(x, view.on_dev(row) or 0) for x, row in points],
            )
        )
    title = "training pairs" if key == _SIZE else label_of(key)
    note = "solid: test, with 95% interval; dashed: dev"
    return line_plot(across, (title, view.title), series, note)


def _width(text: str) -> int:
    """About so many pixels, at a size of 12."""
    return math.ceil(sum(12 if unicodedata.east_asian_width(c) in "WF" else 7 for c in text))
