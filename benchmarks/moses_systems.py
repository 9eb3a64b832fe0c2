"""Moses' systems, trained, tuned and tested by its own scripts."""

import os
import shutil
from pathlib import Path

import sacrebleu

from corpora import Task
from measuring import run
from reorderkit.corpus.lines import read_lines
from reorderkit.runtime.files import write_lines

_PHRASES = "-max-phrase-length 7 -reordering"
SYSTEMS = {
    "distortion": f"{_PHRASES} distance",
    "word-based MSD": f"{_PHRASES} wbe-msd-bidirectional-fe",
    "hierarchical MSLR": f"{_PHRASES} hier-mslr-bidirectional-fe",
    "Hiero": "-hierarchical -glue-grammar",
    "word-based MSD and OSM": f"{_PHRASES} wbe-msd-bidirectional-fe",
}
"""The options of train-model.perl."""


def all_systems(task: Task) -> dict:
    """The stored figures were measured with one fault of Moses mended.

    At commit 34452895f, `kbmira` loses translations when it merges n-best lists, because
    `operator==` in mert/FeatureDataIterator.cpp compares an item with itself. That lowers its BLEU.
    """
    given = task.corpus, task.folder, task.work / f"moses-{task.corpus.name}"
    return {"bleu": {name: test_bleu(task.moses, name, *given) for name in SYSTEMS}}


def train(moses: Path, prefix: Path, languages, options: list, work: Path) -> None:
    """From the text and `PREFIX.align`, to `work/model/moses.ini`."""
    (work / "model").mkdir(parents=True)
    shutil.copy(f"{prefix}.align", work / "model/aligned.given")
    lmplz = moses / "bin/lmplz", "-o", 4, "-S", "1G", "--discount_fallback"
    run(*lmplz, "--arpa", work / "lm", stdin=f"{prefix}.{languages[1]}")
    settings = {
        "root-dir": work,
        "corpus": prefix,
        **dict(zip("fe", languages, strict=True)),
        "alignment": "given",
        "first-step": 4,
        "cores": os.cpu_count(),
        "lm": f"0:4:{work / 'lm'}:8",
    }
    script = moses / "scripts/training/train-model.perl"
    run("perl", script, *_flags("-", settings), *options)


def filtered(moses: Path, ini: Path, lines: list[str], has_rules: bool, work: Path) -> Path:
    """The moses.ini whose tables hold only what the lines can use."""
    write_lines(work / "input", lines)
    script = moses / "scripts/training/filter-model-given-input.pl"
    run("perl", script, work / "filtered", ini, work / "input", *["-Hierarchical"] * has_rules)
    # Moses' scripts end well even if a program that they call is missing.
    if any(table.stat().st_size < 100 for table in (work / "filtered").glob("*-table*")):
        raise SystemExit(
            f"{script} left a table empty. Are bin/extract-rules and bin/filter-rule-table there?"
        )
    return work / "filtered/moses.ini"


def test_bleu(moses: Path, name: str, corpus, folder: Path, work: Path) -> float:
    """After ten rounds of k-best MIRA, with the weights that were best on dev."""
    shutil.rmtree(work, ignore_errors=True)
    (source, target), options, has_rules = corpus.languages, SYSTEMS[name].split(), name == "Hiero"
    if name.endswith("OSM"):
        options += ["-osm-model", _operations(moses, folder / "train", corpus.languages, work)]
    train(moses, folder / "train", corpus.languages, options, work)
    dev, test = (folder / f"{part}.{source}" for part in ("dev", "test"))
    lines = read_lines(dev) + read_lines(test)
    ini = filtered(moses, work / "model/moses.ini", lines, has_rules, work)
    phrases = f"400 -search-algorithm 1 -distortion-limit {corpus.distortion_limit}"
    flags = f"-threads {os.cpu_count()} -cube-pruning-pop-limit {200 if has_rules else phrases}"
    decoder, script = moses / "bin/moses2", moses / "scripts/training/mert-moses.pl"
    settings = {
        "mertdir": moses / "bin",
        "working-dir": work / "tuning",
        "maximum-iterations": 10,
        "batch-mira-args": "-J 30",
        "decoder-flags": flags,
    }
    switches = "--batch-mira", "--return-best-dev", "--no-filter-phrase-table"
    given = dev, folder / f"dev.{target}", decoder, ini
    run("perl", script, *given, *_flags("--", settings), *switches)
    output = run(decoder, "-f", work / "tuning/moses.ini", *flags.split(), stdin=test).output
    references = [read_lines(folder / f"test.{target}")]
    found = output.split("\n")[:-1]
    return sacrebleu.corpus_bleu(found, references, tokenize="none", force=True).score


def _operations(moses: Path, prefix: Path, languages, work: Path) -> Path:
    work.mkdir(parents=True)
    settings = {
        "corpus-f": f"{prefix}.{languages[0]}",
        "corpus-e": f"{prefix}.{languages[1]}",
        "alignment": f"{prefix}.align",
        "order": 5,
        "out-dir": work / "operations",
        "moses-src-dir": moses,
        "lmplz": f"{moses / 'bin/lmplz'} -S 1G",
    }
    run("perl", moses / "scripts/OSM/OSM-Train.perl", *_flags("--", settings))
    return work / "operations/operationLM.bin"


def _flags(dashes: str, settings: dict) -> list:
    return [item for name, value in settings.items() for item in (dashes + name, value)]
