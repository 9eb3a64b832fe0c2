import math

import attrs
import numpy as np
import pytest
from scipy import stats

from reorderkit.evaluation.bootstrap import ResampledBleu
from reorderkit.evaluation.significance import Estimate, Luck, Noise, paired_difference
from reorderkit.experiment.search_errors import search_warnings
from reorderkit.experiment.verdict import verdict

NO_NOISE = Noise(0, math.inf)


def scoring(*scores, error=0.5, tuning_set=NO_NOISE):
    """A system's runs. The test set gives its difference from another this standard error."""
    noise = np.random.default_rng(round(100 * sum(scores))).normal(0, error / 2**0.5, 1000)
    return Estimate([ResampledBleu(score, score + noise, 2000) for score in scores], tuning_set)


def test_with_runs_alone_it_is_welchs_test():
    a, b = [29.51, 29.97, 29.85, 29.75, 29.97], [30.4, 29.9, 30.6]
    ours, theirs = (
        scoring(*b, error=0).against(scoring(*a, error=0)),
        stats.ttest_ind(b, a, equal_var=False),
    )
    assert ours.p_value == pytest.approx(theirs.pvalue)
    assert ours.interval == pytest.approx(tuple(theirs.confidence_interval()))


@pytest.mark.parametrize(("runs", "resamples"), [(1, 10), (3, 10), (3, 0)])
def test_equal_systems_are_called_different_about_one_time_in_twenty(runs, resamples):
    """Tuning's noise is twice the test set's here, which a test of sentences alone cannot see."""
    rng = np.random.default_rng(0)
    by_dev, by_seed = 0.2 * (resamples > 0), 0.3 * (runs > 1)

    def system():
        scores = 30 + rng.normal(0, 0.1) + rng.normal(0, by_dev) + rng.normal(0, by_seed, runs)
        samples = rng.normal(0, 0.1, 200)
        resampled = [ResampledBleu(score, score + samples, 2000) for score in scores]
        return Estimate(resampled, Noise.among(rng.normal(0, by_dev, resamples)))

    pairs = [(system(), system()) for _ in range(1500)]
    assert 0.03 < np.mean([a.against(b).p_value < 0.05 for a, b in pairs]) < 0.07
    assert 0.91 < np.mean([a.interval[0] < 30 < a.interval[1] for a, _ in pairs]) < 0.97
    assert np.mean([a.runs[0].p_value(b.runs[0]) < 0.05 for a, b in pairs]) > 0.25


def test_it_is_two_sided_and_the_interval_agrees_with_it():
    for gain in (0.5, 0.9, 1.1, 2.0):
        a, b = scoring(20, tuning_set=Noise(0.01, 9)), scoring(20 + gain)
        assert a.against(b).p_value == b.against(a).p_value
        assert (b.against(a).interval[0] > 0) == (b.against(a).p_value < 0.05) == (gain > 1)


@pytest.mark.parametrize(
    ("runs", "wanted"),
    [
        ([[20], [21.15]], "b beats a by 1.15 BLEU"),
        ([[20], [20.9]], "may be chance"),  # It would pass a one-sided test.
        ([[20], [21.15], [10], [11], [12], [13]], "may be chance"),  # The best of five.
        ([[20, 20], [23, 20.2]], "may be chance"),  # In one run of two.
        ([[20], [24], [23.8]], "but cannot be told apart from c."),
        ([[20], [24], [21]], "and every other system too."),
        ([[20], [19]], "No system scores above"),
        ([[20]], "nothing to compare"),
    ],
)
def test_the_verdict_claims_no_more_than_the_tests_support(runs, wanted):
    assert wanted in verdict("abcdef"[: len(runs)], [scoring(*bleus) for bleus in runs])


def test_the_verdict_counts_the_choice_of_dev():
    assert "may be chance" in verdict("ab", [scoring(20), scoring(21.15, tuning_set=Noise(0.3, 9))])


@pytest.mark.parametrize(
    ("lead", "mended", "warns"), [(2, 20, True), (2, 0, False), (30, 20, False), (0.2, 20, False)]
)
def test_a_warning_needs_a_real_lead_that_search_errors_could_explain(lead, mended, warns):
    usual, better = [5, 3, 2, 1, 10, 9, 8, 7, 10, 10], [7, 5, 4, 3, 10, 9, 8, 7, 10, 10]
    missed = [True] * mended + [False] * (100 - mended)
    wider = np.array([better if is_missed else usual for is_missed in missed])
    loser, winner = (
        paired_difference(x, np.array([usual] * 100), 0) for x in (wider, wider[[-1] * 100])
    )
    checks = [(mended, loser), (0, winner)]
    found = list(search_warnings("ab", [scoring(20), scoring(20 + lead)], checks, "bleu"))
    assert len(found) == warns
    assert all("a is 2.00 BLEU behind b" in warning and "20% of" in warning for warning in found)


def test_a_networks_luck_widens_both_parts_of_an_interval():
    samples = np.random.default_rng(0).normal(0, 1, (2, 1000))
    plain, other = (Estimate([ResampledBleu(30, 30 + row, 1000)], Noise(0.5, 9)) for row in samples)
    lucky = attrs.evolve(plain, luck=Luck.of([500, 500], 1000, has_network=True))
    wanted = 1.5 * np.var(samples[0] - samples[1], ddof=1) + 3 * (0.5 + 0.5)
    assert lucky.against(other).noise.variance == pytest.approx(wanted)
    assert other.against(lucky).noise.variance == pytest.approx(wanted)
    assert lucky.interval[0] < plain.interval[0]
