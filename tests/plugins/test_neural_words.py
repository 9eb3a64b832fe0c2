import itertools
import random

import numpy as np
import pytest

import reorderkit
from reorderkit import ReorderkitError
from reorderkit.search.decoder import Decoder
from reorderkit.testing import check_plugin
from reorderkit_core import Ragged
from reorderkit_neural_order import estimator
from reorderkit_neural_order.words import END, brought
from samples import NO_PRUNING, batch_of, random_pairs, train_on

TINY = "neural_order:size=16,layers=1,dropout=0,syntax=false,epochs=12,words="


def slowly_brought(length, target, links):
    found, linked = [[] for _ in range(length)], sorted({j for _, j in links})
    for place, word in enumerate(target if linked else []):
        along = next((j for j in linked if j >= place), linked[-1])
        found[min(i for i, j in links if j == along)].append(word)
    return found


def test_a_target_word_is_brought_by_its_first_link_or_its_neighbours():
    pairs = random_pairs(0, 200)
    assert not all(links for *_, links in pairs)
    batch = batch_of(pairs)
    places = Ragged.of([range(len(target)) for _, target, _ in pairs])
    found = brought(batch.source.words.lengths, places, batch.links)
    wanted = [
        choice for f, e, links in pairs for choice in slowly_brought(len(f), range(len(e)), links)
    ]
    assert [found.row(n).tolist() for n in range(found.size)] == wanted


@pytest.mark.parametrize("at_once", [20, 10**6])
def test_the_features_are_the_networks_log_probabilities(at_once, tmp_path, monkeypatch):
    import torch

    monkeypatch.setattr(estimator, "_SCORES_AT_ONCE", at_once)
    model = train_on(random_pairs(0, 60), tmp_path, system=f"{TINY}2", word_classes=1)
    settings = model.settings.changed(**NO_PRUNING | {"table_limit": 5})
    best = Decoder(model, settings).decode("f0 f1 f3", 100)
    sentence = best.found.task.sentence
    network = model.reordering.models["neural_order"]["network"].estimator
    keys, spelled = network.targets.tolist(), sentence.target.vocabulary.words
    numbers = {spelled[key]: n + 1 for n, key in enumerate(keys) if key >= 0}
    contexts = network.tables(sentence.source)[0].contexts
    rare = keys.index(-1 - sentence.target.classes[-1]) + 1
    assert len(numbers) == 2
    for one in best.translations():
        wanted, words = dict.fromkeys(("words", "ends", "rare"), 0), one.text.split()
        for step in (step for step in one.steps if step.kind == "phrase"):
            links = [(i, j - step.target_start) for i, j in step.links]
            each = slowly_brought(3, words[step.target_start : step.target_end], links)
            for place in range(*step[1:3]):
                chain = [END, *(numbers.get(word, rare) for word in each[place]), END]
                context = torch.as_tensor(contexts[[place]])
                for previous, chosen in itertools.pairwise(chain):
                    scores = network._network.words(context, torch.tensor([previous]))
                    wanted["ends" if chosen == END else "words"] += scores[0, chosen].item()
                wanted["rare"] += chain.count(rare)
        found = [one.features[f"neural_order.{name}"] for name in wanted]
        assert found == pytest.approx(list(wanted.values()), abs=1e-4)
    assert np.ptp([one.features["neural_order.rare"] for one in best.translations()]) > 0


def test_a_word_is_chosen_by_a_cue_that_no_phrase_or_ngram_reaches(tmp_path):
    draw = random.Random(0)

    def pair(cue, meaning):
        between = draw.choices("abc", k=2)
        return ["bank", *between, cue], [meaning, *between, cue], [(n, n) for n in range(4)]

    senses = ("water", "shore"), ("money", "lender")
    pairs, test = ([pair(*sense) for sense in senses * count] for count in (2000, 10))
    right = []
    for words in (0, 20):
        settings = {"system": f"{TINY}{words}", "phrase_length": 2, "lm_order": 2}
        model = train_on(pairs, tmp_path / str(words), **settings)
        right.append(
            sum(reorderkit.translate(model, " ".join(f)) == " ".join(e) for f, e, _ in test)
        )
    assert right[0] < 15 < 20 == right[1]
    assert reorderkit.translate(model, "bank a new water") == "shore a new water"


def test_it_passes_the_checks_and_refuses_the_chart(tmp_path):
    assert [check for check in check_plugin(f"{TINY}5") if check.fault] == []
    with pytest.raises(ReorderkitError, match="stack"):
        train_on(random_pairs(0, 5), tmp_path, system=f"chart/{TINY}5")
