"""The examples of the hook reference, and the blocks and arcs that plugins are given."""

import doctest
import inspect
import re

import attrs
import numpy as np
import pytest

import reorderkit
import reorderkit_core as core
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.corpus.trees.tree import flat_tree, with_trees
from samples import ROOT

PAGE = (ROOT / "docs/hooks.md").read_text("utf-8")


def conllu(words, heads, relations):
    rows = enumerate(zip(words, heads, relations, strict=True), 1)
    return "".join(f"{n}\t{w}\t_\tX\tX\t_\t{h + 1}\t{r}\t_\t_\n" for n, (w, h, r) in rows) + "\n"


def text_of(sentences, trees):
    words = core.Ragged.of([[3] * len(line.split()) for line in sentences])
    return with_trees(core.Text(words, core.Vocabulary(["w"])), trees)


@pytest.fixture
def handed():
    seen = {}

    @reorderkit.register
    class Witness:
        @core.hookimpl
        def describe(self):
            return core.Description(name="witness", summary="", needs=("trees",))

        @core.hookimpl
        def extract_examples(self, batch):
            seen["batch"] = batch

        @core.hookimpl
        def integrate(self, sentence):
            seen["sentence"] = sentence

    source, target = "she buys red cars", "elle achète des voitures rouges"
    trees = [conllu(source.split(), [1, -1, 3, 1], ["nsubj", "root", "amod", "obj"])]
    given = {"alignment": ["0-0 1-1 2-4 3-3"], "source_trees": trees}
    model = reorderkit.train([(source, target)], system="witness", **given)
    reorderkit.translate(model, source, source_trees=trees)
    return seen


def test_the_examples_of_the_reference(handed):
    names = {name: getattr(core, name) for name in core.__all__} | {"np": np, "attrs": attrs}
    examples = doctest.DocTestParser().get_doctest(PAGE, names | handed, "hooks.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 30) == (0, True)


def test_every_function_has_an_example():
    code = "".join(re.findall(r"```pycon(.*?)```", PAGE, re.S))
    values = {name: getattr(core, name) for name in core.__all__}
    functions = [n for n, v in values.items() if inspect.isfunction(getattr(v, "py_func", v))]
    assert len(functions) > 15
    assert [name for name in functions if not re.search(rf"@{name}\b|\b{name}\(", code)] == []


def test_the_blocks_of_cells_are_in_the_tables_order(handed):
    left, reached = handed["sentence"].jump_blocks()
    cells = [(end, start) for end in range(5) for start in range(4)]
    assert list(zip(left.source_end, reached.source_start, strict=True)) == cells
    assert (left.source_end - left.source_start).tolist() == [0] * 4 + [1] * 16
    words = text_of(["w w", "w"], [flat_tree(2), flat_tree(1)]).word_blocks()
    assert words.matrix().tolist() == [[0, 0, 1, 0, 0], [0, 1, 2, 0, 0], [1, 0, 1, 0, 0]]


def test_arcs_are_those_of_the_file(tmp_path):
    random, sentences, parses, wanted = np.random.default_rng(0), [], [], []
    for row in range(60):
        order = random.permutation(random.integers(1, 9))
        # Any earlier word of the order, or none: several roots, and crossing arcs.
        heads = {word: random.choice([-1, *order[:n]]) for n, word in enumerate(order)}
        heads = [heads[word] for word in range(len(order))]
        relations = [f"r{random.integers(4)}" for _ in heads]
        sentences.append(" ".join("w" * len(heads)))
        parses.append(conllu("w" * len(heads), heads, relations))
        wanted += [(row, h, d, relations[d]) for d, h in enumerate(heads) if h >= 0]
    (tmp_path / "trees.conllu").write_text("".join(parses))
    trees = [*read_trees(tmp_path / "trees.conllu", sentences), flat_tree(3)]
    arcs = core.arcs_of(text_of([*sentences, "w w w"], trees))
    assert list(zip(arcs.sentence, arcs.head, arcs.dependent, arcs.labels(), strict=True)) == wanted
    assert arcs.has_label("r2").tolist() == [label == "r2" for *_, label in wanted]
    assert arcs.blocks()[1].source_start.tolist() == arcs.dependent.tolist()


def test_a_constituency_tree_has_arcs_by_its_head_rules(tmp_path):
    (tmp_path / "trees").write_text("(S (NP (PRP she)) (VP (VBZ buys) (NP (JJ red) (NNS cars))))")
    lines = ["she buys red cars"]
    arcs = core.arcs_of(text_of(lines, read_trees(tmp_path / "trees", lines)))
    assert (arcs.head.tolist(), arcs.dependent.tolist()) == ([1, 3, 1], [0, 2, 3])
    assert arcs.labels() == ["NP", "JJ", "NP"]
