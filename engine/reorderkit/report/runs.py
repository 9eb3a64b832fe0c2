"""One set of tables and one page from several finished runs, with a column for each."""

from collections.abc import Callable
from pathlib import Path

import attrs

from reorderkit.evaluation.metrics import figure
from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.measures import OF_ORDER
from reorderkit.experiment.results import Results
from reorderkit.experiment.tables import View, number
from reorderkit.report.pages import write_files, write_page
from reorderkit.report.paper import lined_up, paper_table, views_of
from reorderkit.report.plots import gains_plot
from reorderkit.runtime import files
from reorderkit.runtime.tables import Shown, TextTable

MARKER = "runs.json"
_IN_NO_TABLE = ("system", "output", "plugin", "out")

Cells = Callable[[SystemResult, View], dict[str, str]]


@attrs.frozen(repr=False)
class Runs(Shown):
    """Finished `ablate` runs side by side.

    Systems of different runs share a row if they have the same spec, even if its parts are written
    in a different order.
    """

    folder: Path
    """The folder that holds the report."""
    runs: dict[str, Results]
    """Each run's results, by the heading of its column."""

    def rows(self) -> list[dict[str, object]]:
        """The `Results.rows` of all runs in one list. The key `run` has each run's heading."""
        return [{"run": label} | row for label, run in self.runs.items() for row in run.rows()]

    def scores(self) -> TextTable:
        """A table of each system's dev score, test score and gain in each run."""
        return self._table(
            lambda row, view: {
                view.heading("dev"): number(view.on_dev(row)),
                view.title: number(figure(row, view.metric)),
                view.heading("gain"): view.gain(row),
            }
        )

    def settings(self) -> TextTable:
        """A table of each run's corpus, its flags, and the settings that were chosen
        automatically."""
        columns = []
        for run in self.runs.values():
            flags = {k: v for k, v in run.signature.flags().items() if k not in _IN_NO_TABLE}
            columns.append(
                {
                    "corpus": run.corpus_name,
                    "training pairs": f"{run.corpus.pairs:,}",
                    "test sentences": f"{run.sentences:,}" if run.sentences else "",
                    "Kendall's tau of the corpus": number(run.corpus.kendall_tau),
                    "baseline": run.systems[0].name,
                    **{flag: " ".join(values) or "yes" for flag, values in flags.items()},
                    "reorderkit": run.signature.versions["reorderkit"],
                }
            )
        names = dict.fromkeys(name for column in columns for name in column)
        rows = [[name, *(column.get(name, "") for column in columns)] for name in names]
        return TextTable(["setting", *self.runs], rows)

    def warnings(self) -> list[str]:
        """The warnings of all runs. A warning that several runs share is listed once."""
        labels: dict[str, list[str]] = {}
        for label, run in self.runs.items():
            for warning in run.notes():
                labels.setdefault(warning, []).append(label)
        found = [f"{', '.join(of_runs)}: {warning}" for warning, of_runs in labels.items()]
        columns = lined_up(self.runs)[1]
        if len({columns[label].index(run.systems[0]) for label, run in self.runs.items()}) > 1:
            found.insert(0, "The runs have different baselines, so their gains do not compare.")
        if len({run.signature.versions.get("engine") for run in self.runs.values()}) > 1:
            found.insert(0, "The runs were made by different versions of reorderkit.")
        return found

    def write(self) -> None:
        """Write the tables, the plots and `report.html` to `folder`."""
        folder, runs, is_ours = self.folder, self.runs, (self.folder / MARKER).is_file()
        files.require_free(folder, lambda path: is_ours or files.is_draft(path))
        folder.mkdir(parents=True, exist_ok=True)
        files.write_json(folder / MARKER, {label: str(run.folder) for label, run in runs.items()})
        tables = {"results": self.scores(), "settings": self.settings()}
        view = next(iter(views_of(runs).values()))
        plots = {"gains": gains_plot(runs, view.metric)} if self._has_gains(view.metric) else {}
        if self._has_gains("tau"):
            tables["order"] = self._table(lambda row, of: {n: of.gain(row, n) for n in OF_ORDER})
            plots["order"] = gains_plot(runs, "tau")
        for name, table in tables.items():
            files.write_text(folder / f"{name}.md", table.markdown())
        files.write_text(folder / "results.csv", _long_table(self.rows()).csv())
        files.write_text(folder / "results.tex", paper_table(runs))
        write_files(folder / "plots", "svg", plots)
        shown = {"systems": lined_up(runs)[0], "warnings": self.warnings(), "plots": plots}
        write_page(
            folder / "report.html", "runs.html", runs=runs, tables=tables, view=view, **shown
        )

    def _has_gains(self, measure: str) -> bool:
        rows = (row for run in self.runs.values() for row in run)
        return any(figure(row, measure, "gain") is not None for row in rows)

    def _table(self, cells_of: Cells) -> TextTable:
        (systems, columns), views = lined_up(self.runs), list(views_of(self.runs).values())
        titles = list(cells_of(systems[0], views[0]))
        rows = [[row.name] for row in systems]
        for column, view in zip(columns.values(), views, strict=True):
            for cells, row in zip(rows, column, strict=True):
                cells += cells_of(row, view).values() if row else [""] * len(titles)
        return TextTable(
            ["system", *(f"{run} {title}" for run in columns for title in titles)], rows
        )

    def _summary(self) -> tuple[TextTable, list[str]]:
        return self.scores(), self.warnings()


def _long_table(rows: list[dict[str, object]]) -> TextTable:
    headings = list(dict.fromkeys(name for row in rows for name in row))
    cells = ([row.get(name) for name in headings] for row in rows)
    return TextTable(
        headings, [["" if cell is None else str(cell) for cell in row] for row in cells]
    )
