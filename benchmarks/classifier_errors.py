"""The papers' classifiers without a search: errors in percent, on the last tenth of train."""

import collections
import itertools
from pathlib import Path

import numpy as np
import scipy.optimize
import scipy.special

import reorderkit
from reorderkit.corpus.lines import read_lines, tokens
from reorderkit.corpus.loading import CorpusSource
from reorderkit.runtime.executor import temporary_executor
from reorderkit.runtime.files import write_lines
from reorderkit.settings.training import TrainingSettings
from reorderkit.systems.specs import parse_system
from reorderkit.training.data import TrainingData
from reorderkit.training.graph import add_reordering, prepared
from reorderkit.training.reordering.batches import CorpusBatch
from studies import KYOTO, XIONG_MODEL

WINDOWS = list(itertools.product(("target", "source", "both"), ("0", "0,1", "-1,0,1")))
LAYERS = ("word", "class", "word,class")
ORIENTATION_TABLES = ("lexicalized_msd", "reordering_graph")
MERGE_SIZES = ((2, 4), (5, 8), (9, 16), (17, 100))


def zens_ney_table(classes: int, corpus, folder: Path, _work: Path) -> dict:
    """Tables 4 and 5 of Zens and Ney (2006)."""
    return _by_window(folder, corpus, classes, WINDOWS)


def zens_ney_causes(corpus, folder: Path, work: Path) -> dict:
    """With two classes, on the corpus as it is, and with one thing changed at a time."""
    tenth = _rewritten(folder, corpus, work / "tenth", _tenth)
    varied = _rewritten(folder.with_name(KYOTO.folder), KYOTO, work / "varied", _tenth)
    variants = {
        "as given": (folder, ""),
        "aligned by reorderkit": (_rewritten(folder, corpus, work / "own", _unaligned), ""),
        "`pairs=true`": (folder, "pairs=true,"),
        "no final punctuation": (_rewritten(folder, corpus, work / "bare", _bare), ""),
        "a tenth of the pairs": (tenth, ""),
        "a tenth, `variance=0.1`": (tenth, "variance=0.1,"),
        "a tenth of the long Japanese, `variance=0.1`": (varied, "variance=0.1,"),
    }
    windows = [window for window in WINDOWS if window[1] == "-1,0,1"]
    return {
        name: _by_window(variant, corpus, 2, windows[-1:] if "pairs=" in more else windows, more)
        for name, (variant, more) in variants.items()
    }


