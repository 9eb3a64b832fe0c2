"""The README's table of headline figures, from the stored results."""

from corpora import BASQUE, BESIDE_MOSES, BRIBRI
from performance_tables import CONTESTS, contest
from stored_results import figures_of


def headlines():
    def bleu(corpus, system):
        return figures_of("default-list", corpus)["systems"][system]["bleu"]

    def speed_ups(study):
        pairs = (pair for key in CONTESTS if key[0] == study for pair in contest(*key)[1])
        return [peer["milliseconds"] / default["milliseconds"] for default, peer in pairs]

    yield "what we measured", "result"
    for corpus, what in (
        (BASQUE, "the gain of `full` over `distortion`, on Basque"),
        (BRIBRI, "the gain from Spanish into Bribri, a language of Costa Rica (not significant)"),
    ):
        yield what, f"{bleu(corpus, 'full') - bleu(corpus, 'distortion'):+z.1f} BLEU"
    leads = [
        bleu(corpus, "msd+neural") - max(figures_of("moses", corpus)["bleu"].values())
        for corpus in BESIDE_MOSES
    ]
    yield (
        "the gain of `msd+neural` over Moses' best system, on Chinese, Vietnamese and Japanese",
        f"{min(leads):+z.1f} to {max(leads):+z.1f} BLEU",
    )
    phrases, (chart,) = speed_ups("phrase-speed"), speed_ups("chart-speed")
    yield (
        "the speed of `msd` at its default beam, compared with Moses2 in four tests",
        f"{min(phrases):.1f} to {max(phrases):.1f} times as fast",
    )
    yield (
        "the speed of `hpb` at its default beam, compared with Moses2",
        f"{chart:.1f} times as fast",
    )
    waiting = figures_of("waiting", BASQUE)
    minutes, gigabytes = waiting["comparison"] / 60, waiting["comparison_megabytes"] / 1024
    yield (
        "the time and memory for comparing all eleven systems on Basque, with two cores",
        f"{minutes:.0f} minutes, {gigabytes:.1f} GB",
    )
