import collections
import itertools

import numpy as np
import pytest

import reorderkit
from oracles import blocks as slow
from oracles.tables import numbers, read_table
from reorderkit_reordering_graph import pair_counts
from reorderkit_reordering_graph.graph import fractional_counts, link_nodes, log_path_counts
from samples import batch_of, random_pairs, train_on

# Su et al. 2010, Table 1: source span, target span, alpha and beta. Spans include their ends.
TABLE_1 = np.array(
    [
        (0, 0, 0, 0, 1, 9),
        (1, 1, 1, 1, 1, 8),
        (1, 7, 1, 7, 1, 1),
        (4, 4, 2, 2, 1, 1),
        (4, 5, 2, 3, 1, 3),
        (4, 6, 2, 4, 1, 1),
        (4, 7, 2, 5, 1, 2),
        (2, 7, 2, 7, 1, 1),
        (5, 5, 3, 3, 1, 1),
        (6, 6, 4, 4, 2, 1),
        (6, 7, 4, 5, 1, 2),
        (7, 7, 5, 5, 3, 1),
        (2, 2, 6, 6, 5, 1),
        (2, 3, 6, 7, 2, 1),
        (3, 3, 7, 7, 5, 1),
        (8, 8, 8, 8, 9, 1),
    ]
)


def test_table_1():
    nodes = TABLE_1[:, :4] - [1, 0, 1, 0]
    edges = link_nodes(nodes)
    assert np.exp(log_path_counts(edges, len(nodes))[1][0]) == pytest.approx(14)
    # The paper's figure lacks two edges that its rule gives: [5,5] to [6,7], and [7,7] to [2,3].
    edges = np.array([edge for edge in edges.tolist() if edge not in ([8, 10], [11, 13])])
    np.testing.assert_allclose(np.exp(log_path_counts(edges, len(nodes))).T, TABLE_1[:, 4:])
    assert fractional_counts(nodes, edges)[10, 0, 0] == pytest.approx(2 / 9)


def enumerated(n, m, links, longest):
    """(pair, direction, M, S, L or R): the share of all paths."""
    start, end = (-1, 0, -1, 0), (n, n + 1, m, m + 1)
    nodes = [start, *slow.blocks(n, m, links, longest), end]
    edges = set()
    for node in nodes:
        later = [other for other in nodes if other[2] >= node[3]]
        edges |= {(node, other) for other in later if other[2] == min(o[2] for o in later)}
        earlier = [other for other in nodes if other[3] <= node[2]]
        edges |= {(other, node) for other in earlier if other[3] == max(o[3] for o in earlier)}

    def paths(node):
        following = [[node, *rest] for a, b in edges if a == node for rest in paths(b)]
        return following if node != end else [[end]]

    shares, every = collections.Counter(), paths(start)
    for before, after in (step for path in every for step in itertools.pairwise(path)):
        kind = "M" if after[0] == before[1] else "S" if after[1] == before[0] else None
        kind = kind or ("L" if after[0] < before[0] else "R")
        shares[after, 0, kind] += 1 / len(every)
        shares[before, 1, kind] += 1 / len(every)
    return shares


@pytest.mark.parametrize("longest", [1, 2, 7])
def test_counts_equal_those_of_enumerating_every_path(longest):
    pairs = random_pairs(longest, 120)
    batch = batch_of(pairs, length=longest)
    shares = [enumerated(len(f), len(e), links, longest) for f, e, links in pairs]
    wanted = [
        [[shares[row][tuple(block), side, kind] for kind in "MSLR"] for side in (0, 1)]
        for row, *block in batch.phrase_pairs().matrix().tolist()
    ]
    np.testing.assert_allclose(pair_counts(batch), wanted, atol=1e-9)


def test_a_long_sentence_does_not_overflow():
    words = ["w"] * 1500  # About 2 to the 1,500 paths.
    batch = batch_of([(words, words, [(i, i) for i in range(len(words))])])
    counts, pairs = pair_counts(batch), batch.phrase_pairs()
    covers = (pairs.target_start <= 700) & (pairs.target_end > 700)
    np.testing.assert_allclose(counts[covers].sum(axis=0), [[1, 0, 0, 0]] * 2, atol=1e-6)


@pytest.mark.parametrize("rule", ["adjacent", "hierarchical"])
def test_the_table_holds_the_smoothed_shares(tmp_path, rule):
    pairs = random_pairs(4, 30)
    system = f"reordering_graph:rule={rule},smoothing=0.3"
    model = train_on(pairs, tmp_path, system=system, phrase_length=2)
    reorderkit.export(model, tmp_path / "out")
    counts = collections.defaultdict(lambda: np.full((2, 3), 0.3))
    for source, target, links in pairs:
        n, m = len(source), len(target)
        for ((a, b, c, d), side, kind), share in enumerated(n, m, links, 2).items():
            if a < 0 or a == n:
                continue
            if rule == "hierarchical":
                direction = ("backward", "forward")[side]
                kind = slow.orientation((a, b, c, d), slow.blocks(n, m, links), n, m, direction)
            key = " ".join(source[a:b]), " ".join(target[c:d])
            counts[key][side, min(2, "MSLR".index(kind))] += share
    table = read_table(tmp_path / "out/reordering-table.gz")
    assert table.keys() == counts.keys()
    for key, counted in counts.items():
        wanted = (counted / counted.sum(axis=1, keepdims=True)).ravel()
        assert numbers(table[key][0]) == pytest.approx(wanted, abs=1e-6)
