"""The stack search with classifiers, alone and with every other model, against brute force."""

import itertools
import random

import numpy as np
import pytest

import reorderkit
from oracles import stack
from oracles.classifiers import Verdicts
from oracles.tables import read_table
from reorderkit.corpus.trees.reading import read_trees
from reorderkit.search.decoder import Decoder
from samples import NO_PRUNING, random_pairs, random_trees, shaken, train_on

TABLES = "distortion+lexicalized_msd+reordering_graph:rule=hierarchical+hierarchical"


def blocks_of(sequence):
    ends = list(itertools.accumulate(len(option[3].split()) for option in sequence))
    return [(*o[:2], end - len(o[3].split()), end) for o, end in zip(sequence, ends, strict=True)]


def jumps(sequence, inner, classes):
    """From each phrase's last link in the target to the next phrase's first."""
    ends = []
    for option, (a, _, c, _) in zip(sequence, blocks_of(sequence), strict=True):
        links = [map(int, link.split("-")) for link in inner.get(option[2:4], "0-0").split()]
        placed = sorted((c + j, a + i) for i, j in links)
        ends.append([(i, i + 1, j, j + 1) for j, i in (placed[0], placed[-1])])
    return [
        (max(0, min(classes - 1, classes // 2 + b[0] - a[0] - (b[0] > a[0]))), a, b)
        for (_, a), (b, _) in itertools.pairwise(ends)
    ]


def steps(sequence):
    found = stack.orientations([option[:2] for option in sequence], hierarchical=True)
    kinds = [min(2, "MSLR".index(backward)) for backward, _ in found]
    blocks = blocks_of(sequence)
    return list(zip(kinds, [(0, 0, 0, 0), *blocks], blocks, strict=False))


@pytest.mark.parametrize(
    ("tables", "syntax", "zens_ney"),
    [
        ("reordering_graph", False, ""),
        ("hierarchical", True, ""),
        ("none", False, "zens_ney"),
        ("none", False, "zens_ney:classes=4,side=target,layers=word,window=-3,1"),
        (TABLES, True, "zens_ney:classes=6,layers=class,tag,window=-2,-1,0,1,2"),
    ],
)
def test_against_brute_force(tmp_path, tables, syntax, zens_ney):
    rng = random.Random(tables + zens_ney)
    pairs = random_pairs(rng.random(), 14, words=7)
    trees = random_trees(tmp_path / "trees", [source for source, _, _ in pairs])
    # With a unigram language model, only the classifiers keep hypotheses apart.
    settings = {"lm_order": 1, "phrase_length": 3, "word_classes": 3, "source_trees": trees}
    parts = [tables + ":syntax=true" * syntax, zens_ney]
    spec = "+".join(part for part in parts if part not in ("", "none"))
    train_on(pairs, tmp_path, system=spec, **settings)
    model = shaken(reorderkit.load(tmp_path / "model"), rng)
    plain = train_on(pairs, tmp_path, system=tables, **settings)
    plain = plain.with_weights([model.weights[name] for name in plain.weights])
    reorderkit.export(plain, tmp_path / "moses")
    oracle = stack.BruteForce(tmp_path / "moses")
    inner = {key: row[1] for key, row in read_table(tmp_path / "moses/phrase-table.gz").items()}
    decoder = Decoder(model, model.settings.changed(**NO_PRUNING, distortion_limit=-1))
    for length in (1, 2, 3, 3, 4):
        words = [f"f{rng.randrange(8)}" for _ in range(length)]
        words[1::2] = ["new", "other"] if length == 4 else words[1::2]
        (tree,) = read_trees(random_trees(tmp_path / "tree", [words]), [" ".join(words)])
        verdicts, wanted = Verdicts(model, words, tree), []
        for score, text, sequence in oracle.derivations(words, length):
            if zens_ney:
                classes = len(model.reordering.models["zens_ney"]["jump"].orientations)
                found = verdicts("zens_ney", "jump", text.split(), jumps(sequence, inner, classes))
                score += model.weights["zens_ney.maxent_orientation"] * sum(found)
            if syntax:
                weights = [w for name, w in model.weights.items() if "hierarchical.maxent" in name]
                found = verdicts("hierarchical", "syntax", text.split(), steps(sequence))
                score += np.dot([weights[kind] for kind, _, _ in steps(sequence)], found)
            wanted.append(score)
        best = decoder.decode(" ".join(words), 200, tree=tree)
        np.testing.assert_allclose(best.scores, sorted(wanted)[::-1][:200], atol=1e-4)
        recomputed = best.features @ model.weight_vector - 100 * best.unknown_words
        np.testing.assert_allclose(recomputed, best.scores, atol=1e-4)
        assert decoder.decode(" ".join(words), tree=tree).scores.tolist() == [best.scores[0]]
