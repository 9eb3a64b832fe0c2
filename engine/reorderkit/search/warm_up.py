"""Decoding one word with an empty model, so that a search gets compiled before it is needed."""

import importlib

import numpy as np

from reorderkit.model.model import Model, Tables
from reorderkit.model.packed import PackedTable
from reorderkit.model.reordering.integration import PluginReordering
from reorderkit.search.decoder import Decoder
from reorderkit.search.derivations import search_module
from reorderkit.search.forest import ARC, NONE, Forest
from reorderkit.search.kbest import best_derivations
from reorderkit.search.layout import lay_out
from reorderkit.search.ngram_counts import ORDER, ngram_statistics
from reorderkit.search.sidetracks import best_sidetracks
from reorderkit.settings.search import SearchSettings
from reorderkit.systems.specs import parse_system
from reorderkit_core import Ragged, Vocabulary
from reorderkit_core.numeric.arrays import MARKERS
from reorderkit_core.numeric.lm.conversion import build_automaton
from reorderkit_core.numeric.lm.ngrams import Ngrams

_KERNELS = {"stack": ("beam", "search_stacks"), "chart": ("cky", "search_chart")}


def needs_compiling(search: str) -> bool:
    """Whether the search's machine code is neither loaded nor cached, and can be cached."""
    module, name = _KERNELS[search]
    kernel = getattr(importlib.import_module(f"reorderkit.search.{search}.{module}"), name)
    cache = getattr(kernel, "_cache", None)
    return not getattr(kernel, "overloads", True) and getattr(cache, "awaits_code", False)


def warm_up(search: str) -> None:
    keys, size = np.empty(0, np.int64), len(MARKERS)
    table = PackedTable(keys, keys, np.zeros(1, np.uint32), np.empty(0, np.uint8), np.ones(1, int))
    markers = Ngrams(np.arange(size, dtype=np.int32)[:, None], np.zeros(size), np.zeros(size))
    tables = Tables(Vocabulary(), Vocabulary(), table, build_automaton([[markers]]))
    reordering = PluginReordering(parse_system(f"{search}/none"), {}, None, False)
    task = Decoder(Model.untuned(tables, reordering, SearchSettings(), {})).prepare(["word"], None)
    search_module(reordering.search).prepare_search(task, keep_all=True)()


def warm_up_readers() -> None:
    """On a forest with one translation, of no words."""
    forest = Forest(np.array([(0, NONE, NONE, NONE, NONE)], ARC), np.arange(2))
    words, cuts = Ragged.of([[]]), np.zeros((1, 2), np.int64)
    best_sidetracks(forest, words, cuts, 1)
    _, arcs = best_derivations(forest, words, cuts, 1, False)
    ngram_statistics(lay_out(arcs, words, cuts).words, words, ORDER)
