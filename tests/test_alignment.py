import random

from reorderkit.alignment.aligner import align
from reorderkit.corpus.parallel_text import encode
from reorderkit_core import Ragged


def test_a_known_alignment_is_recovered_whatever_the_threads():
    rng = random.Random(0)
    source = [rng.sample(range(30), rng.randint(3, 7)) for _ in range(400)]
    # The last word moves to the front, so the two directions cannot be mixed up unnoticed.
    sides = [Ragged.of(source), Ragged.of([words[-1:] + words[:-1] for words in source])]
    one, two = (align(*sides, seed=3, jobs=jobs) for jobs in (1, 2))
    assert one.values.tolist() == two.values.tolist()
    found = {(n, i, j) for n in range(one.size) for i, j in one.row(n).tolist()}
    wanted = {(n, i, (i + 1) % len(w)) for n, w in enumerate(source) for i in range(len(w))}
    # The sampler leaves some of the long jumps unaligned.
    assert len(found & wanted) > 0.95 * len(wanted)
    assert len(found - wanted) < 0.01 * len(found)


def test_a_single_pair():
    links = align(encode(["a"]).words, encode(["x"]).words, seed=0, jobs=1)
    assert links.size == 1
    assert links.values.tolist() in ([], [[0, 0]])
