"""Every measurement behind the manual's figures, by the name that `results.py` takes."""

from collections.abc import Callable
from typing import NamedTuple

import comparisons
import cores
import corpora as c
import decoding
import false_findings
import gold_links
import moses_systems
import scaling
import waiting
import word_order


class Study(NamedTuple):
    measure: Callable[[c.Task], dict]
    corpora: tuple[c.Corpus, ...]
    needs_moses: bool = False


_FOR_FALSE_FINDINGS = c.BASQUE, c.ARABIC, c.TANAKA
OURS = {
    "default-list": Study(comparisons.default_list, c.COMPARED),
    "transformer": Study(comparisons.transformer, (c.BASQUE, c.TANAKA)),
    "aligner": Study(gold_links.on_xl_wa, (c.XL_WA,)),
    "aligner-japanese": Study(gold_links.on_kyoto, (c.KYOTO,)),
    "profile": Study(word_order.against_the_atlas, (c.TESTAMENTS,)),
    "placebos": Study(false_findings.placebos, _FOR_FALSE_FINDINGS),
    "precise-placebos": Study(false_findings.precise_placebos, (c.ARABIC, c.TANAKA)),
    "seeds": Study(false_findings.seeds, _FOR_FALSE_FINDINGS),
    "phrase-speed": Study(decoding.phrases, (c.TANAKA, c.VIETNAMESE), needs_moses=True),
    "chart-speed": Study(decoding.rules, (c.TANAKA,), needs_moses=True),
    "waiting": Study(waiting.waiting, (c.BASQUE,)),
    "cores": Study(cores.one_and_two_cores, (c.ARABIC,)),
    "training": Study(scaling.training, (c.KYOTO, c.WHOLE_KYOTO)),
}
STUDIES = OURS | {"moses": Study(moses_systems.all_systems, c.BESIDE_MOSES, needs_moses=True)}
"""Moses' BLEU does not change with reorderkit, so it is measured only when it is named."""
