"""A program written against release 0.1.0 or 0.2.0 keeps working."""

import gzip
import importlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

import reorderkit
import reorderkit_core
from released.surface_0_2_0 import surface
from reorderkit.testing import check_plugin
from reorderkit_compat import moves
from reorderkit_core import Description, MergeClassifier, Ragged, hookimpl
from samples import random_pairs, train_on, unpack_stored

FOLDER = Path(__file__).with_name("released")
SURFACES = {"0.1.0": "surface.json", "0.2.0": "surface_0_2_0.json"}
MOVED = json.loads((FOLDER / "moved_0_1_0.json").read_text())
"""What the source of 0.1.0 defines in each module that 0.2.0 moved, and the names that left one."""

pytestmark = pytest.mark.filterwarnings("ignore:.* of release 0.1.0:DeprecationWarning")


@pytest.fixture(params=SURFACES)
def released(request):
    return json.loads((FOLDER / SURFACES[request.param]).read_text())


@pytest.fixture(scope="module")
def current():
    return surface()


def takes_every_call(old, new):
    """Positions and names stay, no default goes, and whatever is new has one."""
    old, new = ([parameter for parameter in text.split(" | ") if parameter] for text in (old, new))

    def by_name(listed):
        return {
            parameter.removeprefix("*, ").rstrip("="): parameter.endswith("=")
            for parameter in listed
        }

    def positions(listed):
        return [parameter.rstrip("=") for parameter in listed if not parameter.startswith("*")]

    before, now = by_name(old), by_name(new)
    return (
        positions(new)[: len(positions(old))] == positions(old)
        and all(name in now and now[name] >= optional for name, optional in before.items())
        and all(now[name] or name.startswith("*") for name in now.keys() - before.keys())
    )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a | b= | *, c=", True),
        ("a= | b= | c= | *, d= | **e", True),
        ("b= | a | *, c=", False),
        ("a | b | *, c=", False),
        ("a | *, b= | *, c=", False),
        ("a | b=", False),
        ("a | b= | *, c= | *, d", False),
    ],
)
def test_a_changed_signature_is_noticed(new, fits):
    assert takes_every_call("a | b= | *, c=", new) == fits


def test_names_and_their_keywords(released, current):
    assert released["names"].keys() - current["names"].keys() == set()
    broken = {
        name: (old, current["names"][name])
        for name, old in released["names"].items()
        if old is not None and not takes_every_call(old, current["names"][name])
    }
    assert broken == {}


def test_modules_that_have_moved_keep_their_old_paths(monkeypatch):
    for module, names in json.loads((FOLDER / "modules.json").read_text()).items():
        found = importlib.import_module(module)
        for name in names.split():
            definition = getattr(found, name)
            assert definition is getattr(sys.modules[definition.__module__], name)
    assert reorderkit_core.data.Blocks is reorderkit_core.Blocks
    monkeypatch.setattr("reorderkit.work.mapped.MAPPED_FROM", 7)
    assert sys.modules["reorderkit.runtime.mapped"].MAPPED_FROM == 7
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("reorderkit.work.nothing")


@pytest.mark.parametrize(("module", "names"), MOVED["modules"].items())
def test_a_moved_module_has_its_names_and_warns(module, names, monkeypatch):
    importlib.import_module(module)
    monkeypatch.delitem(sys.modules, module)
    with pytest.warns(DeprecationWarning, match=f"^{module} of release") as caught:
        found = importlib.import_module(module)
    assert [warning.filename for warning in caught] == [__file__]
    assert [name for name in names.split() if not hasattr(found, name)] == []


@pytest.mark.parametrize(("module", "names"), MOVED["names"].items())
def test_a_name_that_has_left_its_module_is_there_and_warns(module, names):
    found = importlib.import_module(module)
    assert not hasattr(found, "nothing")
    for name in names.split():
        with pytest.warns(DeprecationWarning, match=f"^{module}.{name} of release") as caught:
            assert getattr(found, name) is not None
        assert [warning.filename for warning in caught] == [__file__]


def test_only_modules_of_the_first_release_have_aliases():
    first = {*json.loads((FOLDER / "modules.json").read_text()), *MOVED["modules"], *MOVED["names"]}
    assert {f"reorderkit.{name}" for name in (*moves.MODULES, *moves.NAMES)} <= first
    assert {f"reorderkit_core.{name}" for name in moves.CORE} <= first


@pytest.mark.parametrize(
    "line",
    [
        "from reorderkit_core import hookspecs",
        "from reorderkit_core.data import Blocks",
        "from reorderkit.defaults import CELL_SIZE",
    ],
)
def test_a_script_is_shown_its_line_once(line):
    done = subprocess.run([sys.executable, "-c", line], text=True, capture_output=True, check=True)
    (warning,) = (row for row in done.stderr.splitlines() if "Warning" in row)
    assert warning.startswith("<string>:1: DeprecationWarning: reorderkit")


