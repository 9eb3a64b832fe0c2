import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

from reorderkit_core import Events, MaxEnt, Slot

ONE, TWO = Slot("source", "first"), Slot("target", "first")


def events_of(classes, rows=300):
    random = np.random.default_rng(classes)
    values = random.zipf(1.6, (rows, 2)) % 30
    chosen = (values.sum(axis=1) + (random.random(rows) < 0.3)) % classes
    counts = np.eye(classes)[chosen] * random.uniform(0.2, 2, (rows, 1))
    names = tuple(f"c{n}" for n in range(classes))
    return Events("kind", names, ((ONE,), (TWO,), (ONE, TWO)), values, counts, np.arange(rows))


@pytest.mark.parametrize(("classes", "cutoff", "variance"), [(2, 0, 1), (3, 2, 0.3), (6, 3, 5)])
def test_the_optimum_is_that_of_logistic_regression(classes, cutoff, variance):
    events = events_of(classes)
    weight = events.counts.sum(axis=1)
    fires = (events.features[:, :, None] == np.unique(events.features)).any(axis=1)
    matrix = np.column_stack([fires[:, weight @ fires >= cutoff], np.ones(len(fires))])
    # With two classes scikit-learn fits the difference of two weights, of twice the variance.
    theirs = LogisticRegression(
        C=variance * (2 if classes == 2 else 1), fit_intercept=False, tol=1e-10, max_iter=10_000
    ).fit(matrix, events.counts.argmax(axis=1), weight)
    ours = MaxEnt.fit(events, cutoff, variance, iterations=1000, tolerance=1e-14)
    assert len(ours.features) == matrix.shape[1] - 1
    wanted = theirs.predict_log_proba(matrix)
    np.testing.assert_allclose(ours.log_probabilities(events.features), wanted, atol=1e-4)
    usual = MaxEnt.fit(events, cutoff, variance).log_probabilities(events.features)
    np.testing.assert_allclose(np.exp(usual), np.exp(wanted), atol=0.01)


def test_the_weights_are_the_same_for_any_number_of_threads():
    random = np.random.default_rng(0)
    values = random.integers(0, 5000, (20_000, 2))  # BLAS shares out only long vectors.
    counts = np.eye(3)[random.integers(0, 3, len(values))]
    rows = np.arange(len(values))
    events = Events("kind", ("a", "b", "c"), ((ONE,), (TWO,)), values, counts, rows)
    stored = set()
    for threads in (1, 2):
        with threadpool_limits(threads):
            model = MaxEnt.fit(events)
        stored.add(model.weights.tobytes() + model.bias.tobytes())
    assert len(stored) == 1


def test_unseen_features_leave_the_bias():
    model = MaxEnt.fit(events_of(3))
    shares = np.exp(model.bias) / np.exp(model.bias).sum()
    np.testing.assert_allclose(np.exp(model.log_probabilities(np.array([[1, 2, 3]]))), [shares])
