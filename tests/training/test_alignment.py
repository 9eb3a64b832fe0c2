import collections
import itertools
import json
import random

import numpy as np
import pytest

import reorderkit
from reorderkit.corpus.parallel_text import encode
from reorderkit.training.alignment import sampling
from reorderkit.training.alignment.aligner import align
from reorderkit.training.alignment.counts import FERTILITIES, Counts
from reorderkit.training.alignment.joining import joined
from reorderkit.training.alignment.spelling import Spelling, likeness
from reorderkit_core import Ragged, ReorderkitError
from samples import lines_of, run, write


def rotated(count):
    """The last word moves to the front, so the two directions cannot be mixed up unnoticed."""
    rng = random.Random(0)
    source = [rng.sample(range(30), rng.randint(3, 7)) for _ in range(count)]
    links = [sorted((i, (i + 1) % len(words)) for i in range(len(words))) for words in source]
    return source, [words[-1:] + words[:-1] for words in source], links


WORDS = ["talo", "talossa", "talon", "kissa", "kissan", "on"]


def as_text(rows):
    return encode(" ".join(map(str, row)) for row in rows)


def drawn_at_random(rng, count=40, longest=12, has_stems=False):
    source, target = (
        [rng.choices(range(6), k=rng.randint(1, longest)) for _ in range(count)] for _ in "fe"
    )
    counts = Counts(Ragged.of(source), Ragged.of(target), [Spelling.of(WORDS, has_stems)] * 2)
    redraw(counts, rng)
    return source, target, counts


def redraw(counts, rng):
    for side, other in (counts.sides, counts.sides[::-1]):
        sizes = other.words.lengths[side.words.row_of_value]
        side.drawn[:] = [rng.choice([-1, 0, rng.randrange(size)]) for size in sizes]


def partners_of(side, sentence):
    return Ragged(side.drawn, side.words.offsets).row(sentence).tolist()


def test_a_known_alignment_is_recovered_whatever_the_threads():
    source, target, links = rotated(1400)
    unlike = [[chr(0x4E00 + word) for word in words] for words in target]  # Spelling tells nothing.
    one, three = (align(as_text(source), as_text(unlike), 3, jobs) for jobs in (1, 3))
    assert (one.values == three.values).all()
    found = {(n, i, j) for n in range(one.size) for i, j in one.row(n).tolist()}
    wanted = {(n, *link) for n, sentence_links in enumerate(links) for link in sentence_links}
    # The sampler misses some of the long jumps.
    assert len(found & wanted) > 0.95 * len(wanted)
    assert len(found - wanted) < 0.01 * len(found)


def test_a_single_pair():
    links = align(encode(["a"]), encode(["x"]), seed=0, jobs=1)
    assert (links.size, links.values.tolist()) == (1, [[0, 0]])


def test_a_sentence_of_over_a_thousand_words_is_aligned():
    rng = random.Random(1)
    text = as_text([range(1100), *(rng.sample(range(1100), 5) for _ in range(2000))])
    links = align(text, text, 0, 1)
    assert sum(i == j for i, j in links.row(0).tolist()) > 1000


@pytest.mark.parametrize("form", ["{root}{affix}", "{affix}{root}"])
def test_a_form_that_is_seen_once_is_linked_by_its_stem(form):
    """The words are shuffled and every form is unique, so only its root can tell its partner."""
    rng = random.Random(0)
    roots = ["".join(rng.choices("bcdfghjklmnpqrstvwxz", k=4)) for _ in range(12)]
    affixes = ["".join(letters) for letters in itertools.product("aeiou", repeat=3)]
    rng.shuffle(affixes)
    unused, source, target, wanted = [iter(affixes) for _ in roots], [], [], set()
    for n in range(150):
        words, order = rng.sample(range(12), 4), rng.sample(range(4), 4)
        source.append([form.format(root=roots[w], affix=next(unused[w])) for w in words])
        target.append([chr(0x4E00 + words[i]) for i in order])
        wanted |= {(n, i, j) for j, i in enumerate(order)}
    links = align(as_text(source), as_text(target), 0, 1)
    found = {(n, i, j) for n in range(links.size) for i, j in links.row(n).tolist()}
    assert len(found & wanted) > 0.6 * len(wanted)  # By chance it would be a quarter.


@pytest.mark.parametrize(
    ("words", "dice"), [(("Tóm", "tom"), 1), (("doctor", "doktor"), 5 / 7), (("cat", "本"), 0.3)]
)
def test_likeness_by_hand(words, dice):
    assert likeness(*Spelling.of(words, False).bigrams) == pytest.approx(((dice - 0.3) / 0.7) ** 2)


def test_words_that_are_spelt_alike_are_linked_without_other_evidence():
    assert list(reorderkit.align(["doctor visits jerusalem"], ["Jeruzsálem látogat doktor"])) == [
        "0-2 1-1 2-0"
    ]


