import collections

import numpy as np
import pytest

import reorderkit
from oracles import blocks as slow
from reorderkit.search.decoder import Decoder
from reorderkit_hierarchical import Hierarchical
from samples import NO_PRUNING, batch_of, random_pairs, rows, train_on

# Nguyen et al. 2009, Figure 3: the source spans in target order, and the orientations of rows 2-7.
SPANS = [(1, 2), (2, 3), (5, 7), (7, 8), (3, 5), (0, 1), (8, 9)]
ORIENTATIONS = "MDMSSM"
FIGURE_3 = (
    [f"f{i}" for i in range(9)],
    [f"e{j}" for j in range(7)],
    [(i, j) for j, span in enumerate(SPANS) for i in range(*span)],
)


def test_figure_3_in_training():
    backward, _ = Hierarchical().extract_examples(batch_of([FIGURE_3], length=2))
    found = dict(zip(rows(backward.blocks[0]), backward.orientation, strict=True))
    named = ["MSD"[found[0, *span, j, j + 1]] for j, span in enumerate(SPANS)]
    assert "".join(named[1:]) == ORIENTATIONS


def test_figure_3_in_decoding(tmp_path):
    model = train_on([FIGURE_3], tmp_path, system="hierarchical", phrase_length=2, lm_order=2)
    decoder = Decoder(model, model.settings.changed(**NO_PRUNING, distortion_limit=-1))
    best = decoder.decode(" ".join(FIGURE_3[0]), 50)
    (one,) = (t for t in best.translations() if [phrase[:2] for phrase in t.phrases] == SPANS)
    # Each phrase was seen once, in the orientation that it takes here: (1 + 0.5) / (1 + 1.5).
    wanted = [("D" + ORIENTATIONS).count(kind) * np.log(0.6) for kind in "MSD"]
    assert list(one.features.values())[:3] == pytest.approx(wanted)


def test_orientations_follow_the_definition():
    pairs = random_pairs(7, 300, longest=8)
    every = [slow.blocks(len(f), len(e), links) for f, e, links in pairs]
    for examples in Hierarchical(orientations="mslr").extract_examples(batch_of(pairs, length=2)):
        wanted = [
            slow.orientation(block, every[row], *map(len, pairs[row][:2]), examples.kind)
            for row, *block in rows(examples.blocks[0])
        ]
        assert ["MSLR"[kind] for kind in examples.orientation] == wanted
        assert set(wanted) == set("MSLR")


def test_syntax_has_an_example_for_each_possible_previous_phrase():
    pairs = random_pairs(8, 60)
    *_, examples = Hierarchical(syntax=True).extract_examples(batch_of(pairs, length=3))
    wanted = collections.Counter()
    for row, (source, target, links) in enumerate(pairs):
        n, m = len(source), len(target)
        phrases = slow.blocks(n, m, links, 3)
        for phrase in phrases:
            kind = slow.orientation(phrase, slow.blocks(n, m, links), n, m, "backward")
            before = [other for other in [(0, 0, 0, 0), *phrases] if other[3] == phrase[2]]
            for other in before:
                wanted[(row, *other), (row, *phrase), min(2, "MSLR".index(kind))] = 1 / len(before)
    found = zip(*map(rows, examples.blocks), examples.orientation.tolist(), strict=True)
    assert dict(zip(found, examples.weight, strict=True)) == pytest.approx(wanted)


def test_syntax_without_trees_is_refused_before_any_work(corpus, tmp_path):
    sides, system = (corpus / "train.ja", corpus / "train.en"), "hierarchical:syntax=true"
    with pytest.raises(reorderkit.ReorderkitError, match=r"needs parse trees.*--source-trees"):
        reorderkit.train(*sides, tmp_path / "m", system=system)
    with pytest.raises(reorderkit.ReorderkitError, match=r"Add dev.en.conllu or dev.en.trees"):
        reorderkit.ablate(corpus, "en", "ja", tmp_path / "m", systems=system)
    assert not (tmp_path / "m").exists()
    reorderkit.train(
        *sides, tmp_path / "m", system=system, source_trees=corpus / "train.ja.conllu", tune=False
    )
    with pytest.raises(reorderkit.ReorderkitError, match="needs parse trees"):
        reorderkit.translate(tmp_path / "m", "先生")
