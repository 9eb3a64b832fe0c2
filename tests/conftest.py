import os

# Before numba is imported: a kernel that leaves an array must fail, not corrupt memory.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")  # Each core has a worker of its own.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")  # So a test uses one core, unless it gives `jobs`.
os.environ["NO_PROXY"] = "127.0.0.1"

import gc
from pathlib import Path

import pytest
from hypothesis import settings

import reorderkit
from reorderkit.experiment.demo import write_corpus
from reorderkit.systems import registry

gc.set_threshold(100_000)  # As the command line does: it saves a twentieth of the time.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


FIRST = """
    docs chart_search step_classifiers rules crashes workspace packaged_plugins fuzzing
    plugin_checks neural_order kernel_cache real_text rows fairness command_line transformer
"""
"""The first three compile one form of a search each, so no two processes compile the same. The rest
are long, and would leave a worker alone."""
QUICK = """
    alignment builtin_plugins callbacks chart_search evaluation explanation extraction forests
    hierarchical hooks language_model maxent mebtg model_folder moses_formats packing reading
    released reordering_graph significance stack_search step_classifiers systems trees xbleu
    zens_ney osm constraints bracketing oracle plan
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    places = {f"test_{name}": place for place, name in enumerate(FIRST.split())}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))
    for item in items:
        is_listed = item.path.stem.removeprefix("test_") in QUICK.split()
        if is_listed and "shared" not in item.fixturenames:
            item.add_marker("quick")


@pytest.fixture(scope="session")
def shared():
    default = Path(__file__).resolve().parents[2] / "shared"
    folder = Path(os.environ.get("REORDERKIT_SHARED", default))
    if not folder.is_dir():
        pytest.skip("needs the reference data: put it in ../shared, or set REORDERKIT_SHARED")
    return folder


@pytest.fixture(scope="session")
def moses(shared):
    """What Moses produced from a small corpus."""
    return shared / "reference" / "moses"


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """A small generated corpus folder without an alignment."""
    folder = tmp_path_factory.mktemp("corpus")
    write_corpus(folder, 1, {"train": 400, "dev": 30, "test": 30})
    return folder


@pytest.fixture(scope="session")
def testable_corpus(tmp_path_factory):
    """The same, with a test set that is large enough for stars and a verdict."""
    folder = tmp_path_factory.mktemp("testable")
    write_corpus(folder, 1, {"train": 400, "dev": 30, "test": 100})
    return folder


@pytest.fixture(scope="session")
def model(corpus, tmp_path_factory):
    """The folder of an untuned default system. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("trained") / "model"
    reorderkit.train(corpus / "train.ja", corpus / "train.en", folder, tune=False)
    return folder


@pytest.fixture(autouse=True)
def _forget_registered_plugins(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    registry.plugin_files.clear()