def test_counts_that_are_kept_up_equal_those_counted_anew():
    rng = random.Random(0)
    *texts, counts = drawn_at_random(rng)
    for _ in range(5):
        redraw(counts, rng)
        for block in np.array_split(np.arange(40), 7):
            counts.take_in(block)
    for side, state in enumerate(counts.sides):
        other, wanted = counts.sides[1 - side], collections.defaultdict(collections.Counter)
        for n, (words, others) in enumerate(zip(texts[side], texts[1 - side], strict=True)):
            partners = partners_of(state, n)
            for word, partner in zip(words, partners, strict=True):
                wanted["pairs"][word, others[partner] if partner >= 0 else None] += 1
            path = [-1, *(p for p in partners if p >= 0), len(others)]
            wanted["jumps"].update(b - a for a, b in itertools.pairwise(path))
            for position, word in enumerate(others):
                wanted["fertilities"][word, min(partners.count(position), FERTILITIES - 1)] += 1
        pairs = {(word, None): state.unlinked[word] for word in range(6)}
        for key, both in counts.pairs[counts.pairs["key"] != 0].tolist():
            pairs[((key >> 32) - 1, key & 0xFFFFFFFF)[:: 1 - 2 * side]] = both[side]
        assert +collections.Counter(pairs) == wanted["pairs"]
        middle = len(state.jumps) // 2
        assert {n - middle: count for n, count in enumerate(state.jumps) if count} == wanted[
            "jumps"
        ]
        assert (
            +collections.Counter(dict(np.ndenumerate(other.fertilities[:-1])))
            == wanted["fertilities"]
        )
        assert other.generated[:6].tolist() == [
            sum(wanted["pairs"][word, given] for word in range(6)) for given in range(6)
        ]


