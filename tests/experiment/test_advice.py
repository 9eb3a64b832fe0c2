"""The ceiling, and the recommended system."""

import re
import shlex
import shutil

import attrs
import pytest
import sacrebleu

import reorderkit
from experiments import ablate
from placebo import Placebo
from reorderkit.experiment import recommendation
from reorderkit.experiment.figures import Ceiling
from reorderkit.experiment.tables import View, trust_table
from samples import lines_of, run, write

LANGUAGES = "--source-language", "ja", "--target-language", "en"


def test_the_oracle_mends_the_order_that_a_weak_model_gets_wrong(corpus, tmp_path):
    for path in corpus.glob("*.[je][an]"):
        shutil.copy(path, tmp_path)
    for side, more in (("ja", ["", "本"]), ("en", ["book", ""])):
        write(tmp_path / f"test.{side}", lines_of(corpus / f"test.{side}") + more)
    systems = ["monotone", "distortion@distortion-limit=2"]
    results = ablate(tmp_path, tmp_path / "out", systems, rounds=0, oracle=True)
    ceiling, row = results.ceiling, results.systems[1]
    output, references = lines_of(results.folder / ceiling.output), [lines_of(tmp_path / "test.en")]
    assert ceiling.system == row.system
    assert ceiling.bleu == sacrebleu.corpus_bleu(output, references, tokenize="none").score
    assert ceiling.gain == pytest.approx(ceiling.bleu - row.bleu)
    assert 10 < ceiling.gain_interval[0] < ceiling.gain
    assert "Ceiling (an oracle)" in (results.folder / "report.html").read_text()
    assert reorderkit.load_results(results.folder) == results
    assert ablate(tmp_path, tmp_path / "out", systems, rounds=0, oracle=False).ceiling is None
    assert ablate(tmp_path, tmp_path / "out", systems[:1], rounds=0, oracle=True).ceiling is None


def test_the_recommendation_is_chosen_on_dev_and_its_commands_work(corpus, tmp_path):
    """The references of this test set keep the source's order, so `monotone` wins there."""
    for path in corpus.glob("*.[je][an]"):
        shutil.copy(path, tmp_path)
    source = lines_of(corpus / "test.ja")
    monotone = ablate(tmp_path, tmp_path / "first", ["monotone"], rounds=0).model()
    write(tmp_path / "test.en", reorderkit.translate(monotone, source))
    spec = "distortion+lexicalized_msd"
    flags = "--system", "monotone", "--system", spec, "--rounds", 0, "--out", "my runs"
    printed = run("ablate", tmp_path, *LANGUAGES, *flags, cwd=tmp_path).stdout
    results = reorderkit.load_results(tmp_path / "my runs")
    assert results.systems[0].bleu > results.systems[1].bleu
    assert results.recommended.system == spec
    assert f"Recommended: {spec}" in printed
    wanted = lines_of(results.folder / results.systems[1].output)
    assert reorderkit.translate(results.model(), source) == wanted
    train, translate = (shlex.split(line)[1:] for line in printed.splitlines()[-3::2])
    assert run(*translate, corpus / "test.ja", cwd=tmp_path).stdout.splitlines() == wanted
    assert run(*train, cwd=tmp_path).returncode == 0
    assert reorderkit.translate(tmp_path / "MODEL", source) == wanted


def test_a_system_with_many_tuned_weights_is_passed_over(corpus, tmp_path, monkeypatch):
    systems = ["monotone", "distortion+lexicalized_msd"]
    assert ablate(corpus, tmp_path, systems, rounds=0).recommended.system == systems[1]
    monkeypatch.setattr(recommendation, "MANY_WEIGHTS", 15)
    chosen = ablate(corpus, tmp_path, systems, rounds=0, oracle=False).recommended
    assert chosen.system == "monotone"
    assert f"but for {systems[1]}, with over 15 weights" in chosen.reason


def test_no_zero_has_a_minus_sign(corpus, tmp_path):
    row = ablate(corpus, tmp_path, ["monotone"], rounds=0).systems[0]
    tiny = {"gain": -1e-9, "gain_interval": (-1e-3, -1e-12)}
    ceiling = Ceiling("monotone", 1, output="", **tiny)
    model = reorderkit.load(tmp_path / row.model)
    explained = reorderkit.explain(
        model.with_weights(-1e-9 * model.weight_vector), "本", tmp_path / "x.html"
    )
    page = re.sub("<style>.*</style>", "", (tmp_path / "x.html").read_text(), flags=re.S)
    for text in (
        trust_table([attrs.evolve(row, **tiny)], View()).text(),
        str(ceiling),
        repr(explained),
        page,
    ):
        assert "0.00" in text
        assert not re.search(r"-0\.0+(?!\d)", text)


def test_bleu_on_dev_is_that_of_least_risk_if_the_system_has_it(corpus, tmp_path):
    systems = ["distortion", "distortion@mbr=50"]
    results = ablate(corpus, tmp_path, systems, rounds=0, oracle=False)
    source, wanted = (lines_of(corpus / f"dev.{side}") for side in ("ja", "en"))
    for row in results.systems:
        output = reorderkit.translate(results.model(row.system), source)
        score = sacrebleu.corpus_bleu(output, [wanted], tokenize="none").score
        assert row.dev_bleu == pytest.approx(score)
    assert results.systems[0].dev_bleu != results.systems[1].dev_bleu


def test_a_lead_on_dev_within_noise_does_not_pay_for_another_plugin(corpus, tmp_path):
    reorderkit.register(Placebo)
    placebos = [f"distortion+placebo:draw={draw},weight=0.05" for draw in range(6)]
    results = ablate(corpus, tmp_path, [*placebos, "distortion"], rounds=0)
    assert max(row.dev_bleu for row in results.systems) > results.systems[-1].dev_bleu
    assert results.recommended.system == "distortion"
    assert "simplest system whose BLEU on dev" in results.recommended.reason
