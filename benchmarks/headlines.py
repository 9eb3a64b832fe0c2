"""The README's table of headline figures, from the stored results."""

from corpora import BASQUE, BRIBRI
from performance_tables import default_speed_ups, gigabytes
from reorderkit.evaluation.significance import LEVEL
from result_tables import leads_over_moses
from stored_results import figures_of


def headlines():
    yield "what we measured", "result"
    for corpus, what in (
        (BASQUE, "the gain of `full` over `distortion`, on Basque"),
        (BRIBRI, "the gain from Spanish into Bribri, a language of Costa Rica"),
    ):
        gain, _, p_value = figures_of("default-list", corpus)["systems"]["full"]["gain"]["bleu"]
        yield what if p_value < LEVEL else f"{what} (not significant)", f"{gain:+z.1f} BLEU"
    leads = leads_over_moses("msd+neural")
    yield (
        "the gain of `msd+neural` over Moses' best system, on Chinese, Vietnamese and Japanese",
        f"{min(leads):+z.1f} to {max(leads):+z.1f} BLEU",
    )
    phrases, (chart,) = default_speed_ups("phrase-speed"), default_speed_ups("chart-speed")
    yield (
        "the speed of `msd` at its default beam, compared with Moses2 in four tests",
        f"{min(phrases):.1f} to {max(phrases):.1f} times as fast",
    )
    yield (
        "the speed of `hpb` at its default beam, compared with Moses2",
        f"{chart:.1f} times as fast",
    )
    waiting = figures_of("waiting", BASQUE)
    yield (
        "the time and memory for comparing all eleven systems on Basque, with two cores",
        f"{waiting['comparison'] / 60:.0f} minutes, {gigabytes(waiting['comparison_megabytes'])}",
    )
