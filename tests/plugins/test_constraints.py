import itertools

import pytest

import reorderkit
import reorderkit.testing
from reorderkit_constraints import zones_in
from samples import NO_PRUNING, random_pairs, train_on, write
from specimens import conllu


def orders(model, line, **options):
    """Unknown words are copied one by one, so each derivation is an order of the words."""
    found = reorderkit.nbest(model, line, 10**4, **NO_PRUNING, **options)
    return {tuple(phrase.source_start for phrase in one.phrases): one for one in found}


def keeps(order, walls, zones):
    at = {word: place for place, word in enumerate(order)}
    return all(
        max(at[w] for w in range(low, wall)) < min(at[w] for w in range(wall, high))
        for low, wall, high in walls
    ) and all(
        max(places := [at[w] for w in range(*zone)]) - min(places) < len(places) for zone in zones
    )


@pytest.mark.parametrize("search", ["stack", "chart"])
def test_just_the_orders_that_keep_the_limits_remain(tmp_path, search):
    pairs = random_pairs(0, 5)
    free, bound = (
        train_on(pairs, tmp_path / name, system=f"{search}/{name}", distortion_limit=-1, lm_order=1)
        for name in ("none", "constraints")
    )
    for line, walls, zones in [
        ("a b 、 c d e", [(0, 2, 6), (0, 3, 6)], []),
        ("a ( b ) c d", [], [(1, 4)]),
        ('a " b , " c', [(1, 3, 5), (1, 4, 5)], [(1, 5)]),
        ("「 ( a ) 」 b", [], [(0, 5), (1, 4)]),
    ]:
        wanted = {order for order in orders(free, line) if keeps(order, walls, zones)}
        assert set(orders(bound, line)) == wanted
        assert 5 < len(wanted) < 200


def test_marks_without_a_partner_make_no_zone():
    assert zones_in(list(')a(b(c)“d”"e')) == [(4, 7), (7, 10)]


def test_a_long_zone_is_no_dead_end(tmp_path, caplog):
    model = train_on(
        random_pairs(0, 5), tmp_path, system="constraints+distortion", distortion_limit=3
    )
    model = model.with_weights([-5 if "distance" in k else v for k, v in model.weights.items()])
    words = reorderkit.translate(model, "a b ( c d e f g h ) i", beam=1).split()
    assert sorted(words[2:10]) == sorted("(cdefgh)")
    assert "vetoes" not in caplog.text


def test_cohesion_counts_the_steps_that_leave_a_subtree_unfinished(tmp_path):
    line, heads = "v w x y z", [2, 0, 4, 5, 2]
    subtrees = [{2, 3}, {2, 3, 4}]
    tree = write(
        tmp_path / "tree",
        conllu(*((n + 1, w, "T", heads[n], "r") for n, w in enumerate(line.split()))),
    )
    found = {}
    for mode in ("tuned", "veto"):
        model = reorderkit.testing.train_on_pairs(
            [("a b", "A B", "0-0 1-1")],
            f"constraints:cohesion={mode}",
            tmp_path / mode,
            distortion_limit=-1,
        )
        found[mode] = orders(model, line, source_trees=tree)
    for order, one in found["tuned"].items():
        count = sum(
            any(
                last in subtree and word not in subtree and subtree - {*order[:n]}
                for subtree in subtrees
            )
            for n, (last, word) in enumerate(itertools.pairwise(order), 1)
        )
        assert one.features["constraints.interruptions"] == -count
        assert (order in found["veto"]) == (count == 0)
    assert len(found["tuned"]) == 120


def test_explain_shows_what_was_vetoed(tmp_path):
    model = train_on(random_pairs(0, 5), tmp_path, system="constraints+distortion")
    shown = reorderkit.explain(model, "a , b c").decisions
    assert [[one.evidence[0].value for one in decisions] for decisions in shown] == [
        [", b c"],
        ["b c"],
        [],
        [],
    ]
