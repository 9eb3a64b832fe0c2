"""The tables of docs/performance.md, from the stored results."""

from corpora import ARABIC, BASQUE, TANAKA, VIETNAMESE
from decoding import CHART, CUBE, OUR_FLAGS, STACK
from stored_results import figures_of
from studies import OURS

CONTESTS = {
    ("phrase-speed", TANAKA): ((STACK, 50), (CUBE, 400)),
    ("phrase-speed", VIETNAMESE): ((STACK, 50), (CUBE, 400)),
    ("chart-speed", TANAKA): ((CHART, 200),),
}
"""The settings of Moses2 that the table shows: our default beam, and those that gave its BLEU."""
_WIDTHS = {STACK: "beam", CUBE: "pop limit", CHART: "pop limit"}


def decoding():
    yield (
        "corpus, and Moses2's search",
        "speed-up at our default",
        "our default's lead in model score",
        "speed-up at an equal or better score",
        "our setting for that",
    )
    for study, corpus in CONTESTS:
        ours, default, peers = _contest(study, corpus)
        for peer in peers:
            yield (
                f"{corpus.heading}, {peer['search']}, {_WIDTHS[peer['search']]} {peer['width']}",
                f"{_speed_up(default, peer):.1f}",
                f"{default['score'] - peer['score']:+z.3f}",
                *_at_equal_score(ours, peer),
            )


def default_speed_ups(study: str) -> list[float]:
    """The speed-up at our default, for each of the study's rows in the table."""
    contests = (_contest(study, corpus) for corpus in OURS[study].corpora)
    return [_speed_up(default, peer) for _, default, peers in contests for peer in peers]


def _contest(study: str, corpus) -> tuple[list[dict], dict, list[dict]]:
    """All our points, our default, and the points of Moses2 that the table shows."""
    points = figures_of(study, corpus)["points"]
    ours = [point for point in points if point["decoder"] == "reorderkit"]
    theirs = {(x["search"], x["width"]): x for x in points if x not in ours}
    (default,) = (point for point in ours if point["is_default"])
    return ours, default, [theirs[setting] for setting in CONTESTS[study, corpus]]


def _speed_up(ours: dict, peer: dict) -> float:
    return peer["milliseconds"] / ours["milliseconds"]


def _at_equal_score(ours: list[dict], peer: dict) -> tuple[str, str]:
    """The speed-up and the flag of our fastest setting that scores at least as high as `peer`."""
    if not (as_good := [point for point in ours if point["score"] >= peer["score"]]):
        return "not reached", ""
    best = min(as_good, key=lambda point: point["milliseconds"])
    flag = OUR_FLAGS[best["search"]].replace("_", "-")
    return f"{_speed_up(best, peer):.1f}", f"`--{flag} {best['width']}`"


def waiting():
    found = figures_of("waiting", BASQUE)
    yield "what", "seconds"
    yield "the first `demo`", f"{found['first_demo']:.0f}"
    yield "a later `demo`", f"{found['second_demo']:.0f}"
    memory = gigabytes(found["comparison_megabytes"])
    what = f"`ablate` of the eleven default systems on Basque, whose memory peaks at {memory}"
    yield what, f"{found['comparison']:.0f}"


def gigabytes(megabytes: float) -> str:
    return f"{megabytes / 1024:.1f} GB"


def cores():
    found = figures_of("cores", ARABIC)
    seconds = found["measured"] | {f"{n}, estimated": found["estimated"][n] for n in ("8", "32")}
    yield "cores", *seconds
    yield "speed-up", *(f"{seconds['1'] / value:.1f}" for value in seconds.values())


def training():
    small, large = (figures_of("training", corpus) for corpus in OURS["training"].corpora)
    yield "what", "a seventh of the corpus", "the whole corpus", "ratio"
    for name, title, form in (
        ("pairs", "sentence pairs", "{:,}"),
        ("seconds", "time to align and train", "{:.0f} s"),
        ("memory", "peak memory", "{:,.0f} MB"),
        ("model", "the model on disk", "{:,.0f} MB"),
        ("one_line", "time to start and translate one line", "{:.1f} s"),
    ):
        cells = (form.format(figures[name]) for figures in (small, large))
        yield title, *cells, f"{large[name] / small[name]:.1f}"


TABLES = decoding, waiting, cores, training
