import collections
import random
import re

import numpy as np
import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.moses.nbest import nbest_lines
from reorderkit.search.decoder import Decoder
from samples import NO_PRUNING, lines_of, random_pairs, train_on


def test_the_features_of_each_derivation(tmp_path):
    spec = "sparse_reordering:classes=false,words=3,orientations=mslr,rule=adjacent"
    pairs, rng = random_pairs(0, 40), random.Random(0)
    model = train_on(pairs, tmp_path, system=spec, distortion_limit=-1)
    model = model.with_weights([w or rng.uniform(-1, 1) for w in model.weights.values()])
    names = [name for name in model.weights if name.startswith("sparse")]
    commonest = collections.Counter(word for source, _, _ in pairs for word in source).most_common(
        3
    )
    assert {n.split(":")[1] for n in names if ".source." in n} == {word for word, _ in commonest}
    words = ["f0", "f1", "new", "f2", "f3"]
    found = reorderkit.nbest(model, " ".join(words), 500, **NO_PRUNING)
    for one in found:
        wanted, last = collections.Counter(), None
        for taken in one.phrases:
            low, high = last[:2] if last else (0, 0)
            side = "right" if taken.source_start >= high else "left"
            kind = {high: "monotone"}.get(
                taken.source_start, "swap" if taken.source_end == low else side
            )
            for group, phrase in (("phrase", taken), ("previous", last))[: 1 + bool(last)]:
                for name, text in (
                    ("source", words[slice(*phrase[:2])]),
                    ("target", phrase.target.split()),
                ):
                    wanted.update(
                        [
                            f"{group}.{name}.first:{text[0]}:{kind}",
                            f"{group}.{name}.last:{text[-1]}:{kind}",
                        ]
                    )
            between = words[high : taken.source_start] + words[taken.source_end : low]
            wanted.update(f"between.source.word:{word}:{side}" for word in between)
            last = taken
        assert [one.features[name] for name in names] == [
            wanted[name.split(".", 1)[1]] for name in names
        ]
        total = np.dot(list(one.features.values()), model.weight_vector)
        assert one.score == pytest.approx(total - 100)
    assert len(found) == 500
    line = nbest_lines(0, Decoder(model).decode(" ".join(words)))
    listed = dict(re.findall(r" sparse_reordering_(\S+)= (\d+)", line))
    assert listed == {
        n.split(".", 1)[1]: f"{found[0].features[n]:g}" for n in names if found[0].features[n]
    }
    assert len(line.split()) < len(names)


def test_tuning_weighs_a_few_of_them(corpus, tmp_path):
    train, dev = ([corpus / f"{part}.{side}" for side in ("ja", "en")] for part in ("train", "dev"))
    model = reorderkit.train(
        *train, tmp_path / "m", system="sparse_reordering", lm_order=1, word_classes=4, tune=False
    )
    with pytest.raises(ReorderkitError, match="mira tunes at most 500 sparse features"):
        reorderkit.tune(model, *dev, optimizer="mira")
    tuned = reorderkit.tune(model, *dev, rounds=3)
    moved = [name for name in model.reordering.sparse if tuned.model.weights[name]]
    assert 0 < len(moved) < len(model.reordering.sparse) / 4
    assert tuned.bleu > tuned.history[0] + 3
    shown = reorderkit.explain(tuned.model, lines_of(dev[0])[0]).decisions
    assert (
        set()
        < {f"sparse_reordering.{k}" for decisions in shown for d in decisions for k in d.values}
        <= {*moved}
    )