def test_the_first_word_is_drawn_from_its_posterior():
    """The formula, on counts from which the word's link is really taken out."""
    source, target, counts = drawn_at_random(random.Random(5), longest=5, has_stems=True)
    counts.take_in(np.arange(40))
    (side, other), stage = counts.sides, sampling.Stage(True, True, averages=1)
    jumps, buffers = sampling.jump_chances(counts.sides, stage), sampling.Buffers.of(counts.longest)
    state = [(partners_of(side, n), partners_of(other, n)) for n in range(40)]
    shares = (other.fertilities[-1] + 1) / len(other.partners)
    for n in (n for n in range(40) if len(set(target[n])) == len(target[n])):
        pairs, fertilities = collections.Counter(), collections.Counter()
        for m, (partners, _) in enumerate(state):
            for position, (word, partner) in enumerate(zip(source[m], partners, strict=True)):
                pairs[word, target[m][partner] if partner >= 0 else None] += (m, position) != (n, 0)
            fertilities.update((w, partners.count(j)) for j, w in enumerate(target[m]) if m != n)
        (first, *rest), returns = state[n]
        following = next((p for p in rest if p >= 0), len(target[n]))

        reverse = collections.Counter(
            (source[m][partner], word)
            for m, (_, partners) in enumerate(state)
            for word, partner in zip(target[m], partners, strict=True)
            if partner >= 0
        )

        def chance(j, n=n, pairs=pairs, reverse=reverse, first=first, returns=returns):
            word, given, spelling = source[n][0], target[n][j], side.spelling
            total = sum(count for (_, partner), count in pairs.items() if partner == given)
            alike = likeness(spelling.bigrams[word], spelling.bigrams[given])
            mixture = sampling.WORD_PRIOR + sampling.COGNATE_PRIOR * alike
            rarer = min(side.generated[word], other.generated[given])
            of_stems = 0.25 * sampling.STEM_COUNT / (sampling.STEM_COUNT + rarer)
            for forms, weight in zip(spelling.forms.T, (0.5, of_stems, of_stems), strict=True):
                related = [[w for w in range(6) if forms[w] == forms[x]] for x in (word, given)]
                links = sum(pairs[pair] for pair in itertools.product(*related))
                back = sum(reverse[pair] for pair in itertools.product(*related))
                back -= returns[j] >= 0 and source[n][returns[j]] in related[0]
                old = target[n][first] if first >= 0 else None
                of_word, of_stem = (
                    sum(c for (_, e), c in pairs.items() if e in among) + (old in among)
                    for among in ([given], related[1])
                )
                scale = (of_word + sampling.PARTNER_PRIOR) / (of_stem + sampling.PARTNER_PRIOR)
                mixture += weight * scale * (links + sampling.REVERSE_WEIGHT * back)
            return mixture / (total + sampling.PARTNER_PRIOR)

        def jump(size):
            return jumps[0, 0, jumps.shape[2] // 2 + size]

        weights = []
        for j, given in enumerate(target[n]):
            low, high = (
                fertilities[given, k] + sampling.FERTILITY_PRIOR * shares[k]
                for k in (rest.count(j), rest.count(j) + 1)
            )
            agreement = sampling.AGREEMENT if returns[j] == 0 else 1
            weights.append(chance(j) * jump(j + 1) * jump(following - j) * high / low * agreement)
        unlinked = sum(count for (_, partner), count in pairs.items() if partner is None) + (
            first < 0
        )
        alone = (pairs[source[n][0], None] + sampling.WORD_PRIOR) / (
            unlinked + sampling.PARTNER_PRIOR
        )
        weights.append(sampling.NO_PARTNER_PRIOR * alone * jump(following + 1))
        none = sampling.Posteriors(Ragged(np.zeros(0, np.float32), np.zeros(1, np.int64)), 1)
        sampling.draw(counts.sides, counts.pairs, jumps, stage, 0, none, buffers, np.array([n]))
        assert buffers.sums[0, 0, : len(weights)] == pytest.approx(weights / sum(weights), abs=1e-5)


def test_joining_keeps_what_defines_grow_diag_final_and():
    source, _, counts = drawn_at_random(random.Random(2), 300, 7)
    links = joined(*counts.sides, counts.longest)
    for n in range(len(source)):
        one = {(i, j) for i, j in enumerate(partners_of(counts.sides[0], n)) if j >= 0}
        two = {(i, j) for j, i in enumerate(partners_of(counts.sides[1], n)) if i >= 0}
        found = set(map(tuple, links.row(n).tolist()))
        assert one & two <= found <= one | two
        rows, columns = (collections.Counter(link[side] for link in found) for side in (0, 1))
        for i, j in (one | two) - found:
            assert rows[i] or columns[j]
            touches = any(max(abs(i - a), abs(j - b)) == 1 for a, b in one & two)
            assert not touches or (rows[i] and columns[j])
        for i, j in found - (one & two):
            touches = any(max(abs(i - a), abs(j - b)) == 1 for a, b in found)
            assert touches or rows[i] == columns[j] == 1


@pytest.fixture
def text(tmp_path):
    source, target, _ = rotated(300)
    source[1] = []
    for name, rows in (("c.ja", source), ("c.en", target)):
        write(tmp_path / name, [" ".join(map(str, row)) for row in rows])
    return tmp_path / "c.ja", tmp_path / "c.en"


def test_the_command_writes_a_line_for_each_pair_and_train_makes_the_same(text, tmp_path):
    reorderkit.align(*text, tmp_path / "links")
    links = lines_of(tmp_path / "links")
    assert run("align", *text).stdout.splitlines() == links
    assert [number for number, line in enumerate(links) if not line] == [1]
    assert reorderkit.stats(*text, alignment=tmp_path / "links") == reorderkit.stats(*text)


def test_the_error_rate_by_hand(text, tmp_path):
    # The aligner finds 0-1 1-2 2-0. Of those, one is sure and one more is possible.
    write(tmp_path / "gold.ja", ["1 2 3"])
    write(tmp_path / "gold.en", ["3 1 2"])
    gold = write(tmp_path / "gold.align", ["0-1 1p2 2-2 0?0"])
    done = run("align", *text, "--gold", gold, "--json", "--out", tmp_path / "links")
    wanted = {"error_rate": 100 - 100 * 3 / 5, "precision": 200 / 3, "recall": 50, "pairs": 1}
    assert json.loads(done.stdout) == pytest.approx(wanted)
    assert len(lines_of(tmp_path / "links")) == 300
    assert reorderkit.align(*text, gold=tmp_path / "gold").scores.recall == 50
    first = write(tmp_path / "c.align", list(reorderkit.align(*text).lines())[:5])
    assert reorderkit.align(*text, gold=first).scores.error_rate == 0


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0-0 40-1"], "line 1: the link 40-1 lies outside"),
        (["0p0"], "no sure link"),
        ([], "no sure link"),
        (["0:0"], "not a link"),
        (["0-0"] * 301, "301"),
    ],
)
def test_bad_gold_links(text, tmp_path, lines, message):
    with pytest.raises(ReorderkitError, match=message):
        reorderkit.align(*text, gold=write(tmp_path / "bad.align", lines))


def test_no_input_is_overwritten(text):
    with pytest.raises(ReorderkitError, match="one of the inputs"):
        reorderkit.align(*text, text[1])


@pytest.mark.parametrize(("language", "error"), [("et", 26), ("nl", 10.5)])
def test_against_links_that_people_made(shared, language, error):
    """By whole words alone, the errors are 39% and 15%."""
    folder = shared / "corpora/xl-wa" / language
    sides = folder / "text.en", folder / f"text.{language}"
    scores = reorderkit.align(*sides, gold=folder / "people.align").scores
    assert scores.pairs == 245
    assert scores.error_rate < error


def test_against_links_that_people_made_for_japanese(shared):
    """With 8,000 training pairs, the eflomal model of sil-thot 3.5.3 has an error of 47%."""
    folder = shared / "corpora/kftt-small-ja-en"
    sides = [lines_of(folder / f"train.{side}")[:3000] for side in ("ja", "en")]
    languages = {"source_language": "ja", "target_language": "en"}
    gold = shared / "corpora/kftt-ja-en/gold.align"
    scores = reorderkit.align(*sides, gold=gold, **languages).scores
    assert scores.pairs == 653
    assert scores.error_rate < 44.3


def test_a_copy_is_linked_word_for_word():
    found = reorderkit.align(["a b a c", "a b", "d"], ["a b a c", "b a x", "d"])
    assert list(found)[::2] == ["0-0 1-1 2-2 3-3", "0-0"]
