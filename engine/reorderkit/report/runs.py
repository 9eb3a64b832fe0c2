"""One set of tables and one page from several finished runs, with a column for each."""

from collections.abc import Callable
from pathlib import Path

import attrs

from reorderkit.experiment.figures import SystemResult
from reorderkit.experiment.measures import OF_ORDER
from reorderkit.experiment.results import Results
from reorderkit.experiment.tables import gain_cell, number
from reorderkit.report.pages import write_files, write_page
from reorderkit.report.paper import lined_up, paper_table
from reorderkit.report.plots import gains_plot
from reorderkit.runtime import files
from reorderkit.runtime.tables import Shown, Table

MARKER = "runs.json"
_IN_NO_TABLE = ("system", "output", "plugin", "out")

Cells = Callable[[SystemResult], dict[str, str]]


@attrs.frozen(repr=False)
class Runs(Shown):
    """Finished ablations side by side. Rows with the same spec are one."""

    folder: Path
    runs: dict[str, Results]
    """By the headings of their columns."""

    def rows(self) -> list[dict[str, object]]:
        """Those of each run, with its heading as `run`."""
        return [{"run": label} | row for label, run in self.runs.items() for row in run.rows()]

    def scores(self) -> Table:
        return self._table(
            lambda row: {
                "dev": number(row.dev_bleu),
                "BLEU": number(row.bleu),
                "gain": gain_cell(row),
            }
        )

    def settings(self) -> Table:
        """The corpora, and each flag that any run was given or took from its corpus."""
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
        return Table(["setting", *self.runs], rows)

    def warnings(self) -> list[str]:
        """A warning that several runs share is given once."""
        labels: dict[str, list[str]] = {}
        for label, run in self.runs.items():
            for warning in run.warnings:
                labels.setdefault(warning, []).append(label)
        found = [f"{', '.join(of_runs)}: {warning}" for warning, of_runs in labels.items()]
        if len({run.systems[0].system for run in self.runs.values()}) > 1:
            found.insert(0, "The runs have different baselines, so their gains do not compare.")
        if len({run.signature.versions.get("engine") for run in self.runs.values()}) > 1:
            found.insert(0, "The runs were made by different versions of reorderkit.")
        return found

    def write(self) -> None:
        folder, runs, is_ours = self.folder, self.runs, (self.folder / MARKER).is_file()
        files.require_free(folder, lambda path: is_ours or files.is_draft(path))
        folder.mkdir(parents=True, exist_ok=True)
        files.write_json(folder / MARKER, {label: str(run.folder) for label, run in runs.items()})
        tables = {"results": self.scores(), "settings": self.settings()}
        plots = {"gains": gains_plot(runs, "bleu")} if self._has_gains("gain") else {}
        if self._has_gains("tau_gain"):
            tables["order"] = self._table(lambda row: {n: gain_cell(row, n) for n in OF_ORDER})
            plots["order"] = gains_plot(runs, "tau")
        for name, table in tables.items():
            files.write_text(folder / f"{name}.md", table.markdown())
        files.write_text(folder / "results.csv", _long_table(self.rows()).csv())
        files.write_text(folder / "results.tex", paper_table(runs))
        write_files(folder / "plots", "svg", plots)
        shown = {"systems": lined_up(runs)[0], "warnings": self.warnings(), "plots": plots}
        write_page(folder / "report.html", "runs.html", runs=runs, tables=tables, **shown)

    def _has_gains(self, field: str) -> bool:
        return any(getattr(row, field) is not None for run in self.runs.values() for row in run)

    def _table(self, cells_of: Cells) -> Table:
        systems, columns = lined_up(self.runs)
        titles = list(cells_of(systems[0]))
        rows = [[row.name] for row in systems]
        for column in columns.values():
            for cells, row in zip(rows, column, strict=True):
                cells += cells_of(row).values() if row else [""] * len(titles)
        return Table(["system", *(f"{run} {title}" for run in columns for title in titles)], rows)

    def _summary(self) -> tuple[Table, list[str]]:
        return self.scores(), self.warnings()


def _long_table(rows: list[dict[str, object]]) -> Table:
    headings = list(dict.fromkeys(name for row in rows for name in row))
    cells = ([row.get(name) for name in headings] for row in rows)
    return Table(headings, [["" if cell is None else str(cell) for cell in row] for row in cells])
