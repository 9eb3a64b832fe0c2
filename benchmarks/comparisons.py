"""The comparisons behind docs/results.md: the default list, and the Transformer."""

import attrs

import reorderkit
from corpora import BASQUE, TANAKA, VIETNAMESE, Task
from reorderkit import defaults
from reorderkit.evaluation.metrics import field_of

DEFAULT_LIST = defaults.PAPERS_NAME, *defaults.COMPARED[len(defaults.PAPERS) :]
XIONGS_BASELINE = "chart/distortion"
NGUYENS_BASELINE = "blocks=distortion+hierarchical"
"""Only Vietnamese needs it. Without source trees, the default list has this system already."""

_FULL = defaults.SYSTEMS["full"]
WITH_TRANSFORMER = {
    "full": _FULL,
    "transformer": "transformer",
    "both": _FULL.replace("@", "+transformer@"),
}
SAMPLE_SIZES = 3000, 12000
"""The Transformer is also trained on samples of the Tanaka Corpus, for a learning curve."""


def default_list(task: Task) -> dict:
    baselines = [XIONGS_BASELINE, *[NGUYENS_BASELINE] * (task.corpus == VIETNAMESE)]
    parser = "en_core_web_sm" if task.corpus == BASQUE else None
    results = _ablate(task, [*DEFAULT_LIST, *baselines], parser=parser)
    claims = [
        {
            "system": results[claim.system].name,
            "against": results[claim.against].name,
            "published": claim.published_interval,
            "gain": _gain(results, claim.system, claim.against),
        }
        for claim in results.claims
    ]
    return {
        "pairs": results.corpus.pairs,
        "sentences": results.sentences,
        "systems": {
            row.name: _scores(row) | {"gain": _gain(results, row.system, "distortion")}
            for row in results
        },
        "claims": claims,
        "ceiling": attrs.asdict(results.ceiling, filter=attrs.filters.include("name", "gain")),
        "unknown": results.diagnosis.unknown,
        "word_order": [attrs.asdict(order) for order in results.corpus.word_order],
    }


def transformer(task: Task) -> dict:
    sizes = [*SAMPLE_SIZES * (task.corpus == TANAKA), "all"]
    specs = [
        f"{name}-{size}={_on_sample(spec, size)}"
        for size in reversed(sizes)
        for name, spec in WITH_TRANSFORMER.items()
    ]
    results, samples = _ablate(task, specs, oracle=False), []
    for size in sizes:
        rows = {name: results[f"{name}-{size}"] for name in WITH_TRANSFORMER}
        better = max(rows["full"], rows["transformer"], key=lambda row: row.bleu)
        samples.append(
            {
                "pairs": better.pairs,
                "systems": {name: _scores(row) for name, row in rows.items()},
                "gain": _gain(results, rows["both"].system, better.system),
            }
        )
    return {"samples": samples}


def _on_sample(spec: str, size) -> str:
    return spec if size == "all" else f"{spec}{',' if '@' in spec else '@'}train-size={size}"


def _ablate(task: Task, systems, **flags) -> reorderkit.Results:
    """All comparisons of one corpus share a folder, and so the steps that they have in common."""
    corpus = task.corpus
    given = task.folder, *corpus.languages, task.work / corpus.name
    limit = corpus.distortion_limit
    return reorderkit.ablate(*given, systems=systems, distortion_limit=limit, **flags)


def _scores(row) -> dict:
    names = "dev_bleu", "bleu", "bleu_interval", "chrf", "tau", "sentences_per_second"
    return {name: getattr(row, name) for name in names}


def _gain(results, system: str, against: str) -> dict | None:
    """In BLEU and in tau: the gain, half the width of its interval, and its p-value."""
    for pair in results.comparisons:
        if {pair.system, pair.against} == {system, against}:
            sign = 1 if pair.system == system else -1
            return {
                measure: [
                    sign * getattr(pair, field_of(measure, "gain")),
                    pair.margin(measure),
                    getattr(pair, field_of(measure, "p_value")),
                ]
                for measure in ("bleu", "tau")
            }
    return None
