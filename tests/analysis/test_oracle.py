import random

import numpy as np
import pytest

from reorderkit.analysis.oracle import UNLINKED, GuidedDecoder
from samples import random_pairs, train_on

WORDS = list("abcdefgh")
"""Unknown to the model, so each is copied, and only the reordering model has a say."""


def bracketed(rng, words):
    if len(words) == 1:
        return words
    cut = rng.randrange(1, len(words))
    first, second = rng.sample([bracketed(rng, words[:cut]), bracketed(rng, words[cut:])], 2)
    return first + second


def guided(model, *orders):
    places = [[order.index(w) if w in order else UNLINKED for w in WORDS] for order in orders]
    decoder = GuidedDecoder(model, {tuple(WORDS): list(map(np.array, places))})
    return decoder.decode(" ".join(WORDS)).text().split()


@pytest.mark.parametrize("search", ["stack", "chart"])
def test_the_search_follows_the_reference_past_the_distortion_limit(tmp_path, search):
    system = f"{search}/distortion" + "@distortion-limit=2" * (search == "stack")
    model, rng = train_on(random_pairs(0, 9), tmp_path, system=system), random.Random(0)
    model = model.with_weights([0.02, *model.weight_vector[1:]])
    for _ in range(20):
        order = bracketed(rng, WORDS) if search == "chart" else rng.sample(WORDS, len(WORDS))
        assert guided(model, order) == order


def test_the_model_places_what_the_reference_leaves_open(tmp_path):
    model = train_on(random_pairs(0, 9), tmp_path, system="distortion")
    assert guided(model, []) == WORDS
    assert guided(model, list("hg")) == list("abcdefhg")
    assert guided(model, list("hg"), list("gh"), list("hg"), list("hg"), list("hg"))[-2:] == list(
        "hg"
    )
    assert guided(model, list("hg"), list("gh")) == WORDS
