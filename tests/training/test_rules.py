import collections
import gzip
import itertools

import numpy as np
import pytest

import reorderkit
from oracles import blocks as slow
from oracles.chart import GAP
from oracles.tables import numbers, read_rule_table
from reorderkit import ReorderkitError, RuleUse
from samples import best_of, lines_of, random_pairs, run, train_on

SERIAL = "hpb_ext:glue=serial"


def chiang(source, target, links, gaps, phrase_length, symbols, gap_words):
    """Each rule, with its share of its phrase pair's count."""
    pairs = slow.blocks(len(source), len(target), links, phrase_length)
    for a, b, c, d in pairs:
        inner = [p for p in pairs if a <= p[0] <= p[1] - gap_words and p[1] <= b]
        inner = [p for p in inner if c <= p[2] and p[3] <= d]
        rules = []
        for holes in (holes for n in range(gaps + 1) for holes in itertools.combinations(inner, n)):
            if len(holes) == 2:
                one, two = holes
                if one[1] >= two[0] or max(one[2], two[2]) < min(one[3], two[3]):
                    continue
            f, e = dict(enumerate(source)), dict(enumerate(target))
            for number, (w, x, y, z) in enumerate(holes):
                f = {i: word for i, word in f.items() if not w < i < x} | {w: GAP}
                e = {j: word for j, word in e.items() if not y < j < z} | {y: number}
            source_side = tuple(f[i] for i in range(a, b) if i in f)
            if len(source_side) <= symbols and any(
                a <= i < b and f.get(i, GAP) != GAP for i, _ in links
            ):
                rules.append((source_side, tuple(e[j] for j in range(c, d) if j in e)))
        yield from ((rule, 1 / len(rules)) for rule in rules)


@pytest.mark.parametrize("limits", [(2, 10, 5, 2), (2, 6, 3, 1), (1, 4, 9, 3), (0, 10, 2, 2)])
def test_rules_and_their_counts_follow_the_definition(tmp_path, limits):
    pairs = random_pairs(6, 25, longest=8)
    spec = SERIAL + ",gaps={},phrase_length={},symbols={},gap_words={}".format(*limits)
    reorderkit.export(train_on(pairs, tmp_path, system=spec), tmp_path / "out")
    counts, by_source, by_target = (collections.Counter() for _ in range(3))

    def unnumbered(target):
        return tuple(symbol if isinstance(symbol, str) else GAP for symbol in target)

    for (source, target), share in (one for pair in pairs for one in chiang(*pair, *limits)):
        counts[source, target] += share
        by_source[source] += share
        by_target[unnumbered(target)] += share
    table = read_rule_table(tmp_path / "out/rule-table.gz")
    assert table.keys() == counts.keys()
    wanted = [(n / by_target[unnumbered(e)], n / by_source[f]) for (f, e), n in counts.items()]
    np.testing.assert_allclose([numbers(table[key][0])[::2] for key in counts], wanted, rtol=1e-5)


def test_against_the_rule_table_of_moses(moses, tmp_path):
    files = moses / "train.ja", moses / "train.en"
    model = reorderkit.train(
        *files, tmp_path / "m", alignment=moses / "train.align", system=SERIAL, tune=False
    )
    reorderkit.export(model, tmp_path / "out")
    ours, theirs = (read_rule_table(one / "rule-table.gz") for one in (tmp_path / "out", moses))
    assert ours.keys() == theirs.keys()
    a, b = (np.array([numbers(table[key][0]) for key in theirs]) for table in (ours, theirs))
    close = np.isclose(a, b, rtol=1e-3, atol=0)
    print(f"of {len(close):,} rules, all four scores of {close.all(axis=1).mean():.2%} agree")
    assert close.all(axis=1).mean() >= 0.99
    for (source, target), row, scores in zip(theirs, close, a, strict=True):
        if not row[::2].all():
            # Moses has given the count to the rule with the same words and the other order of gaps.
            twin = source, tuple({0: 1, 1: 0}.get(symbol, symbol) for symbol in target)
            assert numbers(theirs[twin][0])[::2] == pytest.approx(scores[::2], rel=1e-3)
    others = [key for key, row in zip(theirs, close, strict=True) if not row.all()]
    differing = [key for key in others if {*ours[key][1].split()} != {*theirs[key][1].split()}]
    direct = sum(not row[3] for row in close)
    print(f"{len(others):,} differ, {direct} in lex(e|f); {len(differing):,} have other links")
    # A rule that is seen with one inner alignment leaves no choice.
    assert sum(numbers(theirs[key][2])[2] < 0.02 for key in others) < 0.2 * len(others)


