import re

import numpy as np
import pytest
from scipy.stats import kendalltau

import reorderkit
from reorderkit_core import ReorderkitError
from samples import lines_of, run


def test_raw_text_comes_out_without_marks(corpus, tmp_path):
    lines = [f'"{line}"x' for line in lines_of(corpus / "train.en")]
    options = {"system": "neural_order:size=16,epochs=1", "tokenize": True}
    reorderkit.preorder_corpus((lines, lines), tmp_path, **options)
    written = lines_of(tmp_path / "test.source")
    assert not re.search("[￭▁⇣]", " ".join(written + lines_of(tmp_path / "train.target")))
    (found,) = reorderkit.preorder(tmp_path / "model", [lines[0]])
    assert sorted(found.words) == sorted(lines[0].replace('"', ' " ').split())


def test_from_a_corpus_to_a_preordered_one(corpus, tmp_path):
    out, languages = tmp_path / "out", {"source_language": "ja", "target_language": "en"}
    found = reorderkit.preorder_corpus(corpus, out, system="neural_order:size=32", **languages)
    for part, (before, after) in found.tau.items():
        assert after > before + 30
        source = lines_of(corpus / f"{part}.ja")
        assert lines_of(out / f"{part}.original.ja") == source
        assert lines_of(out / f"{part}.en") == lines_of(corpus / f"{part}.en")
        orders = [list(map(int, line.split())) for line in lines_of(out / f"{part}.order")]
        for line, order, moved in zip(source, orders, lines_of(out / f"{part}.ja"), strict=True):
            assert sorted(order) == list(range(len(line.split())))
            assert moved.split() == [line.split()[position] for position in order]
    taus = []
    for line in lines_of(out / "train.align"):
        first = dict(sorted((tuple(map(int, x.split("-"))) for x in line.split()), reverse=True))
        taus.append(kendalltau(list(first), list(first.values())).statistic)
    assert 100 * np.nanmean(taus) == pytest.approx(found.tau["train"][1], abs=5)

    assert (
        run("preorder", out / "model", corpus / "test.ja").stdout == (out / "test.ja").read_text()
    )
    with pytest.raises(ReorderkitError, match="serves only `preorder`"):
        reorderkit.translate(out / "model", "x")
    with pytest.raises(ReorderkitError, match="cannot preorder"):
        reorderkit.preorder_corpus(corpus, out, system="flat", **languages)
    assert (out / "test.ja").exists()
    with pytest.raises(ReorderkitError, match="already holds something else"):
        reorderkit.preorder_corpus(corpus, corpus, **languages)