def merges_by_size(corpus, folder: Path, _work: Path) -> dict:
    """For Xiong's classifier and a tenth or all of the pairs: by the words that a merge spans.

    Every model is asked about blocks of any size at each corner, as it is in decoding.
    """
    whole, seen, batch, (examples,) = _held_out("mebtg", corpus, folder)
    size = examples.blocks[1].source_end - examples.blocks[0].source_start
    groups = [(low <= size) & (size <= high) for low, high in MERGE_SIZES]

    def percent(is_so: np.ndarray, among: np.ndarray | bool = True) -> list[float | None]:
        return [
            100 * is_so[group & among].mean() if (group & among).any() else None for group in groups
        ]

    found = {"inverted": percent(examples.orientation)}
    for name, spec, rows in (
        ("paper", XIONG_MODEL, seen),
        ("tenth", "mebtg", seen[: len(seen) // 10]),
        ("all", "mebtg", seen),
    ):
        model = _fitted(spec, whole, rows)["order"]
        chosen = model.log_probabilities(batch, *examples.blocks).argmax(axis=1)
        found[f"error, {name}"] = percent(chosen != examples.orientation)
        found[f"missed, {name}"] = percent(chosen == 0, examples.orientation)
    return found


def steps_by_table(corpus, folder: Path, _work: Path) -> dict:
    """How well each table of orientations foretells the steps between phrases that it has seen.

    The steps are the edges of the reordering graph, in both directions, each with its share of the
    paths. So the graph's own table is judged by just what it counts.
    """
    whole, seen, batch, kinds = _held_out("reordering_graph", corpus, folder)
    models = {spec: _fitted(spec, whole, seen) for spec in ORIENTATION_TABLES}
    found, weights = collections.defaultdict(list), []
    for steps in kinds:
        tables = {
            spec: fitted[steps.kind].estimator.where_seen(
                fitted[steps.kind].features(batch, *steps.blocks), np.nan
            )
            for spec, fitted in models.items()
        }
        is_seen = ~np.isnan(tables[ORIENTATION_TABLES[0]][:, 0])
        tables = {spec: table[is_seen] for spec, table in tables.items()}
        right, weight = steps.orientation[is_seen], steps.weight[is_seen]
        weights.append(weight)
        found["commonest"].append(right != np.bincount(right, weight).argmax())
        found["differ"].append(np.not_equal(*(table.argmax(1) for table in tables.values())))
        for spec, probabilities in tables.items():
            found[spec].append(probabilities.argmax(axis=1) != right)
            weighted = _weighted(probabilities, right, weight)
            found[f"{spec}, weighted"].append(weighted.argmax(axis=1) != right)
    return {
        name: round(100 * np.average(np.concatenate(mistakes), weights=np.concatenate(weights)), 2)
        for name, mistakes in found.items()
    }


def _weighted(table: np.ndarray, right: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """With the likeliest weight for each orientation. The search too has one for each."""

    def loss(factors: np.ndarray) -> float:
        logs = scipy.special.log_softmax(table * factors, axis=1)
        return -np.average(logs[np.arange(len(right)), right], weights=weight)

    return table * scipy.optimize.minimize(loss, np.ones(table.shape[1])).x


def _held_out(spec: str, corpus, folder: Path) -> tuple:
    """The aligned data, its first nine tenths' rows, the last tenth, and the examples in that."""
    system = parse_system(spec)
    given, settings = CorpusSource([folder], tuple(corpus.languages)), TrainingSettings()
    with temporary_executor(None) as executor:
        (whole,) = prepared(
            executor, [TrainingData.of(given.load((), [system], settings), settings)]
        )
    seen = np.arange(whole.text.size * 9 // 10)
    rest = range(len(seen), whole.text.size)
    batch = CorpusBatch.of(whole.text, rest, system.search, whole.settings.phrases)
    return whole, seen, batch, system.plugins[0].call("extract_examples", batch=batch)


def _fitted(spec: str, whole, rows: np.ndarray) -> dict:
    """The models of a system with one plugin, by kind of example."""
    with temporary_executor(None) as executor:
        data = whole.with_text(whole.text.take(rows))
        steps = add_reordering(executor.store, data, parse_system(spec))
        executor.run(steps.fits[0][0])
        (models,) = steps.load().models.values()
    return models


def _by_window(folder: Path, corpus, classes: int, windows, more: str = "") -> dict:
    systems = [
        f"zens_ney:{more}classes={classes},side={side},window={window},layers={layers}"
        for side, window in windows
        for layers in LAYERS
    ]
    found = reorderkit.classify(folder, *corpus.languages, systems)
    errors = np.reshape([round(report.error, 2) for report in found], (-1, len(LAYERS))).tolist()
    rows = {" ".join(window): by_model for window, by_model in zip(windows, errors, strict=True)}
    return {"commonest": round(found[0].baseline_error, 2), **rows}


def _rewritten(folder: Path, corpus, out: Path, change) -> Path:
    endings = [*corpus.languages, "align"]
    out.mkdir(parents=True, exist_ok=True)
    texts = change(*(read_lines(folder / f"train.{ending}") for ending in endings))
    for ending, lines in zip(endings, texts, strict=False):
        write_lines(out / f"train.{ending}", lines)
    return out


def _tenth(*texts):
    return [lines[: len(lines) // 10] for lines in texts]


def _unaligned(source, target, _links):
    return source, target


def _bare(source, target, links):
    rows = []
    for *pair, line in zip(source, target, links, strict=True):
        f, e = (
            words if len(words) == 1 or any(map(str.isalnum, words[-1])) else words[:-1]
            for words in map(tokens, pair)
        )
        linked = (map(int, link.split("-")) for link in line.split())
        kept = (f"{i}-{j}" for i, j in linked if i < len(f) and j < len(e))
        rows.append((" ".join(f), " ".join(e), " ".join(kept)))
    return list(zip(*rows, strict=True))
