"""The manual's plots, from the stored results. Each names its corpus, and marks what is default."""

import itertools
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from corpora import BASQUE, TANAKA
from performance_tables import CONTESTS
from reorderkit.corpus.statistics import WordOrder
from reorderkit.report.axis import Axis
from reorderkit.report.plots import Series, dot_plot, line_plot
from reorderkit.report.profile import profile_tracks
from stored_results import figures_of

STYLES = {
    "reorderkit": {"color": "#1a6fb5", "marker": "o", "linestyle": "-", "markersize": 4},
    "Moses2": {"color": "#c2501a", "marker": "s", "linestyle": "--", "markersize": 4},
}
DEFAULT = {"color": "#1a6fb5", "marker": "o", "linestyle": "", "markersize": 13, "mfc": "none"}
UNLABELLED_BEAMS = {70, 140}
"""Their labels would run into those of their neighbours."""
LABELS = {"full": "full (in the default list)", "transformer": "transformer", "both": "both"}


def draw_all(folder: Path) -> None:
    speed().savefig(folder / "speed.png", dpi=100)
    (folder / "learning-curve.svg").write_text(learning_curve(), "utf-8")
    (folder / "word-order.svg").write_text(word_order(), "utf-8")


def speed() -> Figure:
    """Each search has a panel of its own, so that a decoder is one line in one style."""
    panels = [
        (study, corpus, search)
        for (study, corpus), settings in CONTESTS.items()
        for search, _ in settings
    ]
    figure = Figure(figsize=(11, 6.5), layout="constrained")
    grid = figure.subplots(2, 3).T.flatten()
    for axes, (study, corpus, search) in zip(grid, panels, strict=False):
        _draw_contest(axes, figures_of(study, corpus)["points"], search)
        axes.set_title(f"{corpus.heading} corpus, {search}")
    keys = [Line2D([], [], label=name, **style) for name, style in STYLES.items()]
    keys.append(Line2D([], [], label="reorderkit's default", **DEFAULT))
    grid[-1].axis("off")
    grid[-1].legend(handles=keys, loc="center", title="Numbers are beams or pop limits.")
    return figure


def _draw_contest(axes, points: list[dict], search: str) -> None:
    of_search = (point for point in points if point["search"] == search)
    for decoder, group in itertools.groupby(of_search, lambda point: point["decoder"]):
        places = {point["width"]: (point["milliseconds"], point["score"]) for point in group}
        axes.plot(*zip(*places.values(), strict=True), **STYLES[decoder])
        offset = (-7, 7) if decoder == "reorderkit" else (2, -12)
        for width in places.keys() - UNLABELLED_BEAMS:
            look = {"fontsize": 8, "color": STYLES[decoder]["color"], "ha": "center"}
            # Our narrowest setting lies close to that of Moses2, so its label goes to the right.
            shift = (11, -4) if decoder == "reorderkit" and width == min(places) else offset
            axes.annotate(str(width), places[width], shift, textcoords="offset points", **look)
    (default,) = (point for point in points if point["is_default"])
    axes.plot(default["milliseconds"], default["score"], **DEFAULT)
    axes.set(xscale="log", xlabel="milliseconds a sentence", ylabel="mean model score")
    axes.margins(0.14, 0.1)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.grid(alpha=0.3)


def learning_curve() -> str:
    samples = figures_of("transformer", TANAKA)["samples"]
    across, place = Axis.of_values([str(sample["pairs"]) for sample in samples])
    series = []
    for colour, (name, label) in enumerate(LABELS.items(), 1):
        rows = {place[str(sample["pairs"])]: sample["systems"][name] for sample in samples}
        points = [(x, row["bleu"]) for x, row in rows.items()]
        intervals = [row["bleu_interval"] for row in rows.values()]
        series.append(Series(label, colour, points, intervals=intervals))
    titles = "training pairs of the Tanaka corpus", "BLEU on test"
    return line_plot(across, titles, series, "Bars are 95% intervals.")


def word_order() -> str:
    profile = [WordOrder(**order) for order in figures_of("default-list", BASQUE)["word_order"]]
    title = "% before its head in the New Testament, with the 95% interval"
    legend = [(1, "Basque"), (2, "English")]
    return dot_plot(title, profile_tracks(profile), legend, Axis.linear([0, 100]))