def test_the_product_imports_no_old_path():
    script = """if True:
        import importlib, pkgutil, reorderkit, reorderkit_core
        from reorderkit import *
        for package in (reorderkit, reorderkit_core):
            for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
                if not module.name.endswith("__main__"):
                    importlib.import_module(module.name)
        print(translate.__name__, len(plugins()) > 9)
    """
    command = [sys.executable, "-W", "always::DeprecationWarning", "-c", script]
    done = subprocess.run(command, text=True, capture_output=True)
    assert done.stdout == "translate True\n"
    assert "of release 0.1.0" not in done.stderr


def test_the_released_tokenizer():
    from reorderkit.corpus.tokenizing import Tokenizer

    assert Tokenizer("en", []).tokenized("The end, again.", {"the"}) == "the end , again ."


def test_the_released_table_writer_agrees_with_export(model, tmp_path):
    from reorderkit.formats.moses_tables import pair_heads, phrase_table_lines, write_table

    tables = reorderkit.load(model).tables
    table = tables.phrases
    heads = pair_heads(table, tables.source_vocabulary, tables.target_vocabulary, False)
    write_table(tmp_path / "old.gz", phrase_table_lines(table, heads))
    reorderkit.export(model, tmp_path / "new")
    old, new = (tmp_path / name for name in ("old.gz", "new/phrase-table.gz"))
    assert gzip.decompress(old.read_bytes()) == gzip.decompress(new.read_bytes())


@pytest.mark.parametrize("limit", [0, 2])
def test_the_released_options_agree_with_the_decoder(model, corpus, limit):
    from reorderkit.search import options
    from reorderkit.search.decoder import Decoder

    loaded = reorderkit.load(model)
    decoder, tables = Decoder(loaded, loaded.changed_settings(table_limit=limit)), loaded.tables
    words = [*(corpus / "train.ja").read_text().splitlines()[0].split(), "unheard"]
    task = decoder.prepare(words, None)
    now, source = task.options, task.sentence.source.words.values
    sides = options.find_phrases(source, tables.phrases.source_keys, now.longest)
    ranking = options.Ranking.of(tables.phrases, tables.lm_estimates, decoder.weights, limit)
    pairs = options.choose_pairs(sides, np.arange(len(sides)) % now.longest == 0, ranking)
    copies = Ragged(np.zeros(len(words), np.int32), np.arange(len(words) + 1))
    copies.values[now.start[now.pair < 0]] = now.words.take(np.flatnonzero(now.pair < 0)).values
    old = options.build_options(
        pairs.values, (now.start, now.end), pairs.offsets, copies, tables.phrases, decoder.weights
    )
    assert old.first.tolist() == now.first.tolist()
    assert old.words.values.tolist() == now.words.values.tolist()
    assert old.score == pytest.approx(now.score)


def test_a_command_of_ones_own_takes_the_released_flags():
    from reorderkit.cli import flags

    app, seen = typer.Typer(), {}

    @app.command()
    @flags.with_flags(flags.SEED, *flags.TUNING, *flags.RESOURCES)
    def command(source: flags.Language = None, **settings):
        seen.update(settings, source=source)

    CliRunner().invoke(app, "--source ja --rounds 3 --memory 1G", catch_exceptions=False)
    assert (seen["source"], seen["rounds"], seen["memory"], seen["seed"]) == ("ja", 3, "1G", 0)


def test_the_released_aligner_of_one_direction(tmp_path):
    from reorderkit.alignment.one_direction import main

    random = np.random.default_rng(0)
    source = np.array([3 + random.permutation(12)[:4] for _ in range(300)], np.int32)
    offsets = np.arange(0, source.size + 1, 4)
    sides = {"source": source.ravel(), "target": source[:, [1, 0, 3, 2]].ravel()}
    np.savez(tmp_path / "in.npz", **sides, source_offsets=offsets, target_offsets=offsets)
    main(str(tmp_path / "in.npz"), str(tmp_path / "out.npy"), 0, 2, 1, 4)
    assert np.load(tmp_path / "out.npy").tolist() == [2, 1, 4, 3] * 300


def test_the_released_scoring_functions():
    from reorderkit.evaluation.bootstrap import ResampledBleu, sentence_counts
    from reorderkit.evaluation.metrics import score_outputs
    from reorderkit.experiment.verdict import verdict

    right = [f"a b c d e {number}" for number in range(40)]
    half = right[:20] + ["p q r s t u"] * 20
    scores = score_outputs([half, right], [right])
    assert [score.bleu for score in scores] == pytest.approx([50, 100])
    worse, best = (
        ResampledBleu.of(sentence_counts(output, [right]), 0) for output in (half, right)
    )
    assert worse.interval == pytest.approx((35, 65), abs=2.6)  # The binomial's, for 40 tosses.
    assert best.two_sided_p_value(worse) == best.p_value(worse) == 1 / 1001
    assert best.two_sided_p_value(best) == 1
    assert verdict(["x", "y"], [[worse], [best]]).startswith("y beats x by 50.00")


