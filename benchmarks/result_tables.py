"""The tables of docs/results.md and of the README, from the stored results."""

import statistics

from corpora import BASQUE, BESIDE_MOSES, COMPARED, KYOTO, TESTAMENTS, XL_WA
from moses_systems import SYSTEMS as MOSES_SYSTEMS
from reorderkit import defaults
from reorderkit.evaluation.significance import LEVEL
from stored_results import figures_of
from studies import OURS

PAPERS = {
    "Xiong et al.": ("mebtg", "chart"),
    "Zens and Ney": ("zens-ney", "distortion"),
    "Nguyen et al.": ("hierarchical", "msd"),
    "Su et al.": ("graph", "msd"),
    "He et al.": ("ext-hpb", "hpb"),
}
"""The row with each paper's model, and the row with its baseline. `chart` is `chart/distortion`."""


def _starred(text: str, p_value: float) -> str:
    return text + r"\*" * (p_value < LEVEL)


def _gain(gain: dict) -> str:
    value, margin, p_value = gain["bleu"]
    return _starred(f"{value:+z.2f} ±{margin:.2f}", p_value)


def _score(system: dict, measure: str) -> str:
    """It has a star if it differs significantly from the baseline's."""
    p_value = system["gain"][measure][2] if system["gain"] else 1
    return _starred(f"{system[measure]:.{2 if measure == 'bleu' else 1}f}", p_value)


def _systems(corpus) -> dict:
    return figures_of("default-list", corpus)["systems"]


def papers_on_basque():
    papers = {row: f" ({paper})" for paper, (row, _) in PAPERS.items()}
    yield "system", "BLEU", "gain", "tau"
    for name in defaults.PAPERS:
        system = _systems(BASQUE)[name]
        gain = _gain(system["gain"]) if system["gain"] else ""
        yield (
            f"`{name}`{papers.get(name, '')}",
            f"{system['bleu']:.2f}",
            gain,
            _score(system, "tau"),
        )


def default_list():
    yield "BLEU", *(corpus.heading for corpus in COMPARED)
    for name in defaults.COMPARED:
        yield f"`{name}`", *(_score(_systems(corpus)[name], "bleu") for corpus in COMPARED)
    runs = [figures_of("default-list", corpus) for corpus in COMPARED]
    yield "ceiling", *(f"{run['ceiling']['gain']:+z.2f}" for run in runs)
    yield "unknown words", *(f"{run['unknown']:.0%}" for run in runs)


def papers():
    def claim(corpus, rows):
        claims = figures_of("default-list", corpus)["claims"]
        return next(one for one in claims if (one["system"], one["against"]) == rows)

    def without_syntax(corpus, rows):
        """Where the source has trees, the row `hierarchical` has the syntactic model too."""
        is_parsed = "blocks" in _systems(corpus) and rows[0] == "hierarchical"
        return ("blocks", rows[1]) if is_parsed else rows

    yield "corpus", *PAPERS
    published = (dict.fromkeys(claim(BASQUE, rows)["published"]) for rows in PAPERS.values())
    yield "published", *(" to ".join(f"{end:+g}" for end in ends) for ends in published)
    for corpus in COMPARED:
        claims = (claim(corpus, without_syntax(corpus, rows)) for rows in PAPERS.values())
        yield corpus.heading, *(_gain(one["gain"]) for one in claims)
    for corpus in (corpus for corpus in COMPARED if "blocks" in _systems(corpus)):
        syntax = claim(corpus, ("hierarchical", "blocks"))
        cell = f"{_gain(syntax['gain'])} (published {syntax['published'][0]:+g})"
        yield (
            f"{corpus.heading}: the further gain from syntax",
            *(cell * (x == "Nguyen et al.") for x in PAPERS),
        )


def moses():
    theirs = [figures_of("moses", corpus)["bleu"] for corpus in BESIDE_MOSES]
    yield "BLEU", *(corpus.heading for corpus in BESIDE_MOSES)
    for name in MOSES_SYSTEMS:
        yield f"Moses: {name}", *(f"{bleu[name]:.2f}" for bleu in theirs)
    for name in defaults.COMPARED[-2:]:
        yield f"our `{name}` over Moses' best", *(f"{x:+z.2f}" for x in leads_over_moses(name))


def leads_over_moses(system: str) -> list[float]:
    """In BLEU, over the best system of Moses on each corpus."""
    return [
        _systems(corpus)[system]["bleu"] - max(figures_of("moses", corpus)["bleu"].values())
        for corpus in BESIDE_MOSES
    ]


def transformer():
    yield "corpus", "pairs", "`full`", "`transformer`", "both", "gain over the better single system"
    for corpus in OURS["transformer"].corpora:
        for sample in figures_of("transformer", corpus)["samples"]:
            scores = (f"{system['bleu']:.2f}" for system in sample["systems"].values())
            yield corpus.heading, f"{sample['pairs']:,}", *scores, _gain(sample["gain"])


def aligner():
    def cells(texts):
        error, found, right = (statistics.fmean(x[name] for x in texts) for name in texts[0])
        return f"{error:.1f}%", f"{found:.0f}%", f"{right:.0f}%"

    yield "corpus", "error", "recall of reversed pairs", "precision of reversed pairs"
    yield "XL-WA, the mean of five", *cells([*figures_of("aligner", XL_WA)["texts"].values()])
    for pairs, text in figures_of("aligner-japanese", KYOTO)["texts"].items():
        yield f"Kyoto, {int(pairs):,} pairs", *cells([text])


def profile():
    found = figures_of("profile", TESTAMENTS)
    yield "languages", "facts in the atlas", "facts that the profile agrees with"
    yield str(found["languages"]), str(found["facts"]), str(found["facts"] - len(found["wrong"]))


def false_findings():
    measures = "bleu", "chrf", "tau", "neighbours"
    yield "study", "comparisons", "BLEU", "chrF", "tau", "neighbours"
    for study in ("placebos", "precise-placebos", "seeds"):
        runs = [figures_of(study, corpus) for corpus in OURS[study].corpora]
        found = (sum(run["measures"][name]["found"] for run in runs) for name in measures)
        yield f"`{study}`", str(sum(run["pairs"] for run in runs)), *map(str, found)


TABLES = (
    default_list,
    papers,
    moses,
    transformer,
    aligner,
    profile,
    false_findings,
)