def test_against_the_search_of_moses(moses):
    theirs = {}
    for line in lines_of(moses / "hiero.nbest"):
        number, _, features, score = line.split("|||")
        *values, glue = (float(item) for item in features.split() if not item.endswith("="))
        theirs.setdefault(int(number), (float(score), [glue, *values]))
    ours = best_of(reorderkit.load(moses / "hiero.ini"), lines_of(moses / "input.ja"))
    reached = [n for n in theirs if ours[n].scores[0] == pytest.approx(theirs[n][0], abs=2e-3)]
    assert len(reached) >= len(theirs) - 1 > 20
    for number in reached:
        assert ours[number].features[0].tolist() == pytest.approx(theirs[number][1], abs=2e-3)


@pytest.fixture(scope="module")
def exported(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hiero")
    reorderkit.train(
        corpus / "train.ja", corpus / "train.en", folder / "model", system=SERIAL, tune=False
    )
    reorderkit.export(folder / "model", folder / "moses")
    return folder


def test_an_export_translates_like_its_model(exported, corpus):
    lines = lines_of(corpus / "test.ja")
    ours, imported = (
        [best.scores[0] for best in best_of(reorderkit.load(exported / name), lines)]
        for name in ("model", "moses/moses.ini")
    )
    assert imported == pytest.approx(ours, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("rule-table.gz", "{0} a {0} b {0} [X] ||| {0} {0} {0} [X]", "has 3 gaps"),
        ("rule-table.gz", "a [X][NP] [X] ||| b [X][NP] [X]", r"'\[X\]\[NP\]': the search serves"),
        ("rule-table.gz", "a [X] ||| b [VP]", r"'\[VP\]': the search serves"),
        ("rule-table.gz", "a {0} [X] ||| b [X]", "each gap must be linked"),
        ("rule-table.gz", "{0} [X] ||| {0} b [X]", "a gap alone"),
        ("glue-grammar", "{0} {0} [X] ||| {0} {0} [X]", "only the three glue rules"),
    ],
)
def test_a_grammar_that_the_search_cannot_serve(exported, tmp_path, name, line, message):
    folder = tmp_path / "moses"
    reorderkit.export(exported / "model", folder)
    text = "\n" + line.format(GAP) + " ||| 1 1 1 1 ||| 0-0\n"
    (folder / name).write_bytes(gzip.compress(text.encode()))
    with pytest.raises(ReorderkitError, match=f"{name}, line 2: .*{message}"):
        reorderkit.load(folder / "moses.ini")


def test_rule_use_and_links(tmp_path):
    pair = (["a", "de", "b"], ["B", "of", "A"], [(0, 2), (1, 1), (2, 0)])
    train_on([pair], tmp_path, system=SERIAL + ",gap_words=1")
    (best,) = (
        one
        for one in reorderkit.nbest(tmp_path / "model", "x de y z", 50)
        if one.text == "y of x z" and len(one.steps) == 5
    )
    assert best.links == [(0, 2), (1, 1), (2, 0), (3, 3)]
    assert RuleUse.of([best.steps]) == RuleUse(5, 60, 20, 20, 0, 1.5, 1, 3)
    done = run("translate", tmp_path / "model", "--rule-use", input="a\n")
    assert done.stdout == "A\n"
    assert " ".join(done.stderr.split()[-6:]) == "1 100.0 0.0 0.0 0.0 1.00"


def test_tags_are_used_where_there_are_trees(corpus, tmp_path):
    files, trees = (corpus / "train.ja", corpus / "train.en"), corpus / "train.ja.conllu"
    reorderkit.train(*files, tmp_path / "m", system="hpb_ext", tune=False)
    assert reorderkit.translate(tmp_path / "m", "zz") == "zz"
    reorderkit.train(*files, tmp_path / "m", system="hpb_ext", source_trees=trees, tune=False)
    with pytest.raises(ReorderkitError, match="needs parse trees"):
        reorderkit.translate(tmp_path / "m", "zz")
    with pytest.raises(ReorderkitError, match="Moses has no bracketing search"):
        reorderkit.export(tmp_path / "m", tmp_path / "out")
