import random

import numpy as np
import pytest

import reorderkit
from oracles import operations as slow
from reorderkit.search.decoder import Decoder
from reorderkit.search.families import callbacks
from reorderkit_core import KneserNey, Ragged, follow
from reorderkit_osm import Osm, lone_copies
from samples import NO_PRUNING, batch_of, random_pairs, train_on


def stories(pairs):
    return [slow.operations(slow.units(*pair)) for pair in pairs]


def test_a_verb_in_two_parts():
    """Moses' generateSequences gives the same."""
    source, target = map(str.split, ("dann hat er ein buch gelesen", "then he read a book"))
    pair = source, target, [(0, 0), (1, 2), (2, 1), (3, 3), (4, 4), (5, 2)]
    assert " ".join(stories([pair])[0]) == (
        "generate(dann,then) gap generate(er,he) back(1) generate(hat_gelesen,read) forward gap "
        "continue back(1) generate(ein,a) generate(buch,book)"
    )


def test_each_operation_has_one_key():
    pairs = random_pairs(0, 300, longest=14)
    rng = random.Random(0)
    for source, target, links in pairs[::2]:
        links[:] = sorted(
            {(rng.randrange(len(source)), rng.randrange(len(target))) for _ in source}
        )
    (found,) = Osm().extract_examples(batch_of(pairs))
    wanted = stories(pairs)
    assert found.rows.lengths.tolist() == list(map(len, wanted))
    names = [name for story in wanted for name in story]
    both = set(zip(found.rows.values.tolist(), names, strict=True))
    assert len(both) == len(set(names)) == len(set(found.rows.values.tolist()))
    assert {"back(3)", "forward", "continue"} < set(names)


def test_a_word_that_is_copied_once_is_an_identity():
    pairs = [(["x", "y"], ["x", "y"], [(0, 0), (1, 1)]), (["y", "z"], ["y", "Z"], [(0, 0), (1, 1)])]
    batch = batch_of(pairs)
    keys = Osm().extract_examples(batch)[0].rows.values
    assert lone_copies(batch).tolist() == [keys[0]]


def test_a_translation_scores_as_its_phrases_operations(tmp_path):
    pairs = random_pairs(1, 60)
    model = train_on(pairs, tmp_path, system="osm:order=3", distortion_limit=-1, phrase_length=3)
    numbers = {}
    text = Ragged.of(
        [[numbers.setdefault(x, len(numbers)) for x in story] for story in stories(pairs)]
    )
    lm, words = KneserNey.fit(text, 3), ["f0", "f1", "f2", "f3", "f1"]
    found = reorderkit.nbest(model, " ".join(words), 400, **NO_PRUNING | {"table_limit": 4})
    for one in found:
        units = []
        for _, start, end, low, high, _, links in one.steps:
            inner = [(i - start, j - low) for i, j in links]
            units += slow.units(words[start:end], one.text.split()[low:high], inner, start)
        state, total = lm.start, 0
        for number in lm.numbers(np.array([numbers.get(x, -1) for x in slow.operations(units)])):
            score, state = follow(lm.automaton, state, number)
            total += score
        assert one.features["osm.word"] == pytest.approx(total, abs=1e-4)
        assert one.score == pytest.approx(np.dot(list(one.features.values()), model.weight_vector))
    assert len(found) == 400


@pytest.mark.parametrize("system", ["osm:layers=word,class", "learned_distortion"])
def test_the_bounds_lose_nothing(tmp_path, monkeypatch, system):
    model = train_on(random_pairs(2, 200, words=9), tmp_path, system=system, word_classes=3, beam=4)
    lines = [" ".join(source) for source, _, _ in random_pairs(3, 25, longest=9, words=10)]
    bounded = [Decoder(model).decode(line, 9).scores.tolist() for line in lines]
    weigh = callbacks.weigh

    def unbounded(members, task):
        weigh(members, task)
        assert task.scoring.is_bounded
        task.scoring.is_bounded = False

    monkeypatch.setattr(callbacks, "weigh", unbounded)
    assert [Decoder(model).decode(line, 9).scores.tolist() for line in lines] == bounded


def test_explain_tells_the_moves(tmp_path):
    model = train_on(
        [(["a", "b", "c"], ["B", "A", "C"], [(0, 1), (1, 0), (2, 2)])] * 9,
        tmp_path,
        system="osm",
        phrase_length=1,
    )
    told = [
        decision.evidence[0].value for (decision,) in reorderkit.explain(model, "a b c").decisions
    ]
    assert told == ["insert gap, b", "jump back 1, a", "jump forward, c"]