def test_the_released_readers_take_paths(tmp_path):
    from reorderkit.corpus.tmx import read_tmx

    from reorderkit.corpus.lines import stream_text
    from reorderkit.corpus.pairs import Pairs
    from reorderkit.corpus.parallel_text import ParallelText

    unit = '<tuv xml:lang="de"><seg>ja</seg></tuv><tuv xml:lang="en"><seg>yes</seg></tuv>'
    (tmp_path / "a.tmx").write_text(f"<tmx><body><tu>{unit}</tu></body></tmx>")
    assert read_tmx(tmp_path / "a.tmx", ("de", "en"), None) == (["ja"], ["yes"], ("de", "en"))
    (tmp_path / "trees").write_text("(S (N a) (V b))")
    assert "".join(stream_text(path=tmp_path / "trees")) == "(S (N a) (V b))"
    pairs = Pairs(["a b"], ["c"], ("", ""))
    assert "trees" in ParallelText.of(pairs, trees=tmp_path / "trees").checksums


def test_the_released_ablation_class(corpus, tmp_path):
    from reorderkit_core.systems import parse_system

    from reorderkit.corpus.loading import CorpusSource
    from reorderkit.experiment.ablation import Ablation
    from reorderkit.experiment.folder import system_folder
    from reorderkit.model.settings import SearchChanges

    results = Ablation(
        tmp_path,
        CorpusSource([corpus], ("ja", "en"), None, None),
        reorderkit.TrainingSettings(),
        SearchChanges({}),
        reorderkit.TuningSettings(rounds=0),
        1,
        reorderkit.Resources(),
    ).run(["distortion"])
    assert (
        system_folder(tmp_path, parse_system("distortion"))
        in (tmp_path / results.systems[0].output).parents
    )
    assert "distortion" in (tmp_path / "report.html").read_text()


def test_the_released_table_builder_spells_out():
    from reorderkit.phrases.extraction import PhraseLimits
    from reorderkit.phrases.occurrences import Aligned
    from reorderkit.phrases.scoring import build_table
    from reorderkit.work.workspace import Workspace

    words, links = (
        Ragged.of([[3, 4]]),
        Ragged(np.array([[0, 0], [1, 1]], np.int32), np.array([0, 2])),
    )
    table = build_table(Aligned((words, words), links), PhraseLimits(2), Workspace())
    assert sorted(table.target.row(n).tolist() for n in range(3)) == [[3], [3, 4], [4]]


def test_commands_and_flags(released, current):
    commands = {flag.split()[0] for flag in released["flags"]}
    for flag, kind in released["flags"].items():
        assert current["flags"].get(flag) in (kind, kind.removesuffix(" required")), flag
    for flag in current["flags"].keys() - released["flags"].keys():
        assert flag.split()[0] not in commands or "required" not in current["flags"][flag], flag


def test_plugins_and_their_options(released, current):
    assert {*released["options"]} - {*current["options"]} == set()


def test_every_setting_is_still_a_keyword_and_every_result_a_key(released, corpus, tmp_path):
    kinds = "TrainingSettings", "TuningSettings", "SearchSettings", "Resources"
    settings = {
        name: getattr(getattr(reorderkit, kind)(), name)
        for kind in kinds
        for name in released["names"][f"reorderkit.{kind}"].replace("*, ", "").split("= | ")
        for name in [name.rstrip("=")]
    }
    reorderkit.ablate(corpus, "ja", "en", tmp_path, systems="none", **settings | {"rounds": 0})
    old, new = (
        json.loads((folder / "results.json").read_text())
        for folder in (unpack_stored(1, tmp_path / "old"), tmp_path)
    )
    assert old.keys() <= new.keys()
    assert old["systems"][0].keys() <= new["systems"][0].keys()
    assert old["signature"].keys() <= new["signature"].keys()


@pytest.mark.parametrize("name", ["clauses", "endings", "naive_bayes"])
def test_the_example_plugins_as_they_were(name):
    """They are the same in both releases."""
    reorderkit.load_plugin_file(FOLDER / f"examples/reorderkit_{name}.py")
    checks = check_plugin(name)
    assert len(checks) > 2
    assert [check for check in checks if check.fault] == []


def test_a_model_keeps_the_defaults_of_a_plugin_that_it_builds_on(tmp_path):
    base = ("mebtg:boundary=first,blocks=paper,cutoff=0",)  # The released defaults, spelled out.

    @reorderkit.register
    class Borrower:
        @hookimpl
        def describe(self):
            return Description(name="borrower", summary="", searches=("chart",), builds_on=base)

        @hookimpl
        def integrate(self, models):
            return [MergeClassifier(models["mebtg.order"])]

    before = reorderkit.nbest(
        train_on(random_pairs(0, 30), tmp_path, system="borrower"), "f1 f2", 9
    )
    base = ("mebtg:cutoff=0",)
    assert reorderkit.nbest(tmp_path / "model", "f1 f2", 9) == before
